// The sent orders: what the exports show of each, and the planner's corrections.

import { itemsOf } from "../daily/order-files.js";
import { positions } from "../daily/position.js";
import { findingsByOrder, judge, record, redate, withdraw } from "../daily/sent.js";
import { isDay, shortDay } from "../dates.js";
import { amount, count, someOf } from "../format.js";
import { badge, button, empty, fold, h, heading, link } from "../parts/dom.js";
import { select, selectField, textField } from "../parts/fields.js";
import { loadInWords } from "../parts/load-picture.js";
import { pending } from "../parts/notices.js";
import { confirmFirst, openPanel } from "../parts/panel.js";
import { idFor, itemTable, SITE_COLUMN, SKU_COLUMN } from "../parts/table.js";
import { distinct } from "../rows.js";
import { isRead } from "../setup/files.js";
import { placeName } from "../setup/readiness.js";
import { stockDate } from "../setup/stock.js";
import { state, work } from "../state.js";
import { sharedUnit } from "../units.js";
import { takeAway } from "./order-outputs.js";
import { nearDay } from "./sentences.js";
import { draftQuestions } from "./today/attention.js";
import { shownValue } from "./today/lanes.js";

const EVIDENCE = {
  number: "An open order has its number",
  due_date: "An open order has its size and day",
  on_order: "Stock on order rose by that much",
  stock: "Stock rose by that much, after sales",
  estimate: "Stock rose by about that much, after estimated sales",
  planner: "You said so",
};
const VERDICTS = [
  ["", "Go by the exports"],
  ["shown", "It is in the exports"],
  ["on_its_way", "It is not in them yet"],
  ["cancelled", "It is not coming"],
];

function statusOf(found) {
  if (found.some(({ overdue }) => overdue))
    return badge("Overdue, and not in the exports", "error");
  if (found.some((one) => positions().get(one.key)?.late.includes(one))) {
    return badge("Overdue, and still on order", "warning");
  }
  const [shown, unseen] = ["shown", "onItsWay"].map((part) => found.some((one) => one[part]));
  if (unseen) return badge(shown ? "Partly in the exports" : "On its way", "accent");
  return shown ? badge("In the exports", "good") : badge("Not coming");
}

function linesTable(order, found) {
  const rows = found.map((finding) => ({ ...itemsOf(order)(finding.line), ...finding }));
  const unit = sharedUnit(rows);
  const number = (title, key, minor) => ({
    title,
    unit,
    key,
    minor,
    cell: (row) => amount(key(row)),
  });
  const correction = (row) =>
    select({
      id: idFor(`verdict-${order.sequence}`, row),
      label: `Correct ${placeName(row)} of ${order.numbers[0]}`,
      value: row.line.verdict ?? "",
      choices: VERDICTS,
      set: (verdict) => judge(order, [row.line], verdict || undefined),
    });
  const columns = [
    SKU_COLUMN,
    distinct(rows.map(({ site }) => site)).length > 1 && SITE_COLUMN,
    number("Sent", (row) => row.line.quantity, true),
    number("In the exports", (row) => row.shown, true),
    number("Added as on its way", (row) => row.onItsWay),
    {
      title: "How that is known",
      text: true,
      minor: true,
      cell: ({ evidence }) => h("span.muted", EVIDENCE[evidence] ?? "No sign of it yet"),
    },
    { title: "Correction", text: true, cell: correction },
  ];
  const id = `lines-${order.sequence}`;
  return itemTable({ id, owner: order.id, label: `Lines of ${order.numbers[0]}`, columns, rows });
}

function corrections(order) {
  const id = (name) => `${name}-${order.sequence}`;
  const verdicts = new Set(order.lines.map(({ verdict }) => verdict ?? ""));
  return h(
    "div.fields",
    selectField({
      id: id("verdict"),
      label: "The whole order",
      value: verdicts.size > 1 ? "mixed" : [...verdicts][0],
      choices: verdicts.size > 1 ? [["mixed", "Line by line"], ...VERDICTS] : VERDICTS,
      set: (verdict) => verdict !== "mixed" && judge(order, order.lines, verdict || undefined),
    }),
    textField({
      id: id("due"),
      type: "date",
      label: "Due",
      value: order.lines[0].arrives,
      set: (date) => isDay(date) && date >= order.date && redate(order, date),
    }),
    textField({
      id: id("erp-numbers"),
      label: "The ERP's own number for it",
      placeholder: "If it has another",
      late: true,
      value: order.erpNumbers ?? "",
      set: (erpNumbers) => record({ ...order, erpNumbers }),
    }),
  );
}

function orderCard([order, found]) {
  const itemOf = itemsOf(order);
  const value = shownValue(order.lines, itemOf);
  const name = someOf(order.numbers, 3);
  const again = () => {
    work.sending.reset();
    openPanel("sheet", () => {
      const held = state.ledger.orders.find(({ id }) => id === order.id);
      const lead = "This is a copy of an order that was sent. It is not counted again.";
      return held && { title: `Order ${name}`, lead, content: takeAway(held) };
    });
  };
  const takeBack = () =>
    confirmFirst({
      title: `Was ${name} never sent?`,
      text: "It will no longer count as on its way, so its goods may be ordered again.",
      label: "It was never sent",
      act: () => withdraw(order),
    });
  const about = [
    order.lane,
    `Sent ${nearDay(order.date)}`,
    `due ${shortDay(order.lines[0].arrives)}`,
    loadInWords(order.lines, itemOf),
    value,
  ];
  return h(
    "section.card.sent-order",
    { id: `sent-${order.sequence}` },
    h(
      "div.lane-top",
      h("div", h("h2", name, statusOf(found)), h("p.muted", about.filter(Boolean).join(" · "))),
      h(
        "div.actions",
        button(`copy-${order.sequence}`, "Download or print", again),
        button(`withdraw-${order.sequence}`, "Mark as not sent", takeBack, "quiet"),
      ),
    ),
    fold(`details-${order.sequence}`, `${count(found.length, "line")}, and corrections`, () =>
      h("div.stack", corrections(order), linesTable(order, found)),
    ),
  );
}

export function render() {
  const orders = isRead() ? [...findingsByOrder()].reverse() : [];
  const basis = orders.length ? ` The stock is of ${nearDay(stockDate())}.` : "";
  const top = heading(
    "Sent orders",
    `What your exports do not show yet is added to them as on its way.${basis}`,
  );
  if (!isRead()) return [top, pending(work.reading)];
  const none = empty(
    "Nothing has been sent",
    "An order that you mark as sent is listed here, until five weeks after it has arrived.",
    link("today", "Go to today"),
  );
  return [top, draftQuestions(), orders.length ? orders.map(orderCard) : none];
}

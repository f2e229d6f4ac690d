// A lane's SKUs, each with the quantity to order, which can be typed over.

import { pins, unpin } from "../../daily/edits.js";
import { planRows } from "../../daily/plan-rows.js";
import { unfinishedWork, unpinnedPlan } from "../../daily/planning.js";
import { dayAndMonth } from "../../dates.js";
import { amount, count, fixed, fullness, money, percent, signed } from "../../format.js";
import { badge, button, h } from "../../parts/dom.js";
import { idFor, itemTable, SITE_COLUMN, SKU_COLUMN } from "../../parts/table.js";
import { sparkline } from "../../parts/time-chart.js";
import { byKey, keyOf, tidy } from "../../rows.js";
import { state } from "../../state.js";
import { sharedUnit, unitOf } from "../../units.js";
import { changed } from "../../work.js";
import { periodName } from "../sentences.js";
import { openSku } from "../sku/panel.js";
import { isDone, outlookLength } from "./lanes.js";
import { quantityField } from "./quantity.js";

const FILTERS = {
  all: ["All", () => true],
  loaded: ["On the truck", (row) => row.planned.quantity > 0 || pins().has(keyOf(row))],
  short: ["Running out", (row) => row.shortage],
};
let filter = "all";

function filters(rows) {
  const choice = ([name, [label, test]]) => {
    const choose = () => {
      filter = name;
      changed();
    };
    const content = [label, h("span.muted", fixed(rows.filter(test).length))];
    const element = button(`show-${name}`, content, choose);
    element.setAttribute("aria-pressed", name === filter);
    return element;
  };
  return h(
    "div.segments",
    { role: "group", "aria-label": "Show" },
    Object.entries(FILTERS).map(choice),
  );
}

/** What the pins cost, against the plan that the service would make by itself. */
function effectOfPins(lane, free, pinned) {
  if (!pinned.length) return null;
  const figures = () => {
    const extra = (lane.cost.total - free.cost.total) * lane.dates.length;
    const fills = lane.trucks.filter(({ fill }) => fill !== null).map(({ fill }) => fullness(fill));
    return [
      h(
        "span",
        `Cost over ${outlookLength(lane)} `,
        h(
          "b",
          signed(extra, (cost) => money(cost, 2)),
        ),
      ),
      h("span", "Fill rate ", h("b", `${percent(free.fill_rate)} → ${percent(lane.fill_rate)}`)),
      lane.trucks.length !== free.trucks.length &&
        h("span", "Trucks today ", h("b", `${free.trucks.length} → ${lane.trucks.length}`)),
      fills.length && h("span", "Truck filled to ", h("b", fills.slice(0, 4).join(", "))),
    ];
  };
  const failed = unfinishedWork()?.status === "failed";
  const waiting = failed ? "The plan was refused: see above." : "Refilling the truck…";
  return h(
    "div.effect",
    { id: "effect", role: "status" },
    h("strong", `${count(pinned.length, "line")} pinned`),
    free && !unfinishedWork() ? figures() : h("span", waiting),
    button("unpin-all", "Unpin all", () => unpin(pinned), "quiet"),
  );
}

function runsOut({ planned, shortage }) {
  if (!planned.runs_out) return h("span.muted", "–");
  return shortage ? badge(periodName(planned.runs_out), "error") : periodName(planned.runs_out);
}

/** What a phone has no columns for. */
const inBrief = ({ inStock, planned, shortage }) =>
  h(
    `span.on-phone.${shortage ? "short" : "enough"}`,
    `${amount(inStock)} in stock`,
    planned.runs_out && `, out ${dayAndMonth(planned.runs_out)}`,
  );

function columnsFor(lane, rows, free) {
  const unit = sharedUnit(rows);
  const suggested = byKey(free?.items ?? []);
  const number = (title, unitShown, key, show = amount) => ({
    title,
    unit: unitShown,
    key,
    minor: true,
    cell: (row) => (key(row) ? show(key(row)) : h("span.muted", "–")),
  });
  const change = (row) => {
    const units = tidy(row.planned.quantity - (suggested.get(keyOf(row))?.quantity ?? 0));
    return free && units && h("span.change", signed(units, amount));
  };
  const open = (row) =>
    button(idFor("open", row), [SKU_COLUMN.cell(row), inBrief(row)], () => openSku(row), "plain");
  return [
    { ...SKU_COLUMN, cell: open },
    lane.sites.length > 1 && SITE_COLUMN,
    { ...number("In stock", unit, (row) => row.inStock), cell: (row) => amount(row.inStock) },
    number("On its way", unit, ({ stock }) => stock.on_order ?? 0),
    {
      title: "Runs out",
      unit: "with no truck",
      minor: true,
      text: true,
      key: ({ planned }) => planned.runs_out ?? "9999",
      cell: runsOut,
    },
    !isDone(lane) && {
      title: "Order",
      unit,
      key: ({ planned }) => planned.quantity,
      cell: (row) => quantityField(row, change(row)),
    },
    !unit && { title: "Unit", text: true, minor: true, cell: (row) => h("bdi.muted", unitOf(row)) },
    lane.trucks.length &&
      rows.some((row) => (row.pack_size ?? 1) !== 1) &&
      number("Packs", "", (row) => row.planned.quantity / (row.pack_size ?? 1)),
    lane.trucks.length &&
      rows.some((row) => row.unit_cost) &&
      number(
        "Value",
        state.settings.currency,
        (row) => row.planned.quantity * (row.unit_cost ?? 0),
        (value) => fixed(value, 2),
      ),
    {
      title: "Stock ahead",
      unit: outlookLength(lane),
      text: true,
      minor: true,
      cell: ({ planned }) => sparkline(planned.projection.stock, planned.projection.low),
    },
    {
      ...number("Fill rate", outlookLength(lane), ({ planned }) => planned.fill_rate),
      cell: ({ planned }) => percent(planned.fill_rate),
    },
  ];
}

export function orderTable(lane) {
  const rows = [...planRows().values()].filter((row) => row.lane === lane);
  const pinned = rows.filter((row) => pins().has(keyOf(row)));
  const unpinned = unpinnedPlan()?.lanes.find(({ id, error }) => id === lane.id && !error);
  const free = pinned.length ? unpinned : null;
  const hint = isDone(lane)
    ? "Choose a SKU to see its forecast and its stock."
    : "Type a quantity to pin it, and the rest is planned around it. Choose a SKU to see why.";
  return h(
    "section.card.order",
    h("div.card-top", h("h2", lane.trucks.length ? "The order" : "The stock"), h("p.muted", hint)),
    effectOfPins(lane, free, pinned),
    itemTable({
      id: "order",
      owner: `${state.identity.id} ${lane.id}`,
      label: "order",
      columns: columnsFor(lane, rows, free),
      rows: rows.filter(FILTERS[filter][1]),
      sort: "Runs out",
      tools: filters(rows),
    }),
  );
}

// What needs the planner's attention, the gravest first.

import { addEdit } from "../../daily/edits.js";
import { planRows } from "../../daily/plan-rows.js";
import { plannedLanes } from "../../daily/planning.js";
import { findingsByOrder, markSent, unconfirmedDrafts, withdraw } from "../../daily/sent.js";
import { addDays, daysBetween, shortDay } from "../../dates.js";
import { about, amount, count, fixed, someOf } from "../../format.js";
import { button, fold, h, link, unseen } from "../../parts/dom.js";
import { callout } from "../../parts/notices.js";
import { byDate, distinct, groupBy, keyOf, placeOf } from "../../rows.js";
import {
  fileDate,
  gapInSales,
  itemAt,
  itemLabel,
  salesByKey,
  salesSpan,
  sites,
} from "../../setup/given.js";
import { placeName } from "../../setup/readiness.js";
import { assumedStock, stockDate } from "../../setup/stock.js";
import { TABLES } from "../../setup/tables.js";
import { today } from "../../state.js";
import { withUnit } from "../../units.js";
import { plain, warningTitle } from "../../words.js";
import { inPageWords, nearDay, onDay } from "../sentences.js";
import { readingWarnings } from "../set-up/file-card.js";
import { openSku } from "../sku/panel.js";
import { oldExports, QUIET_DAYS, salesAreOld } from "./freshness.js";

const SEVERITIES = ["grave", "warning", "info"];
const [LINES_IN_SIGHT, MOST_LINES] = [3, 200];
// A sale that was set aside longer ago than this is no news. Its SKU's panel still lists it.
const RECENT_DAYS = 28;
// The service's notices of things that the page lists itself, with the means to act on them.
const LISTED_HERE = new Set(["odd_sale", "short_supply", "lane_failed"]);
const RUN_OUTS = new Set(["short_until_delivery", "runs_out", "out_of_stock"]);

/** A topic has a `severity`, a `title` and `lines`: `text`, maybe of a SKU and with an `action`. */
const topic = (id, severity, title, lines) => lines.length > 0 && { id, severity, title, lines };

function runOuts() {
  const short = [...planRows().values()].filter((row) => row.shortage);
  const line = (row) => {
    const { date, lack, until } = row.shortage;
    const when = row.inStock <= 0 && date === today() ? "is out" : `runs out ${onDay(date)}`;
    const end = until ? `until ${shortDay(until)}` : "with no delivery in sight";
    const text = `${when}: about ${withUnit(Math.round(lack), row)} short ${end}.`;
    return { ...placeOf(row), date, lack, text };
  };
  const lines = short.map(line).sort((a, b) => byDate(a, b) || b.lack - a.lack);
  return topic("run-outs", "warning", `${count(lines.length, "SKU")} will run out`, lines);
}

function unseenOrders() {
  const lines = [...findingsByOrder()].flatMap(([order, found]) => {
    const overdue = found.filter((finding) => finding.overdue);
    if (!overdue.length) return [];
    const text = `${someOf(order.numbers, 2)} was due on ${shortDay(overdue[0].line.arrives)}, and your exports lack ${count(overdue.length, "line")} of it. That still counts as on its way.`;
    return { text, action: () => link("sent", "Check", "small") };
  });
  return topic("unseen", "grave", "A sent order is overdue", lines);
}

/** A SKU or a site may have been renamed since an order was sent. */
function uncountedLines() {
  const lost = [...findingsByOrder().values()]
    .flat()
    .filter(({ line, onItsWay }) => onItsWay && !itemAt(line))
    .map(({ order, line }) => ({
      text: `${order.numbers[0]} has ${placeName(line)}, which your files no longer list.`,
      action: () => link("sent", "Check", "small"),
    }));
  return topic("uncounted", "grave", "Part of a sent order is not counted", lost);
}

function sitesWithoutStock() {
  const selling = distinct([...salesByKey().values()].map(([{ site }]) => site));
  const lines = selling
    .filter((site) => !sites().includes(site))
    .map((site) => ({ text: `${site} has sales, but is not in the stock file.` }));
  return topic("no-stock", "warning", "A site is not planned", lines);
}

function oldData() {
  const said = oldExports().map(
    ({ table, date }) => `${TABLES[table].title}: of ${nearDay(date)}.`,
  );
  if (salesAreOld()) said.push(`Sales: none after ${nearDay(addDays(salesSpan().end, -1))}.`);
  const gap = gapInSales();
  const hasGap = gap && daysBetween(gap.from, gap.until) >= QUIET_DAYS;
  const assumed = assumedStock().length;
  const isApart = fileDate("receipts") > stockDate();
  return [
    topic(
      "old",
      "warning",
      "Some exports are old",
      said.map((text) => ({ text })),
    ),
    hasGap &&
      topic("gap", "warning", "Some days' sales are missing", [
        {
          text: `No file has ${nearDay(gap.from)} to ${nearDay(gap.until)}. Unless you were closed, add one that does.`,
        },
      ]),
    isApart &&
      topic("apart", "grave", "The stock is older than the open orders", [
        { text: "A delivery that came in between may be in neither, and be ordered again." },
      ]),
    assumed &&
      topic("assumed", "grave", `Stock is assumed for ${count(assumed, "SKU")}`, [
        { text: "Enter the real stock before you send a truck." },
      ]),
  ];
}

export const keepButton = (id, item, { date }) =>
  button(
    id,
    ["Keep", unseen(` the sale of ${placeName(item)} on ${shortDay(date)}`)],
    () => addEdit("keptSales", { ...placeOf(item), date }),
    "small",
  );

export const asideInWords = (item, { date, quantity, counted_as }) =>
  `${withUnit(quantity, item)} on ${nearDay(date)}, counted as ${withUnit(counted_as, item, about)}.`;

function setAside({ forecast }) {
  const since = addDays(today(), -RECENT_DAYS);
  const lines = [...(forecast?.items.values() ?? [])].flatMap((item) =>
    item.set_aside
      .filter((sale) => sale.date >= since && sale.counted_as < sale.quantity)
      .map((sale) => ({
        ...placeOf(item),
        text: `sold ${asideInWords(itemAt(item), sale)}`,
        action: (id) => keepButton(id, item, sale),
      })),
  );
  return topic("aside", "warning", `${count(lines.length, "odd sale")} set aside`, lines);
}

function shortfalls(plan) {
  const line = ({ sku, site, date, wanted, allotted }) => ({
    sku,
    site,
    text: `gets ${amount(allotted)} of the ${withUnit(wanted, itemAt({ sku, site }))} wanted ${onDay(date)}.`,
  });
  return topic("scarce", "warning", "Supply is short", plan.shortfalls.map(line));
}

function notices(plan) {
  const all = [
    ...plan.warnings,
    ...plannedLanes(plan).flatMap((lane) =>
      lane.warnings.map((one) => ({ ...one, lane: lane.id })),
    ),
    ...(plan.forecast?.warnings ?? []),
    // What is assumed of the items is the same each morning, and is said in the set-up.
    ...readingWarnings().filter(
      ({ severity, message }) => severity === "grave" || !/^The items/.test(message),
    ),
  ].filter(
    ({ code, severity }) => !LISTED_HERE.has(code) && (severity === "grave" || !RUN_OUTS.has(code)),
  );
  const line = ({ sku, site, lane, message }) => ({
    sku,
    site,
    lane,
    text: inPageWords(message),
    isWhole: true,
  });
  return [...groupBy(all, ({ code, severity }) => `${code}-${severity}`)].map(([id, alike]) => {
    const lines = [...new Map(alike.map((one) => [keyOf(one) + one.message, line(one)])).values()];
    return topic(id, alike[0].severity, warningTitle(alike[0].code), lines);
  });
}

export function topicsOf(plan) {
  const failed = plan.lanes
    .filter(({ error }) => error)
    .map(({ id, error }) => ({ lane: id, text: `${id}: ${plain(error.detail)}` }));
  return [
    topic("failed", "grave", "A lane could not be planned", failed),
    unseenOrders(),
    uncountedLines(),
    sitesWithoutStock(),
    runOuts(),
    shortfalls(plan),
    oldData(),
    setAside(plan),
    notices(plan),
  ]
    .flat()
    .filter(Boolean)
    .sort((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity));
}

/** A sentence of the service, with the link to its SKU in place of the words that name it. */
function withName(line, name) {
  if (!name) return line.text;
  const named = [`SKU ${placeName(line)}`, `SKU ${line.sku}`].find((one) =>
    line.text.includes(one),
  );
  if (!named) return [name, ": ", line.text];
  const at = line.text.indexOf(named);
  return [line.text.slice(0, at), name, line.text.slice(at + named.length)];
}

function lineView(line, id) {
  const row = line.sku && planRows().get(keyOf(line));
  const label = row && `${itemLabel(row)}${row.site ? ` at ${row.site}` : ""}`;
  const name = row && button(`${id}-open`, h("bdi", label), () => openSku(row), "plain");
  const words = line.isWhole ? withName(line, name) : [name || line.sku, " ", line.text];
  return h("li", h("span", words), line.action?.(`${id}-act`));
}

function topicView({ id, severity, title, lines }) {
  const list = (from, to) =>
    h(
      "ul",
      lines.slice(from, to).map((line, index) => lineView(line, `${id}-${from + index}`)),
    );
  const inSight = lines[0].isWhole ? 1 : LINES_IN_SIGHT;
  const more = lines.length - inSight;
  return h(
    `div.topic.${severity}`,
    { id: `topic-${id}` },
    h("h3", severity === "grave" && unseen("Grave: "), title),
    list(0, inSight),
    more > 0 && fold(`more-${id}`, `${fixed(more)} more`, () => list(inSight, MOST_LINES)),
  );
}

export function attention(plan) {
  const topics = topicsOf(plan);
  const notes = topics.filter(({ severity }) => severity === "info");
  const pressing = topics.filter(({ severity }) => severity !== "info");
  return h(
    "section.card.attention",
    { id: "attention" },
    h("h2", "Needs attention"),
    h(
      "div.topics",
      pressing.length
        ? pressing.map(topicView)
        : h("p.muted", "Nothing. No SKU is expected to run out."),
      notes.length && fold("notes", count(notes.length, "note"), () => notes.map(topicView)),
    ),
  );
}

/** An order that left the page on an earlier day may be on a truck. Only the planner knows. */
export const draftQuestions = () =>
  unconfirmedDrafts().map((draft) =>
    callout(
      "grave",
      `Was order ${someOf(draft.numbers, 2)} sent?`,
      h(
        "p",
        `It was downloaded or printed on ${nearDay(draft.date)}, but not marked as sent, so it is not counted.`,
      ),
      h(
        "div.actions",
        button(`was-sent-${draft.sequence}`, "It was sent", () => markSent(draft)),
        button(`not-sent-${draft.sequence}`, "It was not", () => withdraw(draft)),
      ),
    ),
  );

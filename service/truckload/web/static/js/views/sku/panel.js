// One SKU: why it gets what it gets, its sales and stock over time, and the ways to change them.

import { planRows } from "../../daily/plan-rows.js";
import { planToShow, unfinishedWork } from "../../daily/planning.js";
import { shortDay } from "../../dates.js";
import { amount, fixed, percent, signed } from "../../format.js";
import { h } from "../../parts/dom.js";
import { pending } from "../../parts/notices.js";
import { openPanel } from "../../parts/panel.js";
import { keyOf, total } from "../../rows.js";
import { unitOf, withUnit } from "../../units.js";
import { inPageWords, periodName } from "../sentences.js";
import { facts, isDone, outlookLength } from "../today/lanes.js";
import { quantityField } from "../today/quantity.js";
import { undoButtons } from "../today.js";
import { salesChart, stockChart } from "./charts.js";
import { forecastEdits, resetForms } from "./forecast-edits.js";

/** The terms of the quantity, rounded so that they add up as they are shown. */
function termsOf({ sum, quantity }) {
  const decimals = Number.isInteger(quantity + sum.stock) ? Number(sum.demand < 10) : 2;
  const round = (value) => Number(value.toFixed(decimals));
  const until = shortDay(sum.cover_until);
  const terms = [
    [`Demand until ${until}`, round(sum.demand), true],
    ["Owed to customers", round(sum.backorders)],
    ["On hand", -round(sum.stock), true],
    [`Due to arrive by ${until}`, -round(sum.receipts)],
    ["Will expire unsold", round(sum.expiring)],
  ];
  const rounding = round(sum.rounding);
  const safety = round(quantity - rounding - total(terms, ([, value]) => value));
  return [
    ...terms,
    [safety < 0 ? "Left uncovered" : quantity ? "Safety stock" : "To spare", safety, true],
    ["To fit packs, limits and the truck", rounding],
  ].filter(([, value, always]) => value || always);
}

function sumTable(row) {
  const term = ([name, value], index) =>
    h(
      "tr",
      h("th.text", { scope: "row" }, name),
      h("td.number", index ? signed(value, amount) : amount(value)),
    );
  const order = isDone(row.lane) ? amount(row.planned.quantity) : quantityField(row, null, "panel");
  return h(
    "table.sum",
    { "aria-label": "The sum" },
    h("tbody", termsOf(row.planned).map(term)),
    h(
      "tfoot",
      h("tr", h("th.text", { scope: "row" }, `Order today, ${unitOf(row)}`), h("td.number", order)),
    ),
  );
}

function content(row, plan) {
  const { planned, lane, stock, delivery } = row;
  const outlook = plan.forecast?.items.get(keyOf(row));
  const unfinished = unfinishedWork();
  return [
    unfinished?.status === "failed" && pending(unfinished),
    h(
      "div.stack",
      { "aria-busy": Boolean(unfinished) },
      facts(
        ["On hand", withUnit(stock.on_hand, row)],
        ["On its way", stock.on_order && withUnit(stock.on_order, row)],
        [
          "Runs out with no truck",
          planned.runs_out ? periodName(planned.runs_out) : `Not in ${outlookLength(lane)}`,
        ],
        ["Next delivery", delivery && shortDay(delivery)],
        [`Fill rate, ${outlookLength(lane)}`, percent(planned.fill_rate)],
      ),
      h(
        "div.why",
        h(
          "div",
          h("h3", "Why this quantity"),
          h(
            "p",
            isDone(lane)
              ? "Today's order is sent, and counts as on its way."
              : inPageWords(planned.why),
          ),
        ),
        planned.sum && !isDone(lane) && sumTable(row),
      ),
      stockChart(row),
      salesChart(row, outlook, plan),
    ),
    outlook && forecastEdits(row, outlook, plan.forecast.dates),
  ];
}

export function openSku(item) {
  resetForms();
  openPanel("drawer", () => {
    const [row, plan] = [planRows().get(keyOf(item)), planToShow()];
    if (!row) return null;
    const packs = (row.pack_size ?? 1) !== 1 && `packs of ${withUnit(row.pack_size, row)}`;
    const least = row.min_order && `at least ${fixed(row.min_order)} an order`;
    return {
      title: h("bdi", String(row.name ?? row.sku)),
      lead: [row.name && row.sku, row.site, packs, least].filter(Boolean).join(" · "),
      actions: undoButtons("panel-"),
      content: content(row, plan),
    };
  });
}

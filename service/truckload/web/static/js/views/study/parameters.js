// A policy's rule in words, and its levels for each SKU.

import {
  costUnit,
  decimalsFor,
  figure,
  fixed,
  money,
  percent,
  perTime,
  timeUnit,
} from "../../format.js";
import { button, card, h } from "../../parts/dom.js";
import { itemTable, SKU_COLUMN } from "../../parts/table.js";
import { state, work } from "../../state.js";
import { downloadParameters, downloadPlan, itemLevels } from "../../study/policy-files.js";
import { policyInUse, savedPolicy, study } from "../../study/problem.js";
import { commonUnit, spaceUnit } from "../../units.js";
import { PLANS } from "../../words.js";

export function ruleOf(policy) {
  const load = `${figure(policy.order_quantity)} ${spaceUnit()}`;
  const topUp = `Send a truck when the SKUs together are ${load} below their top-up levels`;
  const byNeed = `Load up to ${load}, shared out by need.`;
  if (policy.type === "QS") return `${topUp}, and load what they lack.`;
  if (policy.type === "QSs")
    return `${topUp}, or any SKU is at its reorder point. Load what they lack.`;
  if (policy.type === "sQ") return `Send a truck when any SKU is at its reorder point. ${byNeed}`;
  return `Send a truck when the SKUs' combined risk reaches ${money(policy.threshold)} ${perTime()}. ${byNeed}`;
}

export const takeAway = () => [
  button("download-parameters", "Download parameters (CSV)", downloadParameters),
  button("save-plan", "Save plan (JSON)", downloadPlan),
];

function columnsFor(rows) {
  const column = (title, unit, key, show) =>
    rows.some((row) => (key(row) ?? null) !== null) && {
      title,
      unit,
      key: (row) => key(row) ?? -Infinity,
      cell: (row) => ((key(row) ?? null) === null ? "–" : show(key(row))),
    };
  const aligned = (title, unit, key) => {
    const middle = rows
      .map(key)
      .filter(Boolean)
      .sort((a, b) => a - b);
    const decimals = decimalsFor(middle[Math.floor(middle.length / 2)]);
    return column(title, unit, key, (value) => fixed(value, decimals));
  };
  const stockCost = (row) =>
    row.holding === undefined ? null : row.holding + row.backorder + row.shortage;
  return [
    SKU_COLUMN,
    aligned("Demand", `${commonUnit()} per ${timeUnit()}`, (row) => row.demand_rate),
    column("Reorder point", commonUnit(), (row) => row.reorder_point, fixed),
    column("Top-up level", commonUnit(), (row) => row.order_up_to, fixed),
    column("Extra safety stock", commonUnit(), (row) => row.safety_stock, fixed),
    aligned("Average stock", commonUnit(), (row) => row.average_on_hand),
    column("Fill rate", `of ${commonUnit()}`, (row) => row.fill_rate, percent),
    aligned("Stock cost", costUnit(), stockCost),
    aligned(
      "Implied price",
      `${state.settings.currency} per ${commonUnit(1)} short`,
      (row) => row.implied_backorder_cost,
    ),
  ];
}

export function parameters() {
  const policy = policyInUse();
  const result = work.compare.result?.results[policy.type];
  const figures = new Map(
    result?.policy === policy ? result.items.map((item) => [item.sku, item]) : [],
  );
  const rows = itemLevels(policy).map((item) => ({ ...item, ...figures.get(item.sku) }));
  const saved = policy === savedPolicy() ? ", as saved" : "";
  const notes = [
    policy.type === "risk"
      ? "This policy needs no level for each SKU: it works out their needs at every decision."
      : "Levels count stock on hand and on order, less backorders.",
    figures.size && "Stock cost is holding plus running short.",
    figures.size &&
      result.method === "simulation" &&
      "A SKU's simulated figures are less certain than the totals.",
  ];
  return card(
    `Parameters of ${PLANS[policy.type].name}${saved}`,
    ruleOf(policy),
    h("div.actions.corner", takeAway()),
    itemTable({
      id: "parameters",
      owner: study.problem,
      label: "parameters",
      columns: columnsFor(rows),
      rows,
    }),
    h("p.hint", notes.filter(Boolean).join(" ")),
  );
}

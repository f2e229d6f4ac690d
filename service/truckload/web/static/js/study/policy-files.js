// The files that a planner takes away from a policy: its load, its parameters and the whole plan.

import { downloadCsv, downloadJson } from "../download.js";
import { timeUnit } from "../format.js";
import { assumedStock, stockDate } from "../setup/stock.js";
import { state } from "../state.js";
import { policyInUse, rowsOfSubject, study } from "./problem.js";
import { subjectStock } from "./solving.js";

export const assumedSkus = () => rowsOfSubject(assumedStock()).map(({ sku }) => sku);

export function downloadLoad(trucks, notDue) {
  const items = new Map(study.problem.items.map((item) => [item.sku, item]));
  const assumed = new Set(assumedSkus());
  const rows = trucks.flatMap((truck, index) =>
    truck.lines.map((line) => {
      const { name, demand_rate } = items.get(line.sku);
      const cover = (units) => (demand_rate ? Number((units / demand_rate).toFixed(1)) : null);
      return {
        ...line,
        truck: index + 1,
        name,
        cover_before: cover(line.position_before),
        cover_after: cover(line.position_after),
        stock: assumed.has(line.sku) ? "assumed" : "given",
      };
    }),
  );
  const headers = ["truck", "sku", "name", "quantity", "packs", "position_before"];
  headers.push("position_after", "cover_before", "cover_after", "stock");
  const name = `load${notDue ? "-not-due" : ""}${assumed.size ? "-from-assumed-stock" : ""}.csv`;
  downloadCsv(name, headers, rows);
}

/** Each item with the levels that `policy` gives it. */
export function itemLevels(policy) {
  const [tops, points, extras] = [policy.order_up_to, policy.reorder_points, policy.safety_stock]
    // Maps, since a SKU may be called "constructor".
    .map((levels) => new Map(Object.entries(levels ?? {})));
  return study.problem.items.map((item) => ({
    ...item,
    order_up_to: tops.get(item.sku),
    reorder_point: points.get(item.sku),
    safety_stock: extras.size ? (extras.get(item.sku) ?? 0) : undefined,
  }));
}

export function downloadParameters() {
  const policy = policyInUse();
  const { type, order_up_to, reorder_points, safety_stock, ...shared } = policy;
  const rows = itemLevels(policy).map((item) => ({
    ...item,
    ...shared,
    policy: type,
    time_unit: timeUnit(),
  }));
  const levels = ["order_up_to", "reorder_point", "safety_stock"].filter(
    (level) => rows[0][level] !== undefined,
  );
  const headers = ["sku", "name", "demand_rate", "time_unit", ...levels, "policy"];
  downloadCsv("parameters.csv", [...headers, ...Object.keys(shared)], rows);
}

/** A body for dispatch, in version 1 of the saved file. */
export function downloadPlan() {
  const { time_unit, currency, space, weight } = state.settings;
  downloadJson("truckload-plan.json", {
    format: "truckload-plan",
    format_version: 1,
    saved_at: new Date(),
    labels: { time_unit, currency, space, weight },
    ...state.opened?.search,
    problem: study.problem,
    policy: policyInUse(),
    stock: subjectStock(),
    stock_date: stockDate(),
    assumed_stock: assumedSkus(),
  });
}

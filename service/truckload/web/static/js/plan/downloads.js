// The files that a planner takes away.

import { timeUnit } from "../format.js";
import { policyInUse, state } from "../state.js";
import { savedPlan } from "./saved.js";
import { assumedSkus } from "./stock.js";

function download(name, blob) {
  const link = Object.assign(document.createElement("a"), { download: name });
  link.href = URL.createObjectURL(blob);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** A spreadsheet runs text that starts like a formula, unless an apostrophe comes first. */
function cell(value) {
  if (typeof value !== "string") return String(value ?? "");
  const text = /^\s*[=+\-@＝＋－＠]/.test(value) ? `'${value}` : value;
  return `"${text.replaceAll('"', '""')}"`;
}

function downloadCsv(name, headers, rows) {
  const lines = [headers, ...rows.map((row) => headers.map((header) => cell(row[header])))];
  // Without the byte-order mark Excel does not read UTF-8.
  const text = `\ufeff${lines.map((line) => `${line.join(",")}\r\n`).join("")}`;
  download(name, new Blob([text], { type: "text/csv" }));
}

export function downloadLoad(trucks, notDue) {
  const items = new Map(state.problem.items.map((item) => [item.sku, item]));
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
  return state.problem.items.map((item) => ({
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

export function downloadPlan() {
  const text = `${JSON.stringify(savedPlan(), null, 1)}\n`;
  download("truckload-plan.json", new Blob([text], { type: "application/json" }));
}

// Saved plans. Every later release must open every version: tests/web/saved/ has one of each.

import { Refusal } from "../api.js";
import { day, LABELS } from "../format.js";
import { policyInUse, startOver, state } from "../state.js";
import { POLICY_TYPES } from "../words.js";
import { problemAsGiven, settingFaults } from "./settings.js";
import { assumedSkus, setStock, stockLines } from "./stock.js";

const FORMAT = "truckload-plan";
const FORMAT_VERSION = 1;

export function savedPlan() {
  const { time_unit, currency, space, weight } = state.settings;
  return {
    format: FORMAT,
    format_version: FORMAT_VERSION,
    saved_at: new Date().toISOString(),
    labels: { time_unit, currency, space, weight },
    ...state.opened.search,
    problem: state.problem,
    policy: policyInUse(),
    stock: stockLines(),
    assumed_stock: assumedSkus(),
  };
}

const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

const areLines = (lines) =>
  Array.isArray(lines) && lines.every((line) => typeof line?.sku === "string");

/** What would stop the page from showing the file. The service checks the rest. */
function complaintAbout(plan) {
  if (plan?.format_version > FORMAT_VERSION) {
    return "It was saved by a newer release of Truckload. Upgrade the server to open it.";
  }
  if (!isObject(plan?.problem?.truck) || !plan.problem.items?.length) {
    return "It holds no problem with a truck and items. Choose a saved plan or a request body.";
  }
  const stock = plan.stock ?? [];
  if (!areLines(plan.problem.items) || !areLines(stock)) return "An item or stock line has no SKU.";
  for (const lines of [plan.problem.items, stock]) {
    const seen = new Set();
    const twice = lines.find(({ sku }) => seen.size === seen.add(sku).size);
    if (twice) return `SKU ${twice.sku} is listed twice. Keep one.`;
  }
  if (plan.policy && !POLICY_TYPES.includes(plan.policy.type)) {
    return `Its policy's type must be one of ${POLICY_TYPES.join(", ")}.`;
  }
  return null;
}

async function readJson(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = { 255: "utf-16le", 254: "utf-16be" }[bytes[0]] ?? "utf-8";
  const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  // A SKU may be written as a number, with more digits than JavaScript keeps.
  return JSON.parse(text, (key, value, context) =>
    key === "sku" && Number.isInteger(value) ? (context?.source ?? String(value)) : value,
  );
}

/** Open a saved plan, or the body of an optimize or dispatch request. */
export async function openPlan(file) {
  const refusal = (detail) => new Refusal({ title: `${file.name} could not be opened`, detail });
  const plan = await readJson(file).catch((error) => {
    const broken = error instanceof SyntaxError;
    throw refusal(
      broken ? `It is not JSON: ${error.message}` : "It cannot be read as text. Save it as UTF-8.",
    );
  });
  if (complaintAbout(plan)) throw refusal(complaintAbout(plan));

  const { lead_time, review_period, truck: wholeTruck, items, ...problem } = plan.problem;
  const { cost, capacity, max_weight, ...truck } = wholeTruck;
  const { policies, allocation, seed } = plan;
  startOver();
  const numbers = { lead_time, review_period, cost, capacity, max_weight };
  for (const [name, value] of Object.entries(numbers)) state.settings[name] = String(value ?? "");
  state.settings.time_unit = "period";
  for (const [name, choices] of Object.entries(LABELS)) {
    if (choices.includes(plan.labels?.[name])) state.settings[name] = plan.labels[name];
  }
  Object.assign(state, {
    source: file.name,
    items,
    opened: { problem, truck, search: { policies, allocation, seed } },
    savedPolicy: plan.policy ?? null,
    faults: settingFaults(),
  });
  if (plan.stock?.length) {
    const source = plan.saved_at ? `the plan saved on ${day(plan.saved_at)}` : file.name;
    setStock(plan.stock, source, Array.isArray(plan.assumed_stock) ? plan.assumed_stock : []);
  }
  if (plan.policy && !Object.keys(state.faults).length) state.problem = problemAsGiven();
}

// Version 1 of the saved file, and request bodies: one problem, with its stock and its policy.

import { isDay, localDay } from "../dates.js";
import { blankSettings, blankState, blankTruck } from "../state.js";
import { POLICY_TYPES } from "../words.js";
import { laneForm } from "./lanes.js";
import { misfit, PLACES } from "./saved-shape.js";

/** What would stop the page from showing the plan. The service checks the rest. */
export function complaintAboutPlan(plan) {
  const shape = { truck: {}, other_trucks: (trucks) => misfit(trucks ?? [], [{}]) === null };
  if (misfit(plan?.problem, shape) !== null || !plan.problem.items?.length) {
    return "It holds no problem with a truck and items. Choose a saved set-up or a request body.";
  }
  for (const lines of [plan.problem.items, plan.stock ?? []]) {
    if (misfit(lines, PLACES) !== null)
      return "An item or stock line has no SKU, or a name that is not text.";
    const seen = new Set();
    const twice = lines.find(({ sku }) => seen.size === seen.add(sku).size);
    if (twice) return `SKU ${twice.sku} is listed twice. Keep one.`;
  }
  if (plan.policy && !POLICY_TYPES.includes(plan.policy.type)) {
    return `Its policy's type must be one of ${POLICY_TYPES.join(", ")}.`;
  }
  return null;
}

function labelsOf({ labels }) {
  const named = ["currency", "space", "weight"].filter(
    (name) => typeof labels?.[name] === "string",
  );
  return {
    ...Object.fromEntries(named.map((name) => [name, labels[name]])),
    time_unit: ["day", "week"].includes(labels?.time_unit) ? labels.time_unit : "period",
  };
}

/** The parts of the state that `plan` makes. */
export function fromPlan(plan, name) {
  const { lead_time, lead_time_sd, review_period, truck, other_trucks, items, ...problem } =
    plan.problem;
  const supply = { lead_time, lead_time_sd, review_period, truck, other_trucks };
  const { policies, allocation, seed, policy = null } = plan;
  const stock = plan.stock ?? [];
  const assumed = Array.isArray(plan.assumed_stock) ? plan.assumed_stock : [];
  const savedOn = localDay(new Date(Date.parse(plan.saved_at) || Date.now()));
  // Fields that the page does not know go to the service, which refuses a misspelt one.
  const unknown = Object.entries(truck).filter(([field]) => !Object.hasOwn(blankTruck(), field));
  return {
    identity: { ...blankState().identity, name },
    settings: { ...blankSettings(), ...labelsOf(plan) },
    lanes: [laneForm(supply)],
    opened: {
      items,
      stock,
      stockDate: isDay(plan.stock_date) ? plan.stock_date : savedOn,
      problem,
      truck: Object.fromEntries(unknown),
      search: { policies, allocation, seed },
      policy,
      // The policy holds for as long as the problem is this one.
      supply: laneForm(supply),
    },
    typedStock: {
      date: null,
      lines: stock
        .filter(({ sku }) => assumed.includes(sku))
        .map(({ sku }) => ({ sku, typed: {}, assumed: true })),
    },
  };
}

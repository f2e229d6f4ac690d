// From the form's fields to a problem, and from a refusal back to the fields.

import { readNumber } from "../format.js";
import { state } from "../state.js";

const NUMBERS = {
  cost: { pointer: "/problem/truck/cost", required: true },
  capacity: { pointer: "/problem/truck/capacity", positive: true },
  max_weight: { pointer: "/problem/truck/max_weight", positive: true },
  lead_time: { pointer: "/problem/lead_time", required: true },
  review_period: { pointer: "/problem/review_period" },
  fill_rate_target: { under: "target", required: true, positive: true, below: 100 },
  backorder_cost: { under: "costs", required: true },
  shortage_cost: { under: "costs" },
  holding_rate: { required: true, positive: true },
  holding_cost: { positive: true },
};

function readSetting(name) {
  const { required, positive, below } = NUMBERS[name];
  const { value, fault } = readNumber(state.settings[name]);
  if (fault) return { fault };
  if (value === undefined) return required ? { fault: "Enter a number." } : {};
  if (positive && value <= 0) return { fault: "Must be above 0." };
  if (value < 0) return { fault: "Must be 0 or more." };
  return value >= below ? { fault: `Must be below ${below}.` } : { value };
}

export const setting = (name) => readSetting(name).value;

/** What is wrong with each field that is in use. */
export function settingFaults() {
  const faults = {};
  for (const [name, { under }] of Object.entries(NUMBERS)) {
    const { fault } = readSetting(name);
    if (fault && (!under || under === state.settings.shortage)) faults[name] = fault;
  }
  if (state.files.sales && state.settings.time_unit === "period") {
    faults.time_unit = "Sales have dates, so say whether a period is a day or a week.";
  }
  return faults;
}

/** The field that one of the service's faults is about, if any. */
export function fieldAt(pointer) {
  if (pointer === "/problem/truck") return "capacity";
  const ofItems = pointer.match(/^\/problem\/items\/\d+\/(\w+)$/)?.[1];
  return Object.keys(NUMBERS).find(
    (name) =>
      NUMBERS[name].pointer === pointer ||
      (name === ofItems && NUMBERS[name].under === state.settings.shortage),
  );
}

export const share = (percentage) => Number((percentage / 100).toPrecision(12));

function shortageTerms() {
  const none = { backorder_cost: 0, shortage_cost: 0, fill_rate_target: null };
  if (state.settings.shortage === "target") {
    return { ...none, fill_rate_target: share(setting("fill_rate_target")) };
  }
  if (state.settings.shortage === "costs") {
    const shortage_cost = setting("shortage_cost") ?? 0;
    return { ...none, backorder_cost: setting("backorder_cost"), shortage_cost };
  }
  return {};
}

export function problemAsGiven() {
  const terms = shortageTerms();
  return {
    ...state.opened.problem,
    lead_time: setting("lead_time"),
    review_period: setting("review_period"),
    truck: {
      ...state.opened.truck,
      cost: setting("cost"),
      capacity: setting("capacity"),
      max_weight: setting("max_weight"),
    },
    items: state.items.map((item) => ({ ...item, ...terms })),
  };
}

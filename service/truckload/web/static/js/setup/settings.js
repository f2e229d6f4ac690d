// The numbers that the planner types into the set-up, and what is wrong with them.

import { readNumber } from "../format.js";
import { state } from "../state.js";

const RULES = {
  cost: { required: true },
  capacity: { positive: true },
  max_weight: { positive: true },
  min_fill: { most: 100 },
  lead_time: { required: true },
  lead_time_sd: {},
  review_period: {},
  stop_cost: {},
  max_trucks: { positive: true, whole: true },
  fill_rate_target: { under: "target", required: true, positive: true, below: 100 },
  backorder_cost: { under: "costs", required: true },
  shortage_cost: { under: "costs" },
  holding_rate: { required: true, positive: true },
  holding_cost: { positive: true },
};

/** `{value}`, `{fault}` or `{}` for the field `name` of a form: the settings, a lane or a truck. */
export function readField(form, name) {
  const { required, positive, below, most, whole } = RULES[name];
  const { value, fault } = readNumber(form[name]);
  if (fault) return { fault };
  if (value === undefined) return required ? { fault: "Enter a number." } : {};
  if (positive && value <= 0) return { fault: "Must be above 0." };
  if (value < 0) return { fault: "Must be 0 or more." };
  if (whole && !Number.isInteger(value)) return { fault: "Must be a whole number." };
  if (value > most) return { fault: `Must be ${most} or less.` };
  return value >= below ? { fault: `Must be below ${below}.` } : { value };
}

/** Whether any number of `form` that is in use is missing or wrong. */
export const hasFaults = (form) =>
  Object.entries(RULES).some(
    ([name, { under }]) =>
      name in form && (!under || under === form.shortage) && readField(form, name).fault,
  );

export const setting = (name) => readField(state.settings, name).value;

export const share = (percentage) => Number((percentage / 100).toPrecision(12));

export const NO_SHORTAGE_TERMS = { backorder_cost: 0, shortage_cost: 0, fill_rate_target: null };

/** What replaces every item's own price of running short. */
export function shortageTerms() {
  if (state.settings.shortage === "target") {
    return { ...NO_SHORTAGE_TERMS, fill_rate_target: share(setting("fill_rate_target")) };
  }
  if (state.settings.shortage === "costs") {
    const shortage_cost = setting("shortage_cost") ?? 0;
    return { ...NO_SHORTAGE_TERMS, backorder_cost: setting("backorder_cost"), shortage_cost };
  }
  return {};
}

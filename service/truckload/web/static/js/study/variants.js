// The daily plan under other service targets or delivery days, run forward from today.

import { Refusal } from "../api.js";
import { makeForecast } from "../daily/forecasting.js";
import { planInputs, requestPlan } from "../daily/planning.js";
import { WEEKDAYS, weekdayName } from "../dates.js";
import { total } from "../rows.js";
import { formOf, lanesInUse } from "../setup/lanes.js";
import { NO_SHORTAGE_TERMS, share } from "../setup/settings.js";
import { periodDays, work } from "../state.js";
import { subject } from "./problem.js";

// Long enough that today's stock, and where the last truck falls, matter little.
const DAYS_AHEAD = 182;

function readDays(text) {
  const daysOf = (part) => {
    if (/^(daily|every day)$/.test(part)) return WEEKDAYS;
    if (part === "weekdays") return WEEKDAYS.slice(0, 5);
    const named = part.split(/[\s,+]+/).map((word) => word.slice(0, 3));
    return named.every((day) => WEEKDAYS.includes(day))
      ? WEEKDAYS.filter((day) => named.includes(day))
      : null;
  };
  const sets = text
    .toLowerCase()
    .split(";")
    .map((part) => part.trim())
    .filter(Boolean)
    .map(daysOf);
  return sets.includes(null) ? [] : [...new Set(sets.map(String))].map((set) => set.split(","));
}

const daysInWords = (days) =>
  days.length === WEEKDAYS.length
    ? "Every day"
    : days.map((day) => weekdayName(WEEKDAYS.indexOf(day)).slice(0, 3)).join(", ");

/** `read(text, numbers)` gives the values, and `choices(value)` what the plan is then given. */
export const VARIANTS = {
  fill_rate_target: {
    name: "Service target",
    unit: () => "% fill rate",
    suggestion: "90; 95; 98; 99; 99.5",
    example: "95; 98; 99.5",
    read: (_, numbers) => (numbers.every((value) => value > 0 && value < 100) ? numbers : []),
    label: (value) => `${value}%`,
    choices: (value) => ({ terms: { ...NO_SHORTAGE_TERMS, fill_rate_target: share(value) } }),
  },
  dispatch_days: {
    name: "Delivery days",
    unit: () => "days that trucks leave",
    suggestion: "Mon; Mon Thu; Mon Wed Fri; weekdays",
    example: "Mon; Mon Thu; weekdays; daily",
    read: readDays,
    label: daysInWords,
    choices: (dispatch_days) => ({
      lanes: lanesInUse().map((lane) =>
        lane === subject().lane ? { ...lane, dispatch_days } : lane,
      ),
    }),
  },
};

function figuresOf(plan) {
  const { lane: form, site } = subject();
  const lane = plan.lanes.find(
    ({ id, sites }) => formOf(id) === form && (!site || sites.includes(site)),
  );
  if (lane.error) throw new Refusal(lane.error);
  const trucks = lane.trucks.length + total(lane.outlook, (one) => one.trucks.length);
  const weeks = (lane.dates.length * periodDays()) / 7;
  return { cost: lane.cost, fillRate: lane.fill_rate, trucksAWeek: trucks / weeks, weeks };
}

export function tryVariants(term, values) {
  const { label, choices } = VARIANTS[term];
  const runs = [
    { label: "As set up" },
    ...values.map((value) => ({ label: label(value), ...choices(value) })),
  ];
  work.variants.reset();
  work.variants.ensure(
    [term, subject(), ...planInputs()],
    "Running the plan for each value",
    async (task) => {
      const periods = DAYS_AHEAD / periodDays();
      const forecast = await makeForecast(task, periods);
      const points = [];
      for (const run of runs) {
        task.report({ share: points.length / runs.length });
        const point = await requestPlan({ ...run, forecast, periods }, task)
          .then(figuresOf)
          .catch((error) => {
            if (error instanceof Refusal && points.length) return { error };
            throw error;
          });
        points.push({ label: run.label, ...point });
      }
      return { term, points };
    },
  );
}

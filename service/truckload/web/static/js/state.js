// Everything that the planner has given, and the work that follows from it.

import { Work } from "./work.js";

export const blankSettings = () => ({
  time_unit: "day",
  lead_time: "",
  review_period: "1",
  cost: "",
  capacity: "",
  max_weight: "",
  shortage: "own",
  fill_rate_target: "98",
  backorder_cost: "",
  shortage_cost: "",
  holding_rate: "25",
  holding_cost: "",
  currency: "",
  space: "",
  weight: "",
});

const blank = () => ({
  source: "",
  files: {},
  exampleFiles: new Set(),
  fileOptions: { items: {}, sales: {}, stock: {} },
  fileFlags: {},
  reports: {},
  items: [],
  history: [],
  stock: new Map(),
  stockSource: "",
  // The form's fields, as typed.
  settings: blankSettings(),
  faults: {},
  // What an opened file held that the form has no field for.
  opened: { problem: {}, truck: {}, search: {} },
  savedPolicy: null,
  fit: null,
  problem: null,
  chosen: null,
  whatIf: { field: "truck.capacity", values: {} },
  replay: {},
});

export const state = blank();

export const work = Object.fromEntries(
  ["opening", "reading", "compare", "truck", "sweep", "replay"].map((name) => [
    name,
    new Work(name),
  ]),
);

/** No answer may outlive the inputs that it came from. */
export function forgetAnswers() {
  Object.assign(state, { savedPolicy: null, fit: null, problem: null, chosen: null });
  state.whatIf.values = {};
  state.replay = {};
  for (const name of ["compare", "truck", "sweep", "replay"]) work[name].reset();
}

export function startOver() {
  Object.assign(state, blank());
  work.reading.reset();
  forgetAnswers();
}

/** The policy that decides today's truck: the one picked, else the saved one, else the best. */
export function policyInUse() {
  if (state.savedPolicy && !state.chosen) return state.savedPolicy;
  const comparison = work.compare.result;
  return comparison?.results[state.chosen ?? comparison.best].policy ?? null;
}

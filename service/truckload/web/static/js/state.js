// Everything that the planner has given, and the work that follows from it.
//
// A part of the state is replaced, never changed in place. That is how the page knows what to
// remember in the browser, and which answers no longer hold.

import { localDay } from "./dates.js";
import { changed, Work } from "./work.js";

export const blankSettings = () => ({
  time_unit: "day",
  network: false,
  shortage: "own",
  fill_rate_target: "98",
  backorder_cost: "",
  shortage_cost: "",
  unmet: "wait",
  holding_rate: "25",
  holding_cost: "",
  holidays: "",
  currency: "",
  unit: "",
  space: "",
  weight: "",
});

export const blankTruck = () => ({
  name: "",
  cost: "",
  capacity: "",
  max_weight: "",
  min_fill: "",
});

export const blankLane = (name = "Lane 1") => ({
  name,
  supplier: "",
  sites: [],
  stop_cost: "",
  lead_time: "",
  lead_time_sd: "",
  review_period: "1",
  trucks: [blankTruck()],
  // Null is every day.
  dispatch_days: null,
  receiving_days: null,
  closed: [],
  max_trucks: "",
});

const blankEdits = () => ({ pins: [], promotions: [], overrides: [], keptSales: [] });

export const blankState = () => ({
  // Which set-up this is. The id tells a saved copy of it from another's.
  identity: { id: Math.random().toString(36).slice(2), name: "", example: false },
  // The forms' fields, as typed.
  settings: blankSettings(),
  lanes: [blankLane()],
  partners: [],
  // Each table's export, how to read it, and what was read.
  files: {},
  fileOptions: {},
  fileFlags: {},
  imported: null,
  // The fingerprint and date of the latest exports, to know one that is dropped in again.
  knownFiles: [],
  earlierSales: [],
  // What an opened plan or request held that no file and no field holds.
  opened: null,
  typedStock: { date: null, lines: [] },
  edits: blankEdits(),
  // The orders, the next free numbers, and the lanes that are done for a day.
  ledger: { orders: [], nextNumber: "TL-0001", nextControlNumber: 1, done: [] },
  // A date that the planner chose, and old stock that the planner accepted.
  day: {},
});

export const state = blankState();

/** Replace some parts of the state, and draw the page again. */
export function update(parts) {
  Object.assign(state, parts);
  changed();
}

export const setSetting = (name, value) =>
  update({ settings: { ...state.settings, [name]: value } });

/** The browser's date. One that the planner chose holds until the browser's changes. */
export const today = () => (state.day.chosenOn === localDay() ? state.day.chosen : localDay());

export const periodDays = () => (state.settings.time_unit === "week" ? 7 : 1);

const PIECES = "opening reading forecast plan unpinned sending compare truck sweep variants replay";

export const work = Object.fromEntries(PIECES.split(" ").map((name) => [name, new Work(name)]));

/** Begin another set-up. No answer may outlive the one that it came from. */
export function startOver(parts = {}) {
  for (const piece of Object.values(work)) if (piece !== work.opening) piece.reset();
  Object.assign(state, blankState(), parts);
}

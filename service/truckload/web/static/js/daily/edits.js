// The planner's changes to the plan and to the forecast, and taking them back.

import { memo } from "../memo.js";
import { byKey, keyOf, placeOf } from "../rows.js";
import { state, today, update } from "../state.js";

const MOST_STEPS = 100;
let steps = { back: [], forward: [], from: null, day: null };

/** The steps hold only while nothing else has replaced the edits, and only for their day. */
function liveSteps() {
  if (steps.from !== state.edits || steps.day !== today()) {
    steps = { back: [], forward: [], from: state.edits, day: today() };
  }
  return steps;
}

function moveTo(edits) {
  steps.from = edits;
  update({ edits });
}

function edit(label, lists) {
  const { back } = liveSteps();
  steps.back = [...back, { label, edits: state.edits }].slice(-MOST_STEPS);
  steps.forward = [];
  moveTo({ ...state.edits, ...lists });
}

/** `direction` is "back" or "forward". */
export const nextStep = (direction) => liveSteps()[direction].at(-1);

export function takeStep(direction) {
  const step = liveSteps()[direction].pop();
  if (!step) return;
  steps[direction === "back" ? "forward" : "back"].push({ ...step, edits: state.edits });
  moveTo(step.edits);
}

/** A pin is for one day's trucks, and is never carried to another's. */
export const pins = memo(
  () => [state.edits.pins, today()],
  (all, day) => byKey(all.filter(({ date }) => date === day)),
);

function pinsWithout(places) {
  const keys = new Set(places.map(keyOf));
  return [...pins().values()].filter((other) => !keys.has(keyOf(other)));
}

export const pin = (item, quantity) =>
  edit(`pinning ${item.sku}`, {
    pins: [...pinsWithout([item]), { ...placeOf(item), date: today(), quantity }],
  });

export const unpin = (items) =>
  edit(items.length === 1 ? `unpinning ${items[0].sku}` : "unpinning all", {
    pins: pinsWithout(items),
  });

/** For pins that have been sent. There is no way back to them. */
export function dropPins(places) {
  state.edits = { ...state.edits, pins: pinsWithout(places) };
}

const NAMES = { promotions: "a promotion", overrides: "an override", keptSales: "a kept sale" };

/** Add a row to the promotions, overrides or kept sales. It replaces one for that SKU and day. */
export function addEdit(list, row) {
  const others = state.edits[list].filter(
    (old) => keyOf(old) !== keyOf(row) || old.date !== row.date,
  );
  edit(`adding ${NAMES[list]}`, { [list]: [...others, row] });
}

export const removeEdit = (list, row) =>
  edit(`removing ${NAMES[list]}`, { [list]: state.edits[list].filter((old) => old !== row) });

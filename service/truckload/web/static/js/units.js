// The planner's own units, for labels. Nothing is converted.

import { amount } from "./format.js";
import { memo } from "./memo.js";
import { allItems } from "./setup/given.js";
import { state } from "./state.js";

// Words that take a plural. Any other unit, such as EA, hl or Kisten, is shown as it was written.
const COUNTABLE =
  /^(unit|case|pallet|box|keg|cask|can|bottle|bag|sack|pack|piece|carton|crate|roll|drum|tray|sheet|board|length|barrel|bundle|tin|jar|tub|cage|litre|liter|tonne|ton|item)(?:e?s)?$/i;

function inNumber(unit, number) {
  const word = COUNTABLE.exec(unit)?.[1].toLowerCase();
  if (!word) return unit;
  return number === 1 ? word : `${word}${word.endsWith("x") ? "es" : "s"}`;
}

/** What `item` is counted in: in the plural, unless `number` is 1. */
export const unitOf = (item, number) =>
  inNumber(item?.unit || state.settings.unit.trim() || "unit", number);

export const withUnit = (quantity, item, show = amount) =>
  `${show(quantity)} ${unitOf(item, quantity)}`;

/** The unit that all of `items` share, or null. */
export function sharedUnit(items) {
  const units = new Set(items.map((item) => unitOf(item)));
  return units.size > 1 ? null : ([...units][0] ?? unitOf(null));
}

const unitOfAll = memo(() => [allItems(), state.settings.unit], sharedUnit);

/** For figures that sum several items, or hold for each of them. */
export const commonUnit = (number) => inNumber(unitOfAll() ?? "unit", number);

export const hasOwnSpace = memo(
  () => [allItems()],
  (items) => items.some((item) => (item.unit_space ?? 1) !== 1),
);

export const spaceUnit = () =>
  hasOwnSpace() ? inNumber(state.settings.space.trim() || "space units") : commonUnit();

export const weightUnit = () => state.settings.weight.trim() || "weight units";

// Today's stock. Each SKU has its line, what was typed into it, and whether it is only assumed.

import { readNumber } from "../format.js";
import { state } from "../state.js";

export function setStock(lines, source, assumed = []) {
  const guesses = new Set(assumed);
  state.stock = new Map(
    lines.map((line) => [line.sku, { line, typed: {}, assumed: guesses.has(line.sku) }]),
  );
  state.stockSource = source;
}

function entryOf(sku) {
  if (!state.stock.has(sku)) state.stock.set(sku, { line: { sku }, typed: {}, assumed: false });
  return state.stock.get(sku);
}

export function typeStock(sku, field, text) {
  const entry = entryOf(sku);
  entry.typed[field] = text;
  entry.line[field] = readNumber(text).value;
  if (field === "on_hand") entry.assumed = false;
}

const isKnown = (entry) => entry?.line.on_hand !== undefined;

export const itemsWithoutStock = () =>
  state.problem.items.filter((item) => !isKnown(state.stock.get(item.sku)));

export const stockLines = () => [...state.stock.values()].filter(isKnown).map(({ line }) => line);

export const assumedSkus = () =>
  [...state.stock.values()].filter((entry) => entry.assumed).map(({ line }) => line.sku);

export const mistypedSkus = () =>
  [...state.stock.values()]
    .filter(({ typed }) => Object.values(typed).some((text) => readNumber(text).fault))
    .map(({ line }) => line.sku);

/** Give so many time units of its demand to each SKU whose stock is missing or assumed. */
export function assumeStock(cover) {
  for (const item of state.problem.items) {
    const entry = entryOf(item.sku);
    if (isKnown(entry) && !entry.assumed) continue;
    entry.line.on_hand = Math.round(item.demand_rate * cover) || 0;
    entry.assumed = true;
    delete entry.typed.on_hand;
  }
}

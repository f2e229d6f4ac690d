// The stock: as exported or opened, with what the planner has typed over it or had assumed.

import { addDays, earlier } from "../dates.js";
import { readNumber } from "../format.js";
import { memo } from "../memo.js";
import { byKey, keyOf, placeOf, total } from "../rows.js";
import { periodDays, state, today, update } from "../state.js";
import { fileDate, givenStock, salesByKey, salesSpan, stockedItems } from "./given.js";

const RECENT_DAYS = 28;

/** For each key: its `line`, the text `typed` into its fields, and whether it is `assumed`. */
export const stockEntries = memo(
  () => [givenStock(), state.typedStock],
  (given, { lines }) => {
    const entries = new Map(given.map((line) => [keyOf(line), { line, typed: {} }]));
    for (const { typed, assumed, ...place } of lines) {
      const values = Object.entries(typed).map(([field, text]) => [field, readNumber(text).value]);
      const line = { ...place, ...entries.get(keyOf(place))?.line, ...Object.fromEntries(values) };
      entries.set(keyOf(place), { line, typed, assumed });
    }
    return entries;
  },
);

const isKnown = (entry) => entry?.line.on_hand !== undefined;

export const stockLines = memo(
  () => [stockEntries()],
  (entries) => [...entries.values()].filter(isKnown).map(({ line }) => line),
);

export const itemsWithoutStock = memo(
  () => [stockedItems(), stockEntries()],
  (items, entries) => items.filter((item) => !isKnown(entries.get(keyOf(item)))),
);

export const assumedStock = () => state.typedStock.lines.filter(({ assumed }) => assumed);

export const mistypedStock = () =>
  state.typedStock.lines.filter(({ typed }) =>
    Object.values(typed).some((text) => readNumber(text).fault),
  );

/** The day whose opening stock this is. A correction does not make an old export today's. */
export function stockDate() {
  if (state.files.stock) return fileDate("stock");
  const date = state.typedStock.date ?? state.opened?.stockDate;
  return date ? earlier(date, today()) : today();
}

function typeOver(changes) {
  const lines = byKey(state.typedStock.lines);
  for (const { item, typed, assumed } of changes) {
    const old = lines.get(keyOf(item));
    lines.set(keyOf(item), {
      ...placeOf(item),
      typed: { ...old?.typed, ...typed },
      assumed: assumed ?? old?.assumed ?? false,
    });
  }
  update({ typedStock: { date: today(), lines: [...lines.values()] } });
}

export const typeStock = (item, field, text) =>
  typeOver([{ item, typed: { [field]: text }, assumed: field === "on_hand" ? false : undefined }]);

/** A SKU's mean sales a day over the last four weeks of the sales, or its item's own rate. */
export function dailySales(item) {
  const rows = salesByKey().get(keyOf(item));
  if (!rows) return (item.demand_rate ?? 0) / periodDays();
  const from = addDays(salesSpan().end, -RECENT_DAYS);
  return Math.max(0, total(rows.filter(({ date }) => date >= from))) / RECENT_DAYS;
}

/** Give so many periods of its demand to each SKU whose stock is missing or assumed. */
export function assumeStock(periods) {
  const unknown = stockedItems().filter((item) => {
    const entry = stockEntries().get(keyOf(item));
    return !isKnown(entry) || entry.assumed;
  });
  const guess = (item) => String(Math.round(dailySales(item) * periods * periodDays()));
  typeOver(unknown.map((item) => ({ item, typed: { on_hand: guess(item) }, assumed: true })));
}

// What the planner has given, from the files or from an opened plan, ready to be looked up.

import { addDays, daysBetween, earlier } from "../dates.js";
import { memo } from "../memo.js";
import { byKey, distinct, groupBy, keyOf } from "../rows.js";
import { state, today } from "../state.js";

const NONE = [];
const collator = new Intl.Collator("en", { numeric: true });

/** A list of the import's answer. An 852 given as stock also fills `receipts`. */
export const importedRows = (list) =>
  Object.keys(state.files).length ? (state.imported?.[list] ?? NONE) : NONE;

export const allItems = () =>
  state.files.items ? importedRows("items") : (state.opened?.items ?? NONE);

export const givenStock = () =>
  state.files.stock ? importedRows("stock") : (state.opened?.stock ?? NONE);

/** The first and last date of `rows`, or null without any. */
export function spanOf(rows) {
  if (!rows.length) return null;
  let [first, last] = [rows[0].date, rows[0].date];
  for (const { date } of rows) {
    if (date < first) first = date;
    if (date > last) last = date;
  }
  return { first, last };
}

/** The rows of earlier sales files for the days, or the sites, that the present one lacks. */
export const keptEarlierSales = memo(
  () => [state.earlierSales, importedRows("history")],
  (earlierSales, latest) => {
    const spans = new Map(
      [...groupBy(latest, (row) => row.site)].map(([site, rows]) => [site, spanOf(rows)]),
    );
    const bySite = Boolean(latest[0]?.site);
    return earlierSales.filter(({ site, date }) => {
      const span = spans.get(site);
      if (latest.length && Boolean(site) !== bySite) return false;
      return !span || date < span.first || date > span.last;
    });
  },
);

export const allSales = memo(
  () => [keptEarlierSales(), importedRows("history")],
  (kept, latest) => (kept.length ? kept.concat(latest) : latest),
);

export const salesByKey = memo(() => [allSales()], groupBy);

/** As `spanOf`, with `end`, the first day that the sales do not cover, and the days a row spans. */
export const salesSpan = memo(
  () => [allSales()],
  (sales) => {
    const span = spanOf(sales);
    if (!span) return null;
    const dates = distinct(sales.map(({ date }) => date));
    const weekly = dates.length > 2 && dates.every((date) => !(daysBetween(span.first, date) % 7));
    const step = weekly ? 7 : 1;
    return { ...span, step, end: addDays(span.last, step) };
  },
);

export const sites = memo(
  () => [allItems(), givenStock(), allSales()],
  (items, stock, sales) =>
    distinct([...items, ...(stock.length ? stock : sales)].map((row) => row.site)).sort(
      collator.compare,
    ),
);

export const suppliers = () => distinct(allItems().map((item) => item.supplier)).sort();

/** Each item at each site that holds it. A site's own row adds to the SKU's. */
export const stockedItems = memo(
  () => [allItems(), sites()],
  (items, names) => {
    if (!names.length) return items;
    const general = items.filter((item) => !item.site);
    const all = byKey(names.flatMap((site) => general.map((item) => ({ ...item, site }))));
    for (const item of items.filter(({ site }) => site)) {
      all.set(keyOf(item), { ...all.get(keyOf(item)), ...item });
    }
    return [...all.values()];
  },
);

const itemsByKey = memo(() => [stockedItems()], byKey);

export const itemAt = (row) => itemsByKey().get(keyOf(row));

/** The day whose opening a table's file shows: as the file states, or else as it was dated. */
export function fileDate(table) {
  const file = state.files[table];
  if (!file) return null;
  const stated = !file.datedByHand && state.imported?.files[table]?.as_of;
  return earlier(today(), stated || file.date);
}

/** The first and last day between the earlier files' sales and the present one's, or null. */
export const gapInSales = memo(
  () => [keptEarlierSales(), importedRows("history"), salesSpan()],
  (kept, latest, span) => {
    const first = spanOf(latest)?.first;
    const before = spanOf(kept.filter(({ date }) => date < first));
    const from = before && addDays(before.last, span.step);
    return from && from < first ? { from, until: addDays(first, -1) } : null;
  },
);

const itemsByName = memo(
  () => [stockedItems()],
  (items) => groupBy(items, ({ name }) => name),
);

/** An item in a sentence: by its name, with its SKU where another item has that name too. */
export function itemLabel({ sku, name }) {
  if (!name) return sku;
  const isShared = itemsByName()
    .get(name)
    ?.some((other) => other.sku !== sku);
  return isShared ? `${name} (${sku})` : name;
}

// The stock, open orders and supply to plan on: the exports, with the sent orders that they lack.

import { later } from "../dates.js";
import { memo } from "../memo.js";
import { byDate, groupBy, keyOf, placeOf, tidy, total } from "../rows.js";
import { importedRows, itemAt, stockedItems } from "../setup/given.js";
import { state, today } from "../state.js";
import { exported } from "./exports.js";
import { figuresOf } from "./reconcile.js";
import { findingsByKey } from "./sent.js";

const taken = (found) =>
  total(found, ({ line }) => (line.verdict === "cancelled" ? 0 : line.quantity));

/** What the exports show of a line, unless the shelf has gained most of it. Older orders come first. */
function unreceived({ order, line, key, shown }, exports, undated) {
  if (!shown || undated <= 0) return 0;
  const { onHand, onOrder, onItsWay } = line.before;
  const gained =
    figuresOf(key, exports).onHand - onHand + exports.sales(line, order.stock.date).sold;
  const older = onOrder + total(Object.values(onItsWay), (quantity) => quantity);
  return gained - older > shown / 2 ? 0 : shown;
}

function positionOf(line, exports, found, day) {
  const key = keyOf(line);
  const open = exports.receipts.get(key) ?? [];
  const { onOrder } = figuresOf(key, exports);
  const receipts = open.map(({ number: _, ...receipt }) => receipt);
  // Where the export has an order without its date, the page knows the date.
  let undated = onOrder - total(open);
  const late = [];
  for (const finding of found.toReversed()) {
    const { line: sent, shown, onItsWay } = finding;
    const isPastDue = sent.arrives < exports.date;
    const dated = Math.min(undated, isPastDue ? unreceived(finding, exports, undated) : shown);
    undated -= dated;
    // With its own date, the service reports an order that the ERP still waits for as overdue.
    if (isPastDue && dated > 0) late.push(finding);
    const parts = isPastDue
      ? { [sent.arrives]: dated, [day]: onItsWay }
      : { [later(sent.arrives, day)]: dated + onItsWay };
    for (const [date, quantity] of Object.entries(parts)) {
      if (quantity > 0) receipts.push({ ...placeOf(line), date, quantity: tidy(quantity) });
    }
  }
  const added = total(found, ({ onItsWay }) => onItsWay);
  const stock = onOrder + added ? { ...line, on_order: tidy(onOrder + added) } : { ...line };
  if (typeof line.available === "number") {
    const since = found.filter(
      ({ order }) =>
        order.stock.date === exports.date && order.stock.fingerprint === exports.fingerprint,
    );
    stock.available = Math.max(0, tidy(line.available - taken(since)));
  }
  return { stock, receipts, late };
}

/** What customers are waiting for now. Their orders for later days are among the backorders. */
function owedNow(line, orders, day) {
  const coming = total(orders.filter(({ date }) => date >= day));
  return Math.max(line.backorders ?? 0, total(orders)) - coming;
}

/** For each key of an item, its `stock` line, dated `receipts`, `late` findings, and `owed`. */
export const positions = memo(
  () => [exported(), findingsByKey(), today(), stockedItems()],
  (exports, found, day) => {
    const orders = groupBy(importedRows("orders"));
    const entry = ([key, line]) => {
      const owed = owedNow(line, orders.get(key) ?? [], day);
      return [key, { ...positionOf(line, exports, found.get(key) ?? [], day), owed }];
    };
    return new Map([...exports.stock].filter(([, line]) => itemAt(line)).map(entry));
  },
);

export const stockToPlanOn = () => [...positions().values()].map(({ stock }) => stock);

export const receiptsToPlanOn = () => [...positions().values()].flatMap(({ receipts }) => receipts);

/** The supply file less what has been sent since it was given, the earliest supply first. */
export function supplyLeft() {
  const since = [...findingsByKey().values()]
    .flat()
    .filter(({ order }) => order.supplyFingerprint === state.files.supply?.fingerprint);
  const owed = new Map(
    [...groupBy(since, ({ line }) => line.sku)].map(([sku, found]) => [sku, taken(found)]),
  );
  return importedRows("supply")
    .toSorted(byDate)
    .map((row) => {
      const used = Math.min(row.quantity, owed.get(row.sku) ?? 0);
      owed.set(row.sku, (owed.get(row.sku) ?? 0) - used);
      return { ...row, quantity: tidy(row.quantity - used) };
    });
}

// What the ERP's exports say of stock, open orders and sales, as reconcile.js takes it.

import { addDays, daysBetween, later, weekdayOf } from "../dates.js";
import { memo } from "../memo.js";
import { byDate, byKey, groupBy, keyOf, tidy, total } from "../rows.js";
import { allSales, fileDate, importedRows, itemAt, salesByKey, salesSpan } from "../setup/given.js";
import { dailySales, stockDate, stockLines } from "../setup/stock.js";
import { state } from "../state.js";

const statesOnOrder = () =>
  state.imported?.files.stock?.columns.some(({ field }) =>
    ["on_order", "in_transit", "position"].includes(field),
  );

/**
 * Open orders that are older than the stock may list what has been received since, which would
 * count twice. Keep what the stock file still has on order, or else what was not yet due.
 */
function stillOpen(receipts, line, date) {
  if (!statesOnOrder()) return receipts.filter((receipt) => receipt.date > date);
  let received = total(receipts) - (line?.on_order ?? 0);
  return receipts.toSorted(byDate).flatMap((receipt) => {
    const quantity = tidy(receipt.quantity - Math.max(0, received));
    received -= receipt.quantity;
    return quantity > 0 ? [{ ...receipt, quantity }] : [];
  });
}

/** For each site, the days that have sales, and the weekdays that usually do. */
const tradingDays = memo(
  () => [allSales()],
  (sales) => {
    const daysOf = (rows) => {
      const days = new Set(rows.map(({ date }) => date));
      return { days, weekdays: new Set([...days].map(weekdayOf)) };
    };
    return new Map(
      [...groupBy(sales, ({ site }) => site)].map(([site, rows]) => [site, daysOf(rows)]),
    );
  },
);

/** The days of a stretch for which a site's sales are not known. One with no row at all is such. */
function daysUnknown(site, from, until) {
  const [span, trading] = [salesSpan(), tradingDays().get(site)];
  const length = Math.max(0, daysBetween(from, until));
  if (!trading) return length;
  if (span.step > 1) return Math.max(0, daysBetween(later(from, span.end), until));
  const { days, weekdays } = trading;
  const stretch = Array.from({ length }, (_, index) => addDays(from, index));
  return stretch.filter((day) => !days.has(day) && weekdays.has(weekdayOf(day))).length;
}

/** Sales from `from` up to the stock's date. Days that are not known are estimated, as `doubt`. */
function salesSince(line, from, date) {
  const rows = salesByKey().get(keyOf(line)) ?? [];
  const known = total(rows.filter((row) => row.date >= from && row.date < date));
  const [days, unknown] = [daysBetween(from, date), daysUnknown(line.site, from, date)];
  // Two exports of one day differ by some of its sales, and a week's total does not split.
  const unsplit = days ? days % (salesSpan()?.step ?? 1) : 1;
  const rate = dailySales(itemAt(line) ?? line);
  return { sold: known + unknown * rate, doubt: (unknown + unsplit) * rate };
}

export const exported = memo(
  () => [stockLines(), state.imported, salesByKey(), stockDate(), fileDate("receipts")],
  (lines, _imported, _sales, date, receiptsDate) => {
    const stock = byKey(lines);
    const numbers = importedRows("receipt_numbers");
    const receipts = groupBy(
      importedRows("receipts").map((receipt, index) => ({ ...receipt, number: numbers[index] })),
    );
    if (receiptsDate && receiptsDate < date) {
      for (const [key, rows] of receipts) receipts.set(key, stillOpen(rows, stock.get(key), date));
    }
    const sales = (line, from) => salesSince(line, from, date);
    return { date, fingerprint: state.files.stock?.fingerprint, stock, receipts, sales };
  },
);

// How much of each sent order the ERP's exports show. The page counts the rest as on its way, so
// that it is neither ordered twice nor counted twice. docs/page.md gives the rules in words.
//
// An order's line keeps the SKU's figures from when it was sent. Stock on hand and on order, less
// backorders, falls only by sales and rises only by new orders: receiving an older order moves
// stock from one term to another. So its rise, with the sales added back, is what the ERP has
// booked since, whether as on order or as received.

import { groupBy, keyOf, tidy, total } from "../rows.js";

// Breakage and recounts move stock too. A rise this near to none or all of a line is taken as that.
const NEARLY = 0.15;

const clamp = (value, most) => Math.max(0, Math.min(value, most));
const spelling = (number) => (number ?? "").trim().toLowerCase();

/** The exports' figures for one SKU. Open orders date the stock's on_order: the larger holds. */
export function figuresOf(key, exported) {
  const { on_hand = 0, on_order = 0, backorders = 0 } = exported.stock.get(key) ?? {};
  const onOrder = Math.max(on_order, total(exported.receipts.get(key) ?? []));
  return { onHand: on_hand, onOrder, backorders };
}

export const dueOn = (date, key, exported) =>
  total((exported.receipts.get(key) ?? []).filter((receipt) => receipt.date === date));

function raise(finding, shown, evidence) {
  const quantity = tidy(clamp(shown, finding.line.quantity));
  if (quantity > finding.shown) Object.assign(finding, { shown: quantity, evidence });
}

/** What needs no sums: the planner's word, an earlier day's finding, the order's number. */
function findDirectly(finding, exported) {
  const { order, line, key } = finding;
  if (line.verdict) {
    if (line.verdict === "shown") finding.shown = line.quantity;
    finding.evidence = "planner";
    return;
  }
  const known = [...order.numbers, ...(order.erpNumbers ?? "").split(/[,;]/)];
  const numbers = new Set(known.map(spelling).filter(Boolean));
  const named = (exported.receipts.get(key) ?? []).filter((receipt) =>
    numbers.has(spelling(receipt.number)),
  );
  // An export from before that finding does not hold what was found.
  if (line.seen?.date <= exported.date) raise(finding, line.seen.quantity, line.seen.evidence);
  raise(finding, total(named), "number");
}

/** A new open order of just this size, due on just this day. */
function findByDueDate(finding, others, exported) {
  const { line, key } = finding;
  const sameDay = others.filter((other) => other.line.arrives === line.arrives);
  const added = dueOn(line.arrives, key, exported) - line.before.dueThen;
  if (tidy(added - shownSince(finding, sameDay)) === line.quantity) {
    raise(finding, line.quantity, "due_date");
  }
}

/** What other orders of the SKU have added to the exports since this one was sent. */
function shownSince({ order, line }, others) {
  return total(others, (other) => {
    if (other.order.sequence > order.sequence) return other.shown;
    const unseenThen = line.before.onItsWay[other.order.id] ?? 0;
    return Math.max(0, unseenThen - (other.line.quantity - other.shown));
  });
}

/** The rise in what is on order, the rise in all stock, and how far that could be wrong. */
function rises(finding, others, exported) {
  const { order, line, key } = finding;
  const [now, then] = [figuresOf(key, exported), line.before];
  const theirs = shownSince(finding, others);
  const owed = now.backorders - then.backorders;
  const sameExport = order.stock.fingerprint === exported.fingerprint && now.onHand === then.onHand;
  const sales = sameExport ? { sold: 0, doubt: 0 } : exported.sales(line, order.stock.date);
  const onOrder = now.onOrder - then.onOrder - theirs;
  const inAll = onOrder + now.onHand - then.onHand - owed + sales.sold;
  return { onOrder, inAll, doubt: sales.doubt + Math.abs(owed), room: now.onOrder };
}

/** A rise that is within `margin` of none or all of a line's `rest` is taken as that. */
function inWholePacks(rise, rest, margin, packSize) {
  if (rise >= rest - margin) return rest;
  return rise <= margin ? 0 : Math.round(rise / packSize) * packSize;
}

/** The lines of one order, judged together: a truck arrives whole, or it does not. */
function findBySums(findings, othersOf, exported) {
  const measured = findings.map((finding) => {
    const rise = rises(finding, othersOf(finding), exported);
    raise(finding, rise.onOrder, "on_order");
    return { finding, ...rise, rest: finding.line.quantity - finding.shown };
  });
  const open = measured.filter(({ rest }) => rest > 0);
  const gained = total(open, (one) => Math.min(one.inAll - one.finding.shown, 2 * one.rest));
  const restIsThere = gained > total(open, ({ rest }) => rest) / 2;
  for (const { finding, inAll, doubt, room, rest } of open) {
    const { line } = finding;
    // Before it is due, one line's rise on the shelf is likelier a recount than a delivery.
    const most = restIsThere || line.arrives <= exported.date ? line.quantity : room;
    const margin = Math.max(NEARLY * rest, doubt / 2);
    // A line that is small beside the doubt cannot speak for itself, and goes with its truck.
    const byItself = inWholePacks(inAll - finding.shown, rest, margin, line.packSize);
    const more = margin < rest / 2 ? byItself : restIsThere * rest;
    raise(finding, Math.min(finding.shown + more, most), doubt ? "estimate" : "stock");
  }
}

/**
 * A finding for each line of `orders`, which are listed oldest first: `shown` is what the exports
 * hold of it, `evidence` says how that is known, and `onItsWay` is what the page adds to them.
 *
 * `exported` has the exports' `date` and the stock file's `fingerprint`, `stock` and `receipts` by
 * key, and `sales(line, from)`: the units `sold` from that day to the stock's, and their `doubt`.
 */
export function reconcile(orders, exported) {
  const findings = orders.flatMap((order) =>
    order.lines.map((line) => ({ order, line, key: keyOf(line), shown: 0, evidence: null })),
  );
  const ofSku = groupBy(findings, ({ key }) => key);
  const othersOf = (finding) => ofSku.get(finding.key).filter((other) => other !== finding);
  const isOpen = ({ line, shown, order }) =>
    !line.verdict && shown < line.quantity && exported.date >= order.stock.date;

  for (const finding of findings) findDirectly(finding, exported);
  for (const finding of findings.filter(isOpen)) {
    findByDueDate(finding, othersOf(finding), exported);
  }
  for (const lines of groupBy(findings.filter(isOpen), ({ order }) => order).values()) {
    findBySums(lines, othersOf, exported);
  }
  return findings.map((finding) => {
    const { line, shown } = finding;
    const onItsWay = line.verdict === "cancelled" ? 0 : tidy(line.quantity - shown);
    return { ...finding, onItsWay, overdue: onItsWay > 0 && line.arrives < exported.date };
  });
}

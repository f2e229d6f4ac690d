// The ledger of orders. One that was only downloaded or printed is a draft, and is not counted.

import { addDays, later } from "../dates.js";
import { memo } from "../memo.js";
import { distinct, groupBy, keyOf, placeOf, total } from "../rows.js";
import { fileDate, importedRows, itemAt } from "../setup/given.js";
import { state, today, update } from "../state.js";
import { dropPins } from "./edits.js";
import { exported } from "./exports.js";
import { dueOn, figuresOf, reconcile } from "./reconcile.js";

// How long an order stays in the list once it has arrived, and an estimate stays open to change.
const [KEPT_DAYS, ESTIMATE_DAYS] = [35, 7];

const withStatus = (status) => state.ledger.orders.filter((order) => order.status === status);

const findings = memo(
  () => [exported(), ...withStatus("sent")],
  (exports, ...sent) => reconcile(sent, exports),
);

export const findingsByOrder = memo(
  () => [findings()],
  (all) => groupBy(all, ({ order }) => order),
);

export const findingsByKey = memo(
  () => [findings()],
  (all) => groupBy(all, ({ key }) => key),
);

export const sentToday = (lane) =>
  withStatus("sent").filter((order) => order.lane === lane && order.date === today());

/** Drafts of earlier days. The planner may have sent one without saying so. */
export const unconfirmedDrafts = () => withStatus("draft").filter(({ date }) => date !== today());

export const draftOf = (lane) =>
  withStatus("draft").find((order) => order.lane === lane && order.date === today());

/** The lanes that have sent today's order, with their SKUs. Nothing more is loaded for those. */
export const doneToday = () => state.ledger.done.filter(({ date }) => date === today());

const setLedger = (fields) => update({ ledger: { ...state.ledger, ...fields } });

const withOrder = (order) =>
  [...state.ledger.orders.filter(({ id }) => id !== order.id), order].sort(
    (a, b) => a.sequence - b.sequence,
  );

/** TL-0009 is followed by TL-0010. */
const numberAfter = (number) =>
  number.replace(/\d+$/, (digits) => String(BigInt(digits) + 1n).padStart(digits.length, "0"));

/** An order for each truck and stop, as the service writes them. */
export const stopsOf = (trucks) =>
  trucks.flatMap((truck, index) =>
    [...groupBy(truck.lines, ({ site }) => site)].map(([site, lines]) => ({
      truck: index + 1,
      arrives: truck.arrives,
      site,
      lines,
    })),
  );

/** `count` numbers from `first`, passing over any that an open or earlier order has. */
function freeNumbers(first, count, draft) {
  const others = state.ledger.orders.filter((order) => order !== draft);
  const used = [...others.flatMap((order) => order.numbers), ...importedRows("receipt_numbers")];
  const taken = new Set(distinct(used).map((number) => number.trim().toLowerCase()));
  const numbers = [];
  for (let number = first; numbers.length < count; number = numberAfter(number)) {
    if (!taken.has(number.toLowerCase())) numbers.push(number);
  }
  return numbers;
}

/** Each SKU's total, with what the exports and earlier orders held of it just before. */
function linesOf(trucks) {
  const loaded = trucks.flatMap(({ lines, arrives }) =>
    lines.map((line) => ({ ...line, arrives })),
  );
  return [...groupBy(loaded)].map(([key, lines]) => {
    const arrives = lines.map((line) => line.arrives).reduce(later);
    const unseen = (findingsByKey().get(key) ?? []).filter(({ onItsWay }) => onItsWay);
    const before = {
      ...figuresOf(key, exported()),
      dueThen: dueOn(arrives, key, exported()),
      onItsWay: Object.fromEntries(unseen.map(({ order, onItsWay }) => [order.id, onItsWay])),
    };
    const packSize = itemAt(lines[0]).pack_size ?? 1;
    return { ...placeOf(lines[0]), quantity: total(lines), packSize, arrives, before };
  });
}

/** Today's trucks of a planned lane as a draft. One of the same day keeps its numbers. */
export function orderFor(lane, firstNumber) {
  const draft = draftOf(lane.id);
  const trucks = lane.trucks.map(({ arrives, name, space, weight, lines }) => ({
    arrives,
    name,
    space,
    weight,
    lines: lines.map((line) => ({ ...placeOf(line), quantity: line.quantity, packs: line.packs })),
  }));
  const lines = linesOf(trucks);
  const first = firstNumber ?? draft?.numbers[0] ?? state.ledger.nextNumber;
  const numbers = freeNumbers(first, stopsOf(trucks).length, draft);
  const isAlike = (field, value) => JSON.stringify(draft?.[field]) === JSON.stringify(value);
  return {
    id: draft?.id ?? Math.random().toString(36).slice(2),
    sequence: (state.ledger.orders.at(-1)?.sequence ?? 0) + 1,
    status: "draft",
    lane: lane.id,
    supplier: lane.supplier,
    date: today(),
    numbers,
    // The same file again keeps its control number, by which a partner knows it for a repeat.
    controlNumber:
      isAlike("trucks", trucks) && isAlike("numbers", numbers) ? draft.controlNumber : undefined,
    stock: { date: exported().date, fingerprint: exported().fingerprint },
    supplyFingerprint: state.files.supply?.fingerprint,
    items: lines.map((line) => {
      const { name, unit, unit_cost, unit_weight } = itemAt(line);
      return { ...placeOf(line), name, unit, unit_cost, unit_weight };
    }),
    trucks,
    lines,
  };
}

/** Enter a draft in the ledger, or replace an order that is there. */
export function record(order, fields = {}) {
  const nextNumber =
    order.status === "draft" ? numberAfter(order.numbers.at(-1)) : state.ledger.nextNumber;
  setLedger({ orders: withOrder(order), nextNumber, ...fields });
}

/** `places` are the lane's SKUs, for an order of today. */
export function markSent(draft, places = []) {
  const done = places.length ? [{ lane: draft.lane, date: today(), places }] : [];
  dropPins(places);
  setLedger({
    orders: withOrder({ ...draft, status: "sent" }),
    nextNumber: places.length ? numberAfter(draft.numbers.at(-1)) : state.ledger.nextNumber,
    done: [...doneToday(), ...done],
  });
}

const doneWithout = (lane) => doneToday().filter((done) => done.lane !== lane);

/** By its SKUs and not by its name, which may have been changed since. */
export function doneOn(lane) {
  const keys = new Set(lane.items.map(keyOf));
  return doneToday().filter(({ places }) => places.some((place) => keys.has(keyOf(place))));
}

/** Let the lane load a further truck today. What was sent still counts. */
export function reopenLane(lane) {
  const its = doneOn(lane);
  setLedger({ done: doneToday().filter((done) => !its.includes(done)) });
}

export const withdraw = (order) =>
  setLedger({
    orders: state.ledger.orders.filter(({ id }) => id !== order.id),
    done: order.date === today() && order.status === "sent" ? doneWithout(order.lane) : doneToday(),
  });

/** The planner's word on some lines: "shown", "on_its_way", "cancelled", or none. */
export function judge(order, lines, verdict) {
  const keys = new Set(lines.map(keyOf));
  const judged = (line) => (keys.has(keyOf(line)) ? { ...line, verdict, seen: undefined } : line);
  record({ ...order, lines: order.lines.map(judged) });
}

/** The supplier has confirmed another day. */
export const redate = (order, arrives) =>
  record({
    ...order,
    lines: order.lines.map((line) => ({
      ...line,
      arrives,
      before: { ...line.before, dueThen: dueOn(arrives, keyOf(line), exported()) },
    })),
  });

/**
 * Before a later day's `files` replace the present ones, keep what these showed. Once the ERP has
 * shown a line it has the last word: if it then cancels the line, the page does not revive it.
 */
export function keepFindings(files) {
  const { date } = exported();
  const latest = later(date, fileDate("receipts") ?? date);
  if (![files.stock, files.receipts].some((file) => file?.date > latest)) return;
  const kept = ({ line, shown, evidence }) => {
    const isFirm = evidence !== "estimate" || addDays(line.arrives, ESTIMATE_DAYS) <= date;
    const isNews = !line.verdict && isFirm && shown > (line.seen?.quantity ?? 0);
    return isNews ? { ...line, seen: { quantity: shown, evidence, date } } : line;
  };
  const orders = state.ledger.orders.flatMap((order) => {
    const found = findingsByOrder().get(order);
    if (!found) return [order];
    const isPast = ({ line, onItsWay }) => !onItsWay && addDays(line.arrives, KEPT_DAYS) < date;
    return found.every(isPast) ? [] : [{ ...order, lines: found.map(kept) }];
  });
  state.ledger = { ...state.ledger, orders };
}

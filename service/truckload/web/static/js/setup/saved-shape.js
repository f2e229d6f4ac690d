// The shape of a saved set-up. A damaged file is refused before it can replace a sound set-up.

import { isDay } from "../dates.js";
import { blankSettings, blankTruck } from "../state.js";
import { TABLES } from "./tables.js";

const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** Where `value` first departs from `shape`, or null. A shape is a test, `[shape]` or fields. */
export function misfit(value, shape, place = "") {
  if (typeof shape === "function") return shape(value) ? null : place;
  if (Array.isArray(shape) ? !Array.isArray(value) : !isObject(value)) return place;
  for (const name of Array.isArray(shape) ? value.keys() : Object.keys(shape)) {
    const inner = Array.isArray(shape) ? shape[0] : shape[name];
    const found = misfit(value[name], inner, `${place}/${name}`);
    if (found !== null) return found;
  }
  return null;
}

const text = (value) => typeof value === "string";
const flag = (value) => typeof value === "boolean";
const number = Number.isFinite;
const maybe = (shape) => (value) => (value ?? null) === null || misfit(value, shape) === null;
const each = (shape) => (value) => isObject(value) && !misfit(Object.values(value), [shape]);
const all = (names, shape) => Object.fromEntries(names.map((name) => [name, shape]));
const some = (shape) => (value) => value?.length > 0 && misfit(value, [shape]) === null;
const base64 = (value) => text(value) && value.length % 4 === 0 && !/[^A-Za-z0-9+/=]/.test(value);

const texts = (...names) => all(names, maybe(text));

const place = { sku: text, ...texts("site", "name", "unit", "supplier") };
export const PLACES = [place];
const dated = { ...place, date: isDay, quantity: number };

const lane = {
  ...all(["name", "supplier", "stop_cost", "max_trucks"], text),
  ...all(["lead_time", "lead_time_sd", "review_period"], text),
  ...all(["dispatch_days", "receiving_days"], maybe([text])),
  sites: [text],
  closed: [isDay],
  trucks: some(all(Object.keys(blankTruck()), text)),
};

const order = {
  id: text,
  sequence: number,
  status: text,
  lane: text,
  date: isDay,
  numbers: [text],
  ...texts("supplier", "erpNumbers"),
  stock: { date: isDay },
  items: [place],
  trucks: some({ ...texts("name"), arrives: isDay, lines: [{ ...place, quantity: number }] }),
  lines: [
    {
      ...place,
      quantity: number,
      packSize: number,
      arrives: isDay,
      before: { ...all(["onHand", "onOrder", "backorders", "dueThen"], number), onItsWay: {} },
      seen: maybe({ quantity: number, date: isDay }),
    },
  ],
};

export const SAVED_PARTS = {
  identity: { id: text, name: text },
  settings: { ...all(Object.keys(blankSettings()), text), network: flag },
  lanes: some(lane),
  partners: [all(["lane", "format", "sender", "receiver"], text)],
  files: (files) =>
    each({ name: text, date: isDay, base64 })(files) &&
    Object.keys(files).every((table) => Object.hasOwn(TABLES, table)),
  fileOptions: each(maybe({})),
  fileFlags: {},
  knownFiles: [{ fingerprint: text, date: isDay }],
  earlierSales: [dated],
  opened: maybe({ items: [place], stock: [place], problem: {}, truck: {}, search: {} }),
  typedStock: { date: maybe(isDay), lines: [{ ...place, typed: each(text) }] },
  edits: {
    pins: [dated],
    promotions: [{ ...place, date: isDay, until: isDay }],
    overrides: [{ ...dated, days: [{ date: isDay, quantity: number }] }],
    keptSales: [{ ...place, date: isDay }],
  },
  ledger: {
    orders: [order],
    nextNumber: text,
    nextControlNumber: number,
    done: [{ lane: text, date: isDay, places: [place] }],
  },
};

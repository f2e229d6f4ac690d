// The tables that the page reads, and how to tell which one a dropped file is.

import { state } from "../state.js";

/** `words` are those of a file's name that suggest the table. The first table to match is taken. */
export const TABLES = {
  items: {
    title: "Items",
    hint: "A row for each SKU, with its cost. Pack size, unit and weight are optional.",
    words: /\b(items?|products?|articles?|materials?|skus)\b/,
  },
  sales: {
    title: "Sales",
    hint: "SKU, date and quantity, or an EDI report. Demand is forecast from it.",
    words: /\b(sales|history|invoices?)\b/,
  },
  stock: {
    title: "Stock",
    hint: "SKU, on hand and on order, or an EDI report. Without a file it can be typed.",
    words: /\b(stock|inventory|on ?hand)\b/,
  },
  receipts: {
    title: "Open orders",
    hint: "Your purchase orders: SKU, due date, quantity, and the order's number if you have it.",
    words: /\b(receipts|purchases?|pos?|incoming|open orders)\b/,
  },
  orders: {
    title: "Customer orders",
    hint: "Firm orders on top of the forecast: SKU, date and quantity.",
    words: /\b(customer|sales) orders?\b/,
  },
  events: {
    title: "Promotions",
    hint: "Past and coming: a date, and a SKU, name, price or promotion.",
    words: /\b(events?|promos?|promotions?|prices)\b/,
  },
  own_forecast: {
    title: "Your forecast",
    hint: "Your own expected sales: SKU, date and quantity.",
    words: /\bforecasts?\b/,
  },
  supply: {
    title: "Supply",
    hint: "What becomes available to all lanes together: SKU, date and quantity.",
    words: /\b(supply|production)\b/,
    network: true,
  },
  lanes: {
    title: "Lanes",
    hint: "A row for each lane. It fills in the lanes below, where they can be changed.",
    words: /\b(lanes?|routes?)\b/,
    network: true,
  },
};

/** These show one moment, so they go out of date. */
export const DATED_TABLES = ["stock", "receipts", "orders", "supply"];

export const tablesInUse = () =>
  Object.keys(TABLES).filter((table) => state.settings.network || !TABLES[table].network);

/** A file's name without its numbers and its extension, which stays the same from day to day. */
const stem = (name) =>
  name
    .replace(/\.\w+$/, "")
    .toLowerCase()
    .replace(/[^\p{L}]+/gu, " ")
    .trim();

export const isEdi = (text) => /^\W{0,4}(ISA\W|UNA.{6}|UNB\+|UNH\+|ST\*852\*)/s.test(text);

function ediTables(text) {
  const has = (...patterns) => patterns.some((pattern) => pattern.test(text));
  return [
    has(/\bZA\W(QS|Q1|TS|QW)\b/, /\bSLSRPT\b/) && "sales",
    has(/\bZA\W(QA|OH|QE)\b/, /\bINVRPT\b/) && "stock",
  ].filter(Boolean);
}

function byWords(name) {
  const found = Object.keys(TABLES).filter((table) => TABLES[table].words.test(stem(name)));
  // "Sales orders" are not sales, and "item stock" is not the items.
  if (found.includes("orders")) return ["orders"];
  return found.length > 1 ? found.filter((table) => table !== "items") : found;
}

/** The tables that `file` fills. None where that is not sure: a wrong guess would misorder. */
export function tablesOf(file, text) {
  if (file.edi) return ediTables(text);
  const held = (alike) => Object.keys(state.files).filter((table) => alike(state.files[table]));
  const guesses = [
    held((old) => stem(old.name) && stem(old.name) === stem(file.name)),
    byWords(file.name),
    held((old) => old.firstLine && old.firstLine === file.firstLine),
  ];
  return guesses.find((tables) => tables.length === 1) ?? [];
}

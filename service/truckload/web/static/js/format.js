// Figures as a planner reads them, and numbers as a planner types them.

import { state } from "./state.js";

const formats = new Map();

export function fixed(value, decimals = 0) {
  if (!formats.has(decimals)) {
    const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
    formats.set(decimals, new Intl.NumberFormat("en", { ...digits, signDisplay: "negative" }));
  }
  return formats.get(decimals).format(value);
}

/** The decimals that show three digits of `value`. */
export const decimalsFor = (value) =>
  value ? Math.min(8, Math.max(0, 2 - Math.floor(Math.log10(Math.abs(value))))) : 0;

/** Three digits or the whole number, without trailing zeros. */
export const figure = (value) =>
  fixed(value, decimalsFor(value))
    .replace(/(\.\d*?)0+$/, "$1")
    .replace(/\.$/, "");

/** Rounded up, so that a simulated figure never looks exact. */
export const roundedUp = (value, decimals) => Math.ceil(value * 10 ** decimals) / 10 ** decimals;

/** Of two figures as they are shown, so that a reader's own subtraction agrees. */
export const difference = (a, b, decimals) =>
  Number(a.toFixed(decimals)) - Number(b.toFixed(decimals));

/** Cents below a thousand, and more where they would show under three digits. */
export const moneyDecimals = (value) =>
  Math.abs(value) >= 1000 ? 0 : Math.max(2, decimalsFor(value));

export function currencyPrefix() {
  // It is typed freely, and goes into charts that read markup.
  const currency = state.settings.currency.trim().replace(/[<>&]/g, "");
  return /\p{L}$/u.test(currency) ? `${currency}\u00a0` : currency;
}

export const money = (value, decimals = moneyDecimals(value)) =>
  currencyPrefix() + fixed(value, decimals);

/** Only the whole shows as 100%. */
export function percent(share, decimals = 1) {
  const nearlyAll = 100 - 10 ** -decimals;
  const shown = 100 * share;
  return shown > nearlyAll && share < 1 - 1e-9
    ? `>${fixed(nearlyAll, decimals)}%`
    : `${fixed(shown, decimals)}%`;
}

export const count = (number, noun) => `${figure(number)} ${noun}${number === 1 ? "" : "s"}`;

/** Stock as it is counted: whole where it is, and with up to two decimals where it is not. */
export const amount = (value) => fixed(value, 2).replace(/\.?0+$/, "");

/** An expected quantity. Its decimals would mean nothing, unless it is small. */
export const about = (value) => amount(Number(value.toFixed(Math.abs(value) < 10 ? 1 : 0)));

export const signed = (value, show) => (value < 0 ? `−${show(-value)}` : `+${show(value)}`);

export const timeUnit = () => state.settings.time_unit;

export const perTime = () => `a ${timeUnit()}`;

export const costUnit = () => `${state.settings.currency} per ${timeUnit()}`.trim();

export const listed = (words) => new Intl.ListFormat("en-GB").format(words);

/** The first few, and how many more there are. */
export const someOf = (words, most = 5) =>
  listed(
    words.length > most
      ? [...words.slice(0, most - 1), `${fixed(words.length - most + 1)} more`]
      : words,
  );

/** `{value}`, `{fault}`, or `{}` for a blank. A comma is a decimal mark, unless it may not be. */
export function readNumber(text) {
  const typed = text.trim();
  if (!typed) return {};
  if (/^-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(typed)) {
    return { fault: "Leave out the comma for thousands, or use a point for decimals." };
  }
  const value = Number(typed.replace(",", "."));
  const isNumber = /^-?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$/i.test(typed) && Number.isFinite(value);
  return isNumber ? { value } : { fault: "Enter a number, such as 12 or 2.5." };
}

/** How full a truck is. A last few kilograms are of no interest. */
export const fullness = (share) => `${fixed(100 * share)}%`;

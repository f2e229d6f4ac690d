// Days and the service's sentences, as the daily views say them.

import { dayAndMonth, fullDay, isDay, shortDay } from "../dates.js";
import { itemLabel } from "../setup/given.js";
import { periodDays, today } from "../state.js";
import { plain } from "../words.js";

/** A day of this year needs no year. */
export const nearDay = (date) =>
  (date.slice(0, 4) === today().slice(0, 4) ? shortDay : fullDay)(date);

/** The day, or the week that begins on it. */
export const periodName = (date) =>
  periodDays() === 1 ? shortDay(date) : `Week of ${dayAndMonth(date)}`;

export function onDay(date) {
  if (periodDays() === 1) return date === today() ? "today" : `on ${shortDay(date)}`;
  return date === today() ? "this week" : `in the week of ${dayAndMonth(date)}`;
}

/** A sentence with the page's dates, and with pins for locks. A SKU is left as it is. */
export const inPageWords = (sentence) =>
  plain(sentence).replace(/SKU \S+|\b\d{4}-\d\d-\d\d\b|\blocked\b/g, (word) => {
    if (word === "locked") return "pinned";
    return isDay(word) ? nearDay(word) : word;
  });

/** A lane's reason without the verdict that it opens with, and with its items' names. */
export function reasonInWords({ reason, items }, itemOf) {
  const cause = reason.replace(/^(Send|Wait)[^:]*: /, "");
  // Short codes such as "1" or "a" are words of the sentence too.
  const named = items.map(itemOf).filter(({ sku, name }) => name && sku.length > 3);
  const names = new Map(named.map((item) => [item.sku, itemLabel(item)]));
  const words = cause.split(" ").map((word) => names.get(word) ?? word);
  const opensWithSku = items.some(({ sku }) => cause.startsWith(`${sku} `));
  return opensWithSku ? words.join(" ") : inPageWords(words.join(" "));
}

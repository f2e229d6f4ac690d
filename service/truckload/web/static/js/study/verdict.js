// What a comparison shows, said without claiming more than its intervals allow.

import { difference, figure, listed, money, moneyDecimals, perTime, roundedUp } from "../format.js";
import { PLANS } from "../words.js";

const nameOf = (result) => PLANS[result.policy.type].name;

/** The least that any of these policies spends on trucks. Choosing among them cannot change it. */
export const sharedCost = (results) => Math.min(...results.map((result) => result.cost.ordering));

/** The results from the cheapest up. Equal costs keep the service's order, simplest first. */
export const ranked = (answer) =>
  Object.values(answer.results).sort(
    (a, b) =>
      (b.policy.type === answer.best) - (a.policy.type === answer.best) ||
      a.cost.total - b.cost.total,
  );

/** Enough decimals to show the part of the cost that differs between policies. */
export function costDecimals(answer) {
  const results = ranked(answer);
  return moneyDecimals(results[0].cost.total - sharedCost(results));
}

const margin = (a, b) => Math.hypot(a.ci95, b.ci95);

export const tied = (a, b) =>
  Math.abs(a.cost.total - b.cost.total) <= margin(a, b) + 1e-9 * a.cost.total;

export function verdict(answer) {
  const [best, ...others] = ranked(answer);
  const decimals = costDecimals(answer);
  const amount = (cost) => {
    const least = 10 ** -decimals;
    const shown = cost > 0 && cost < least / 2 ? `under ${money(least, decimals)}` : null;
    return `${shown ?? money(cost, decimals)} ${perTime()}`;
  };
  const saving = (other) => {
    const saved = other.cost.total - best.cost.total;
    const part = figure(Number(((100 * saved) / other.cost.total).toPrecision(2)));
    const shown = difference(other.cost.total, best.cost.total, decimals) || saved;
    return `${amount(shown)} (${part}%) less than ${nameOf(other)}`;
  };
  const equals = others.filter((other) => tied(best, other));
  const beaten = others.find((other) => !tied(best, other));
  const cost = amount(best.cost.total);
  if (!others.length) return { headline: `${nameOf(best)} costs ${cost}.`, detail: "" };
  if (!equals.length) {
    return {
      headline: `${nameOf(best)} is cheapest: ${saving(beaten)}.`,
      detail: `It costs ${cost} in all.`,
    };
  }
  const names = listed([best, ...equals].map(nameOf));
  const widest = Math.max(...equals.map((other) => margin(best, other)));
  const rest = beaten ? ` ${nameOf(best)} costs ${saving(beaten)}.` : "";
  if (!widest) return { headline: `${names} cost the same: ${cost}.`, detail: rest.trim() };
  const noise = amount(roundedUp(widest, decimals));
  return {
    headline: `${names} are too close to call, at about ${cost}.`,
    detail: `They differ by less than the simulation's margin of ${noise}.${rest}`,
  };
}

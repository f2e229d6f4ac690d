// Each policy's cost as a stacked bar: once whole, and once without what they all pay for trucks.

import { costUnit, money, perTime } from "../../format.js";
import { card, h, legend } from "../../parts/dom.js";
import { costDecimals, ranked, sharedCost } from "../../study/verdict.js";
import { PLANS } from "../../words.js";
import { axis, chart, INK } from "./plotly.js";

function bars(answer, base, description) {
  const [results, decimals] = [ranked(answer), costDecimals(answer)];
  const names = results.map((result) => PLANS[result.policy.type].name);
  const colours = results.map((result) => PLANS[result.policy.type].colour);
  const part = (name, costOf, marker) => ({
    type: "bar",
    orientation: "h",
    y: names,
    x: results.map(({ cost }) => costOf(cost)),
    hovertext: results.map(({ cost }) => `${name}: ${money(costOf(cost), decimals)} ${perTime()}`),
    hoverinfo: "text",
    marker,
  });
  const hatched = { shape: "/", size: 6, solidity: 0.45, fgcolor: colours, bgcolor: "#fff" };
  const short = part("Running short", (cost) => cost.backorder + cost.shortage, {
    color: colours,
    pattern: hatched,
  });
  const totals = results.map((result) => result.cost.total - base);
  if (results.some((result) => result.ci95)) {
    short.error_x = {
      array: results.map((result) => result.ci95),
      color: INK,
      thickness: 1.5,
      width: 0,
    };
  }
  const traces = [
    part(base ? "Extra trucks" : "Trucks", (cost) => cost.ordering - base, { color: "#c9d0da" }),
    part("Holding stock", (cost) => cost.holding, { color: colours }),
    short,
  ];
  const bound = answer.lower_bound - base;
  const line = { color: INK, width: 1.5, dash: "dash" };
  const widest = Math.max(...results.map((result, row) => totals[row] + result.ci95));
  const labels = totals.map((total, row) => ({
    xref: "paper",
    x: 1,
    xanchor: "left",
    y: names[row],
    text: money(total, decimals),
  }));
  const boundLabel = {
    x: bound,
    xanchor: bound > widest / 2 ? "right" : "left",
    yref: "paper",
    y: 1,
    yanchor: "bottom",
    text: `Lower bound ${money(bound, decimals)}`,
  };
  return chart(description, traces, {
    height: 92 + 42 * results.length,
    barmode: "stack",
    bargap: 0.38,
    margin: { l: 10, r: 16 + 9 * money(Math.max(...totals), decimals).length, t: 26, b: 10 },
    xaxis: axis(`Cost, ${costUnit()}`, { range: [0, 1.02 * widest || 1] }),
    yaxis: axis("", { autorange: "reversed", showgrid: false, ticklabelstandoff: 8 }),
    shapes:
      bound > 0 ? [{ type: "line", x0: bound, x1: bound, yref: "paper", y0: 0, y1: 1, line }] : [],
    annotations: [...labels, ...(bound > 0 ? [boundLabel] : [])].map((label) => ({
      ...label,
      showarrow: false,
    })),
  });
}

export function costBars(answer) {
  const results = ranked(answer);
  const shared = sharedCost(results);
  const trucks = `${money(shared, costDecimals(answer))} ${perTime()}`;
  const key = (first) =>
    legend(["trucks", first], ["holding", "Holding stock"], ["short", "Running short"]);
  return h(
    "div.columns",
    card(
      "Total cost",
      "No policy at all can cost less than the lower bound.",
      bars(answer, 0, "Each policy's total cost, with the lower bound"),
      key("Trucks"),
    ),
    card(
      "The part that a policy changes",
      `The total, less the ${trucks} that all of them pay for trucks.`,
      bars(answer, shared, "Each policy's cost beyond the trucks that all of them pay for"),
      key("Extra trucks"),
    ),
  );
}

// Each policy's cost as one term of supply changes.

import {
  costUnit,
  currencyPrefix,
  difference,
  figure,
  fixed,
  listed,
  money,
  perTime,
  roundedUp,
} from "../../format.js";
import { badge, card, h, legend } from "../../parts/dom.js";
import { planLabel } from "../../parts/fields.js";
import { warnings } from "../../parts/notices.js";
import { table } from "../../parts/table.js";
import { study } from "../../study/problem.js";
import { TERMS, valueNow } from "../../study/terms.js";
import { costDecimals, tied } from "../../study/verdict.js";
import { PLANS, POLICY_TYPES, plain } from "../../words.js";
import { axis, chart } from "./plotly.js";

const lowest = ({ result }) => result.results[result.best].cost.total;

function curves(field, points, types, base, title) {
  const decimals = costDecimals(points[0].result);
  const traces = types.map((type) => {
    const { name, colour, marker } = PLANS[type];
    const found = points.filter(({ result }) => result.results[type]);
    const costs = found.map((point) => point.result.results[type].cost.total - base(point));
    return {
      x: found.map(({ value }) => value),
      y: costs,
      mode: "lines+markers",
      line: { color: colour, width: 2 },
      marker: { symbol: marker, size: 9 },
      error_y: {
        array: found.map(({ result }) => result.results[type].ci95),
        color: colour,
        thickness: 1,
        width: 3,
      },
      hovertext: costs.map((cost) => `${name}: ${money(cost, decimals)} ${perTime()}`),
      hoverinfo: "text",
    };
  });
  const now = valueNow(field);
  const marked = now >= points[0].value && now <= points.at(-1).value;
  const line = { color: "#8d96a3", width: 1, dash: "dot" };
  return chart(
    `${title} against ${TERMS[field].name.toLowerCase()}, a curve for each policy`,
    traces,
    {
      height: 320,
      margin: { l: 10, r: 16, t: 24, b: 10 },
      xaxis: axis(`${TERMS[field].name}, ${TERMS[field].unit()}`, {
        tickvals: points.map(({ value }) => value),
      }),
      yaxis: axis(`${title}, ${costUnit()}`),
      shapes: marked
        ? [{ type: "line", x0: now, x1: now, yref: "paper", y0: 0, y1: 1, line, layer: "below" }]
        : [],
      annotations: marked
        ? [{ x: now, yref: "paper", y: 1, yanchor: "bottom", text: "Now", showarrow: false }]
        : [],
    },
  );
}

function held(field) {
  const others = Object.keys(TERMS).filter(
    (other) => other !== field && valueNow(other) !== undefined,
  );
  const value = (other) =>
    other === "truck.cost"
      ? currencyPrefix() + figure(valueNow(other))
      : `${figure(valueNow(other))} ${TERMS[other].unit()}`;
  return listed(others.map((other) => `${TERMS[other].name.toLowerCase()} (${value(other)})`));
}

function finding(field, points) {
  const term = (point) =>
    `${TERMS[field].name.toLowerCase()} of ${figure(point.value)} ${TERMS[field].unit()}`;
  const best = ({ result }) => result.results[result.best];
  const cheapest = points.reduce((a, b) => (lowest(b) < lowest(a) ? b : a));
  const now = points.find((point) => point.value === valueNow(field));
  const solved = points[0].result;
  const amount = (cost) => `${money(cost, costDecimals(solved))} ${perTime()}`;
  if (!now) return `Of these values, a ${term(cheapest)} costs least: ${amount(lowest(cheapest))}.`;
  if (tied(best(now), best(cheapest)))
    return `None of these values clearly beats your ${term(now)}.`;
  return `A ${term(cheapest)} would save ${amount(difference(lowest(now), lowest(cheapest), costDecimals(solved)))}.`;
}

function figures(field, points, types) {
  const solved = points.find(({ result }) => result);
  const decimals = costDecimals(solved.result);
  const cost =
    (type) =>
    ({ result }) => {
      const own = result?.results[type];
      if (!own) return "–";
      const margin = own.ci95 ? `± ${fixed(roundedUp(own.ci95, decimals), decimals)}` : "exact";
      return [
        h(tied(own, result.results[result.best]) ? "b" : "span", fixed(own.cost.total, decimals)),
        h("span.margin", margin),
      ];
    };
  const value = (point) =>
    h(
      "div.flagged",
      fixed(point.value, String(point.value).split(".")[1]?.length ?? 0),
      point.value === valueNow(field) && badge("Now"),
    );
  const columns = [
    { title: TERMS[field].name, unit: TERMS[field].unit(), text: true, cell: value },
    ...types.map((type) => ({ title: planLabel(type), unit: costUnit(), cell: cost(type) })),
  ];
  return card(
    "The figures",
    "Bold is the cheapest in its row, or too close to it to call. ± is the 95% interval of a simulated figure.",
    table("Cost at each value", columns, points),
  );
}

export function sweepReport({ field, points, warnings: notices }) {
  const solved = points.filter(({ result }) => result);
  const refused = points
    .filter(({ error }) => error)
    .map(({ value, error }) => ({
      code: "no_answer_for_a_value",
      message: `At ${value}: ${plain(error.detail)}`,
    }));
  const ofKind = (kind) =>
    solved.flatMap(({ value, result }) =>
      result.warnings
        .filter(({ code }) => code === kind)
        .map(({ code, message }) => ({ code, message: `At ${value}: ${message}` })),
    );
  const [incomparable, leftOut] = [ofKind("fits_no_truck"), ofKind("policy_left_out")];
  const cautions = warnings("sweep", [...refused, ...incomparable, ...leftOut, ...notices]);
  if (!solved.length) return cautions;
  const types = POLICY_TYPES.filter((type) => solved.some(({ result }) => result.results[type]));
  const targeted = study.problem.items.some((item) => item.fill_rate_target);
  const key = () => legend(...types.map(planLabel));
  return [
    h(
      "section.card.verdict",
      { id: "finding" },
      h(
        "h2",
        incomparable.length
          ? "Some values leave SKUs off the truck, so their costs do not compare."
          : finding(field, solved),
      ),
      h(
        "p.muted",
        `Every policy is optimised afresh at each value. Held as they are: ${held(field)}.`,
        targeted &&
          " The costs include the price that your service target implies, which is not cash.",
      ),
    ),
    cautions,
    h(
      "div.columns",
      card(
        "Total cost",
        "Trucks, holding and running short.",
        curves(field, solved, types, () => 0, "Cost"),
        key(),
      ),
      card(
        "Where the policies differ",
        "Cost above the cheapest policy at each value.",
        curves(field, solved, types, lowest, "Extra cost"),
        key(),
      ),
    ),
    figures(field, points, types),
  ];
}

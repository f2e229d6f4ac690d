// Step 4: each policy's cost as one term of supply changes.

import {
  costUnit,
  currencyPrefix,
  difference,
  figure,
  fixed,
  listed,
  money,
  perTime,
  readNumber,
  roundedUp,
  spaceUnit,
  timeUnit,
  weightUnit,
} from "../format.js";
import { axis, chart, legend } from "../parts/chart.js";
import { badge, card, empty, h, heading } from "../parts/dom.js";
import { form, planLabel, selectField, submit, textField } from "../parts/fields.js";
import { pending, unready, warnings } from "../parts/notices.js";
import { table } from "../parts/table.js";
import { setting } from "../plan/settings.js";
import { sweep } from "../plan/solving.js";
import { costDecimals, tied } from "../plan/verdict.js";
import { policyInUse, state, work } from "../state.js";
import { PLANS, POLICY_TYPES, plain } from "../words.js";
import { changed } from "../work.js";

const MOST_VALUES = 20;
const TERMS = {
  "truck.capacity": { name: "Truck size", setting: "capacity", unit: spaceUnit },
  "truck.cost": {
    name: "Truck cost",
    setting: "cost",
    unit: () => `${state.settings.currency} per truck`.trim(),
  },
  lead_time: { name: "Lead time", setting: "lead_time", unit: () => `${timeUnit()}s` },
  "truck.max_weight": { name: "Weight limit", setting: "max_weight", unit: weightUnit },
};

const today = (field) => setting(TERMS[field].setting);

function suggestion(field) {
  const centre =
    today(field) ?? (field === "truck.capacity" ? policyInUse()?.order_quantity : null);
  if (field === "lead_time" && centre < 4)
    return [...new Set([0, 1, 2, 4, 7, centre])].sort((a, b) => a - b).join("; ");
  if (!centre) return "";
  return [0.5, 0.75, 1, 1.25, 1.5]
    .map((times) => (times === 1 ? centre : Number((centre * times).toPrecision(3))))
    .join("; ");
}

const typedValues = () => state.whatIf.values[state.whatIf.field] ?? suggestion(state.whatIf.field);

function run() {
  const numbers = typedValues()
    .split(/,?[;\s]+/)
    .filter(Boolean)
    .map(readNumber);
  const values = [...new Set(numbers.map(({ value }) => value))].sort((a, b) => a - b);
  const valid =
    values.length && values.length <= MOST_VALUES && values.every((value) => value >= 0);
  state.whatIf.fault =
    !valid && `Enter 1 to ${MOST_VALUES} numbers with spaces between them, such as 10 20 30.`;
  if (valid) sweep({ field: state.whatIf.field, values });
  else changed();
}

function question() {
  const { field, fault, values } = state.whatIf;
  const chooser = selectField({
    id: "term",
    label: "Change",
    value: field,
    choices: Object.entries(TERMS).map(([value, { name }]) => [value, name]),
    set: (value) => {
      Object.assign(state.whatIf, { field: value, fault: null });
      changed();
    },
  });
  const set = (text) => {
    values[field] = text;
  };
  const list = textField({
    id: "values",
    label: "Values to try",
    unit: TERMS[field].unit(),
    value: typedValues(),
    fault,
    set,
  });
  return h(
    "section.card",
    form(run, h("div.inline", chooser, list, submit("run-sweep", "Show the costs"))),
  );
}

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
  const now = today(field);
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
    (other) => other !== field && today(other) !== undefined,
  );
  const value = (other) =>
    other === "truck.cost"
      ? currencyPrefix() + figure(today(other))
      : `${figure(today(other))} ${TERMS[other].unit()}`;
  return listed(others.map((other) => `${TERMS[other].name.toLowerCase()} (${value(other)})`));
}

function finding(field, points) {
  const term = (point) =>
    `${TERMS[field].name.toLowerCase()} of ${figure(point.value)} ${TERMS[field].unit()}`;
  const best = ({ result }) => result.results[result.best];
  const cheapest = points.reduce((a, b) => (lowest(b) < lowest(a) ? b : a));
  const now = points.find((point) => point.value === today(field));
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
      point.value === today(field) && badge("Now"),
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

function answer({ field, points, warnings: notices }) {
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
  const targeted = state.problem.items.some((item) => item.fill_rate_target);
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

export function render() {
  const top = heading(
    "What if",
    "See what another truck, price or lead time would do to the cost.",
  );
  if (unready()) return [top, unready()];
  const idle = empty(
    "Choose what to change",
    "Each value takes about as long as the comparison in step 2.",
  );
  return [
    top,
    question(),
    work.sweep.result ? answer(work.sweep.result) : (pending(work.sweep) ?? idle),
  ];
}

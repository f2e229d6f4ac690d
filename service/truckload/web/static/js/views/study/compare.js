// Which policy is best, and by how much.

import { fullDay } from "../../dates.js";
import {
  costUnit,
  count,
  decimalsFor,
  difference,
  fixed,
  money,
  percent,
  perTime,
  roundedUp,
  timeUnit,
} from "../../format.js";
import { badge, card, h, link } from "../../parts/dom.js";
import { planLabel, tick } from "../../parts/fields.js";
import { pending, warnings } from "../../parts/notices.js";
import { table } from "../../parts/table.js";
import { work } from "../../state.js";
import { policyInUse, savedPolicy, study } from "../../study/problem.js";
import { compare, policyWarnings, studyObstacle } from "../../study/solving.js";
import { costDecimals, ranked, tied, verdict } from "../../study/verdict.js";
import { commonUnit } from "../../units.js";
import { PLANS } from "../../words.js";
import { changed } from "../../work.js";
import { costBars } from "./cost-bars.js";
import { studyHeading, unready } from "./frame.js";
import { parameters } from "./parameters.js";
import { loadCharts } from "./plotly.js";

export function enter() {
  if (studyObstacle() || work.compare.status !== "idle") return;
  compare();
  loadCharts();
}

function choose(type) {
  study.chosen = type;
  changed();
}

function summary(answer) {
  const [best, decimals] = [answer.results[answer.best], costDecimals(answer)];
  const { headline, detail } = verdict(answer);
  const room = roundedUp(
    best.cost.total + best.ci95 - answer.lower_bound - 1e-9 * best.cost.total,
    decimals,
  );
  const bound =
    room > 0
      ? `No policy at all could save more than a further ${money(room, decimals)} ${perTime()}.`
      : "No policy at all could cost less.";
  return h(
    "section.card.verdict",
    { id: "verdict", style: { "--policy": PLANS[answer.best].colour } },
    h("h2", headline),
    h("p.muted", detail, " ", answer.lower_bound !== null && bound),
  );
}

const interval = (text, width, decimals) => [
  text,
  h("span.margin", width ? `± ${fixed(roundedUp(width, decimals), decimals)}` : "exact"),
];

function policyTable(answer) {
  const [results, decimals] = [ranked(answer), costDecimals(answer)];
  const [best] = results;
  const name = ({ policy }) => {
    const plan = PLANS[policy.type];
    const label = h(
      "span",
      planLabel(policy.type),
      h("span.symbol", plan.symbol),
      h("span.hint", plan.rule),
    );
    const checked = policy === policyInUse();
    return tick({
      id: `use-${policy.type}`,
      group: "policy",
      label,
      hidden: `Use ${plan.name}`,
      checked,
      set: () => choose(policy.type),
    });
  };
  const above = (result) => {
    if (!tied(best, result))
      return `+${fixed(difference(result.cost.total, best.cost.total, decimals), decimals)}`;
    return result === best
      ? badge("Lowest", "good")
      : badge(best.ci95 + result.ci95 ? "Too close" : "Same");
  };
  const trucksOf = ({ trucks_per_time, cost_ci95 }) => {
    const digits = decimalsFor(best.trucks_per_time);
    const shown = fixed(trucks_per_time, digits);
    // The rate's interval is that of its cost, so free trucks have none to show.
    const price = study.problem.truck.cost;
    return price ? interval(shown, cost_ci95.ordering / price, digits) : shown;
  };
  const columns = [
    { title: "Policy to use", text: true, cell: name },
    {
      title: "Total cost",
      unit: costUnit(),
      cell: (r) => interval(fixed(r.cost.total, decimals), r.ci95, decimals),
    },
    { title: "Above lowest", unit: costUnit(), cell: above },
    {
      title: "Fill rate",
      unit: `of ${commonUnit()}`,
      cell: (r) => interval(percent(r.fill_rate, 2), 100 * r.fill_rate_ci95, 2),
    },
    { title: "Trucks", unit: `per ${timeUnit()}`, cell: trucksOf },
    best.truck_utilization !== null && {
      title: "Truck use",
      unit: "of its limit",
      cell: (r) => `${fixed(100 * r.truck_utilization, 1)}%`,
    },
  ];
  const saved =
    savedPolicy() &&
    tick({
      id: "use-saved",
      group: "policy",
      label: `Keep the saved policy (${PLANS[savedPolicy().type].name})`,
      checked: !study.chosen,
      set: () => choose(null),
    });
  const notes = [
    "Fill rate is the share of units served straight from stock.",
    results.some((result) => result.ci95) && "± is the 95% interval of a simulated figure.",
    best.items.some((item) => item.implied_backorder_cost) &&
      "With a service target, running short is priced at what the target implies, so that part of the cost is not cash.",
  ];
  return card(
    "The policies",
    null,
    table("Policies", columns, results),
    saved,
    h("p.hint", notes.filter(Boolean).join(" ")),
  );
}

function basis() {
  if (!study.problem) return "Each policy is a fixed rule, with levels that an ERP can keep.";
  const skus = count(study.problem.items.length, "SKU");
  const source = study.fit
    ? `, with demand forecast from sales up to ${fullDay(study.fit.until)}`
    : "";
  return `Fixed rules that an ERP can keep. Long-run averages for ${skus}${source}.`;
}

export function render() {
  const answer = !studyObstacle() && work.compare.result;
  const top = studyHeading(
    "Compare the policies",
    basis(),
    answer && link("truck", "See this policy's truck", "secondary"),
  );
  if (!answer) return [top, unready() || pending(work.compare)];
  return [
    top,
    summary(answer),
    warnings("compare", policyWarnings()),
    costBars(answer),
    policyTable(answer),
    parameters(),
  ];
}

// What the daily plan would cost and serve under each value, beside the set-up as it is.

import {
  costUnit,
  difference,
  figure,
  fixed,
  money,
  moneyDecimals,
  percent,
  perTime,
  signed,
} from "../../format.js";
import { card, h, legend } from "../../parts/dom.js";
import { warnings } from "../../parts/notices.js";
import { table } from "../../parts/table.js";
import { VARIANTS } from "../../study/variants.js";

const haulage = ({ cost }) => cost.ordering + cost.lines;
const keeping = ({ cost }) => cost.holding + cost.waste;
const short = ({ cost }) => cost.backorder + cost.shortage;

export function variantsReport({ term, points }) {
  const [now, ...tried] = points.filter(({ error }) => !error);
  // A target's price of running short is not cash, and differs from one target to the next.
  const isTarget = term === "fill_rate_target";
  const parts = isTarget ? [haulage, keeping] : [haulage, keeping, short];
  const costOf = (point) => parts.reduce((sum, part) => sum + part(point), 0);
  const decimals = moneyDecimals(costOf(now));
  const cash = (value) => `${money(Math.abs(value), decimals)} ${perTime()}`;
  const extra = (a, b) => difference(costOf(a), costOf(b), decimals);

  function finding() {
    if (!tried.length) return "None of these values could be planned.";
    if (isTarget) {
      const [low, high] = [tried.length > 1 ? tried[0] : now, tried.at(-1)];
      const more = extra(high, low);
      return `A fill rate of ${percent(high.fillRate)} costs ${cash(more)} ${more < 0 ? "less" : "more"} than one of ${percent(low.fillRate)}.`;
    }
    const best = tried.reduce((a, b) => (costOf(b) < costOf(a) ? b : a));
    // A saving of less than one truck in the whole run may only be where its last truck falls.
    const oneTruck = now.cost.ordering / Math.max(1, now.trucksAWeek * now.weeks);
    return extra(best, now) < -oneTruck
      ? `Trucks on ${best.label.replace("Every", "every")} would save about ${cash(extra(best, now))}, at a fill rate of ${percent(best.fillRate)}.`
      : "None of these clearly beats the days that you have.";
  }

  const most = Math.max(...[now, ...tried].map(costOf)) || 1;
  const bar = (point) =>
    h(
      "div.parts",
      parts.map((part, index) =>
        h(`span.swatch.${["trucks", "holding", "short"][index]}`, {
          style: { width: `${(100 * part(point)) / most}%` },
        }),
      ),
    );
  const cost = (title, measure, minor = true) => ({
    title,
    unit: costUnit(),
    minor,
    cell: (point) => fixed(measure(point), decimals),
  });
  const columns = [
    { title: VARIANTS[term].name, text: true, cell: ({ label }) => h("b", label) },
    { title: "Fill rate", unit: "expected", cell: ({ fillRate }) => percent(fillRate) },
    {
      title: "Trucks",
      unit: "a week",
      minor: true,
      cell: ({ trucksAWeek }) => fixed(trucksAWeek, 1),
    },
    cost("Haulage", haulage),
    cost("Holding", keeping),
    !isTarget && cost("Running short", short),
    cost("Together", costOf, false),
    {
      title: "Change",
      unit: costUnit(),
      cell: (point) =>
        point === now ? "–" : signed(extra(point, now), (value) => fixed(value, decimals)),
    },
    { title: "", text: true, minor: true, cell: bar },
  ];
  const refused = points
    .filter(({ error }) => error)
    .map(({ label, error }) => ({
      code: "no_answer_for_a_value",
      message: `At ${label}: ${error.message}`,
    }));
  return [
    h(
      "section.card.verdict",
      { id: "finding" },
      h("h2", finding()),
      h(
        "p.muted",
        `The daily plan, run ${figure(now.weeks)} weeks forward from today's stock. One truck more or less in that time moves the cost, so a small difference may be chance.`,
      ),
    ),
    warnings("variants", refused),
    card(
      "The figures",
      isTarget && "Running short is left out of the cost, since the fill rate shows it.",
      table("Cost at each value", columns, [now, ...tried]),
      legend(
        ["trucks", "Haulage"],
        ["holding", "Holding"],
        !isTarget && ["short", "Running short"],
      ),
    ),
  ];
}

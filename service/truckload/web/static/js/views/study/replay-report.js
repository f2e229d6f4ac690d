// A replay's outcome: promised against delivered, and stock over time.

import { fullDay } from "../../dates.js";
import {
  costUnit,
  count,
  difference,
  fixed,
  money,
  moneyDecimals,
  percent,
  perTime,
} from "../../format.js";
import { card, h, legend } from "../../parts/dom.js";
import { planLabel, select } from "../../parts/fields.js";
import { warnings } from "../../parts/notices.js";
import { table } from "../../parts/table.js";
import { study } from "../../study/problem.js";
import { commonUnit } from "../../units.js";
import { PLANS } from "../../words.js";
import { changed } from "../../work.js";
import { axis, chart, INK, plotText } from "./plotly.js";

const decimalsOf = (answer) => moneyDecimals(answer.results[answer.best].delivered.inventory_cost);

const inOrder = (answer) =>
  Object.keys(PLANS)
    .filter((plan) => answer.results[plan])
    .map((plan) => [plan, answer.results[plan]]);

function summary(answer) {
  const [{ promised, delivered }, erp] = [
    answer.results[answer.best],
    answer.results.erp_practice.delivered,
  ];
  const saved = difference(erp.cost.total, delivered.cost.total, decimalsOf(answer));
  const amount = money(Math.abs(saved), decimalsOf(answer));
  const against = saved
    ? `${amount} ${perTime()} ${saved > 0 ? "less" : "more"} than`
    : "the same as";
  const periods = count(
    answer.dates.length - answer.dates.indexOf(answer.scored_from),
    answer.time_unit,
  );
  return h(
    "section.card.verdict",
    { id: "replayed", style: { "--policy": PLANS[answer.best].colour } },
    h("h2", `${PLANS[answer.best].name} would have cost ${against} ERP practice on these sales.`),
    h(
      "p.muted",
      `It promised to fill ${percent(promised.fill_rate)} of demand and filled ${percent(delivered.fill_rate)}. `,
      `It sent ${count(answer.results[answer.best].trucks, "truck")}, and ERP practice ${fixed(answer.results.erp_practice.trucks)}. `,
      `This is one stretch of ${periods}, from ${fullDay(answer.scored_from)}, so a small difference may be luck.`,
    ),
  );
}

/** For each plan, a hollow mark for the promise and a solid one for what was delivered. */
function promises(answer, description, title, measure, show, range) {
  const plans = inOrder(answer).map(([plan, replay]) => ({
    ...PLANS[plan],
    pair: [measure(replay.promised), measure(replay.delivered)],
  }));
  const traces = plans.map(({ name, colour, pair }) => ({
    x: pair,
    y: [name, name],
    mode: "lines+markers",
    line: { color: colour, width: 2 },
    marker: {
      color: ["#fff", colour],
      size: [16, 11],
      opacity: 1,
      line: { color: colour, width: 2 },
    },
    hovertext: [`Promised ${show(pair[0])}`, `Delivered ${show(pair[1])}`],
    hoverinfo: "text",
    cliponaxis: false,
  }));
  return [
    chart(description, traces, {
      height: 70 + 42 * plans.length,
      xaxis: axis(title, range),
      yaxis: axis("", { range: [plans.length - 0.5, -0.5], ticklabelstandoff: 10 }),
    }),
    legend(["promised", "Promised"], ["delivered", "Delivered"]),
  ];
}

function figures(answer) {
  const decimals = decimalsOf(answer);
  const pair = (title, unit, show) => ({
    title,
    unit,
    cell: ([, { promised, delivered }]) => [
      h("b", show(delivered)),
      h("span.margin", `promised ${show(promised)}`),
    ],
  });
  const columns = [
    {
      title: "Plan",
      text: true,
      cell: ([plan]) => [planLabel(plan), h("span.hint", PLANS[plan].rule)],
    },
    pair("Fill rate", `of ${commonUnit()}`, (outcome) => percent(outcome.fill_rate)),
    pair("Stock cost", costUnit(), (outcome) => fixed(outcome.inventory_cost, decimals)),
    pair("Total cost", costUnit(), (outcome) => fixed(outcome.cost.total, decimals)),
    { title: "Trucks", unit: "sent", cell: ([, replay]) => fixed(replay.trucks) },
  ];
  return card("Delivered, beside the promise", null, table("Replay", columns, inOrder(answer)));
}

function stockOverTime(answer) {
  const plan = answer.results[study.replay.shown] ? study.replay.shown : answer.best;
  const [{ series }, { name, colour }, { dates }] = [answer.results[plan], PLANS[plan], answer];
  const line = (label, y, style) => ({
    x: dates,
    y,
    mode: "lines",
    line: style,
    hovertemplate: `%{x|%e %b %Y}<br>${label}: %{y:,}<extra></extra>`,
  });
  const beside = plan !== "erp_practice";
  const onHand = new Map(dates.map((date, index) => [date, series.on_hand[index]]));
  const traces = [
    beside &&
      line("ERP practice", answer.results.erp_practice.series.on_hand, {
        color: PLANS.erp_practice.colour,
        width: 1,
        dash: "dot",
      }),
    line(name, series.on_hand, { color: colour, width: 2 }),
    {
      ...line("Owed to customers", series.backorders, { color: "#b42318", width: 1 }),
      fill: "tozeroy",
    },
    {
      x: series.trucks.map(({ date }) => date),
      y: series.trucks.map(({ date }) => onHand.get(date)),
      mode: "markers",
      marker: { symbol: "triangle-up", size: 9, color: INK },
      cliponaxis: false,
      hovertext: series.trucks.map(
        (sent) =>
          `${fullDay(sent.date)}: ${count(sent.trucks, "truck")} with ${fixed(sent.quantity)} ${plotText(commonUnit())}`,
      ),
      hoverinfo: "text",
    },
  ];
  const warmUp = {
    type: "rect",
    x0: dates[0],
    x1: answer.scored_from,
    yref: "paper",
    y0: 0,
    y1: 1,
  };
  const chooser = select({
    id: "shown-plan",
    label: "Plan to show",
    value: plan,
    choices: inOrder(answer).map(([key]) => [key, PLANS[key].name]),
    set: (value) => {
      study.replay.shown = value;
      changed();
    },
  });
  return card(
    "Stock over time",
    `All SKUs together, at the end of each ${answer.time_unit}. The shaded start is a warm-up, and is not scored.`,
    h("div.actions.corner", chooser),
    chart(`Stock over time under ${name}, with its trucks marked`, traces.filter(Boolean), {
      height: 320,
      xaxis: axis("", { type: "date", tickformat: "%e %b %Y", range: [dates[0], dates.at(-1)] }),
      yaxis: axis(`On hand, ${commonUnit()}`, { rangemode: "tozero", tickformat: "," }),
      shapes: [{ ...warmUp, fillcolor: "#f1f3f6", line: { width: 0 }, layer: "below" }],
    }),
    legend(
      planLabel(plan),
      beside && ["dotted", "ERP practice"],
      ["owed", "Owed to customers"],
      ["departure", "A truck leaves"],
    ),
  );
}

export function replayReport(answer) {
  const cost = (value) => `${money(value, decimalsOf(answer))} ${perTime()}`;
  return [
    summary(answer),
    warnings("replay", answer.warnings),
    h(
      "div.columns",
      card(
        "Service",
        `Share of ${commonUnit()} served straight from stock.`,
        promises(
          answer,
          "Promised and delivered fill rate",
          "Fill rate",
          (outcome) => outcome.fill_rate,
          percent,
          { tickformat: ".1~%" },
        ),
      ),
      card(
        "Stock cost",
        "Holding and running short, without the trucks.",
        promises(
          answer,
          "Promised and delivered stock cost",
          `Cost, ${costUnit()}`,
          (outcome) => outcome.inventory_cost,
          cost,
          { rangemode: "tozero" },
        ),
      ),
    ),
    figures(answer),
    stockOverTime(answer),
  ];
}

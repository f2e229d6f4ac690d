// A SKU's stock ahead, and its sales with their forecast.

import { allEvents, salesOfItemsByKey } from "../../daily/forecasting.js";
import { addDays, daysBetween, shortDay } from "../../dates.js";
import { about, amount, count, money, percent } from "../../format.js";
import { fold, h, legend } from "../../parts/dom.js";
import { table } from "../../parts/table.js";
import { timeChart } from "../../parts/time-chart.js";
import { groupBy, keyOf, total } from "../../rows.js";
import { salesSpan } from "../../setup/given.js";
import { periodDays } from "../../state.js";
import { unitOf } from "../../units.js";

const PAST_PERIODS = { 1: 56, 7: 26 };
const [NARROWEST, WIDEST, PADDING] = [280, 760, 40];

const frame = () => ({
  width: Math.max(NARROWEST, Math.min(WIDEST, innerWidth)) - PADDING,
  step: periodDays(),
});

const figure = (title, unit, ...content) =>
  h("figure.over-time", h("h3", title, h("span.muted", ` in ${unit}`)), content);

export function stockChart(row) {
  const { projection, runs_out } = row.planned;
  const days = row.lane.dates.map((date, at) => ({
    date,
    ...Object.fromEntries(Object.entries(projection).map(([name, values]) => [name, values[at]])),
  }));
  const period = (day) => ({
    ...day,
    value: day.stock,
    flag: day.date === runs_out && "Runs out with no truck",
    bars: [
      { kind: "receipt", value: day.receipts },
      { kind: "delivery", value: day.deliveries },
    ].filter(({ value }) => value > 0),
    note: [
      `${shortDay(day.date)}: about ${about(day.stock)} (${about(day.low)} to ${about(day.high)})`,
      day.receipts && `${amount(day.receipts)} already ordered`,
      day.deliveries && `${about(day.deliveries)} by truck`,
    ]
      .filter(Boolean)
      .join("\n"),
  });
  const column = (title, field) => ({
    title,
    cell: (day) => (day[field] ? about(day[field]) : "–"),
  });
  const columns = [
    {
      title: periodDays() === 1 ? "Day" : "Week from",
      text: true,
      cell: ({ date }) => shortDay(date),
    },
    column("Demand", "demand"),
    column("Already ordered", "receipts"),
    column("By truck", "deliveries"),
    { title: "Closing stock", cell: ({ stock }) => about(stock) },
    {
      title: "8 times in 10",
      minor: true,
      cell: ({ low, high }) => `${about(low)} to ${about(high)}`,
    },
  ];
  return figure(
    "Stock ahead",
    unitOf(row),
    timeChart({ ...frame(), description: "Projected stock", periods: days.map(period) }),
    legend(
      ["expected", "Expected"],
      ["band", "8 times in 10"],
      ["delivery", "Today's and later trucks"],
      projection.receipts.some(Boolean) && ["receipt", "Already ordered"],
    ),
    fold("stock-figures", "The figures", () => table("Stock ahead", columns, days)),
  );
}

export const lastDayOf = (event) => event.until ?? addDays(event.date, periodDays() - 1);

/** A row that only states the usual price is no event to mark. */
export const isMarked = (event) => event.name || event.promotion > 0;

export const eventsOf = (item, events = allEvents()) =>
  events.filter(({ sku, site }) => (!sku || sku === item.sku) && (!site || site === item.site));

function pastPeriods(row, outlook, start) {
  const step = periodDays();
  const startOf = (date) => addDays(start, step * Math.floor(daysBetween(start, date) / step));
  const first = addDays(start, -step * PAST_PERIODS[step]);
  const recent = (rows) =>
    groupBy(
      rows.filter(({ date }) => date >= first),
      ({ date }) => startOf(date),
    );
  const sales = recent(salesOfItemsByKey().get(keyOf(row)) ?? []);
  const aside = recent(outlook.set_aside);
  return Array.from({ length: PAST_PERIODS[step] }, (_, index) => addDays(first, index * step))
    .filter((date) => date >= startOf(salesSpan().first))
    .map((date) => {
      const sold = total(sales.get(date) ?? []);
      const odd = total(aside.get(date) ?? [], (sale) =>
        Math.max(0, sale.quantity - sale.counted_as),
      );
      const bars = [{ kind: "sale", value: sold - odd }];
      // A sale that was set aside would flatten all the others, so its bar is cut off.
      if (odd) bars.push({ kind: "aside", value: odd, cut: true });
      const said = date >= salesSpan().end ? "not in the sales yet" : `sold ${amount(sold)}`;
      return {
        date,
        bars,
        note: `${shortDay(date)}: ${said}${odd ? `, ${about(odd)} of them set aside` : ""}`,
      };
    });
}

function accuracyNote({ accuracy }, unit) {
  if (!accuracy) return null;
  const { span, error, naive_error } = accuracy;
  const periods = count(span, unit);
  return h(
    "p.hint",
    `Over ${periods}, past forecasts were off by ${percent(error, 0)} of the sales. Repeating the latest sales was off by ${percent(naive_error, 0)}.`,
  );
}

export function salesChart(row, outlook, { forecast }) {
  if (!outlook)
    return h("p.hint", "Its demand is the item's own rate. Add sales to see a forecast.");
  const coming = forecast.dates.slice(0, row.lane.dates.length).map((date, at) => ({
    date,
    value: outlook.mean[at],
    low: outlook.low[at],
    high: outlook.high[at],
    flag: !at && "Today",
    note: `${shortDay(date)}: about ${about(outlook.mean[at])} (${about(outlook.low[at])} to ${about(outlook.high[at])})`,
  }));
  const periods = [...pastPeriods(row, outlook, forecast.dates[0]), ...coming];
  const events = eventsOf(row).filter((event) => lastDayOf(event) >= periods[0].date);
  for (const period of periods) {
    const during = events.filter(
      (event) => event.date <= period.date && period.date <= lastDayOf(event),
    );
    const words = during.flatMap(({ name, price }) => [name, price && `Price ${money(price, 2)}`]);
    period.note = [period.note, ...words].filter(Boolean).join("\n");
  }
  const spans = events
    .filter((event) => isMarked(event) && event.date <= periods.at(-1).date)
    .map((event) => ({ from: event.date, until: lastDayOf(event), label: event.name ?? "" }));
  return figure(
    "Sales and forecast",
    `${unitOf(row)} a ${row.lane.time_unit}`,
    timeChart({ ...frame(), description: "Sales and forecast", periods, spans }),
    legend(
      ["sale", "Sold"],
      ["expected", "Forecast"],
      ["band", "8 times in 10"],
      spans.length && ["span", "Promotion or event"],
      periods.some(({ bars }) => bars?.[1]) && ["aside", "Set aside"],
    ),
    accuracyNote(outlook, row.lane.time_unit),
  );
}

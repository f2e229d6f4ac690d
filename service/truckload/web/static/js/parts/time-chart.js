// A small chart over dates. It is drawn by hand, so that its labels can hold the planner's text.

import { addDays, dayAndMonth, daysBetween } from "../dates.js";
import { figure } from "../format.js";
import { svg } from "./dom.js";

const MARGIN = { left: 46, right: 8, top: 22, bottom: 22 };
const [HEIGHT, LABEL_WIDTH] = [190, 64];

/** Round values that span `low` to `high` in about four steps. */
function ticks(low, high) {
  const rough = (high - low || 1) / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((times) => times * power >= rough);
  const [first, last] = [Math.floor(low / step), Math.max(1, Math.ceil(high / step))];
  return Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step);
}

const points = (pairs) => pairs.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join(" ");

/**
 * `periods` are in order, `step` days apart. Each has a `date` and a `note` to show on hover. It
 * may have `bars` of a `kind` and `value`, a `value` on the line with its `low` and `high`, and
 * a `flag` to write above it. `spans` shade the days `from` one `until` another, with a `label`.
 */
export function timeChart({ description, width, step, periods, spans = [] }) {
  const stacked = ({ bars = [] }) => bars.reduce((sum, bar) => sum + (bar.cut ? 0 : bar.value), 0);
  const values = periods.flatMap((one) => [stacked(one), one.low, one.high, one.value]);
  const known = values.filter(Number.isFinite);
  const levels = ticks(Math.min(0, ...known), Math.max(0, ...known));
  const [bottom, top] = [HEIGHT - MARGIN.bottom, MARGIN.top];
  const slot = (width - MARGIN.left - MARGIN.right) / periods.length;
  const x = (date) => MARGIN.left + (slot * daysBetween(periods[0].date, date)) / step;
  const y = (value) =>
    Math.max(top, bottom - ((bottom - top) * (value - levels[0])) / (levels.at(-1) - levels[0]));
  const middle = ({ date }) => x(date) + slot / 2;
  const column = (selector, left, right, note) =>
    svg(
      selector,
      { x: left, y: top, width: right - left, height: bottom - top },
      svg("title", note),
    );

  const level = (value) => [
    svg(value ? "line.grid" : "line.zero", {
      x1: MARGIN.left,
      x2: width - MARGIN.right,
      y1: y(value),
      y2: y(value),
    }),
    svg("text.level", { x: MARGIN.left - 6, y: y(value) + 4 }, figure(value)),
  ];
  let labelled = 0;
  const span = ({ from, until, label }) => {
    const left = Math.max(MARGIN.left, x(from));
    const right = Math.min(width - MARGIN.right, x(addDays(until, 1)));
    if (right <= left) return null;
    const hasRoom = left >= labelled;
    if (hasRoom) labelled = left + 7 * label.length;
    return [
      column("rect.span", left, right, label),
      hasRoom && svg("text.span-label", { x: left + 3, y: top + 12 }, label),
    ];
  };
  const bars = (period) => {
    let base = 0;
    return (period.bars ?? []).map(({ kind, value }) => {
      const [from, to] = [y(base), y(base + Math.max(0, value))];
      base += Math.max(0, value);
      const size = Math.min(0.72 * slot, 18);
      return svg(`rect.${kind}`, {
        x: middle(period) - size / 2,
        y: to,
        width: size,
        height: from - to,
      });
    });
  };
  const flag = (period) => {
    const anchor = x(period.date) > width - LABEL_WIDTH ? "end" : "start";
    return [
      svg("line.flag", { x1: x(period.date), x2: x(period.date), y1: top - 4, y2: bottom }),
      svg("text.flag-label", { x: x(period.date), y: top - 8, "text-anchor": anchor }, period.flag),
    ];
  };
  const week = step === 1 ? 7 : 1;
  const every = week * Math.ceil(LABEL_WIDTH / slot / week);
  const dated = periods.filter((one, index) => !(index % every) && middle(one) < width - 24);
  const lined = periods.filter(({ value }) => value !== undefined);
  const trace = (field) => lined.map((one) => [middle(one), y(one[field] ?? one.value)]);
  return svg(
    "svg.time-chart",
    { viewBox: `0 0 ${width} ${HEIGHT}`, role: "img", "aria-label": description },
    spans.map(span),
    levels.map(level),
    svg("polygon.band", { points: points([...trace("high"), ...trace("low").reverse()]) }),
    periods.map(bars),
    svg("polyline.expected", { points: points(trace("value")) }),
    periods.filter((one) => one.flag).map(flag),
    dated.map((one) => svg("text.date", { x: middle(one), y: HEIGHT - 5 }, dayAndMonth(one.date))),
    periods.map((one) => column("rect.hover", x(one.date), x(one.date) + slot, one.note)),
  );
}

/** Stock over the outlook, a line high. What lies below nothing is marked. */
export function sparkline(stock, low) {
  const [width, height] = [112, 22];
  const most = Math.max(...stock) || 1;
  const at = (value, index) => [
    (width * index) / (stock.length - 1 || 1),
    height - 1 - ((height - 2) * Math.max(0, value)) / most,
  ];
  const line = stock.map(at);
  const empty = line.filter((_, index) => stock[index] <= 0 && low[index] <= 0);
  return svg(
    "svg.sparkline",
    { viewBox: `0 0 ${width} ${height}`, "aria-hidden": true },
    svg("polygon.band", { points: points([[0, height], ...line, [width, height]]) }),
    svg("polyline.expected", { points: points(line) }),
    empty.map(([cx, cy]) => svg("circle.out", { cx, cy, r: 1.8 })),
  );
}

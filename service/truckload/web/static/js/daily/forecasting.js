// The forecast. It is made once and sent with every plan, so a changed quantity is quick.

import { post } from "../api.js";
import { daysBetween } from "../dates.js";
import { memo } from "../memo.js";
import { byKey, groupBy, keyOf, placeOf } from "../rows.js";
import { allSales, importedRows, itemAt, salesSpan, stockedItems } from "../setup/given.js";
import { lanesInUse } from "../setup/lanes.js";
import { readField } from "../setup/settings.js";
import { stockLines } from "../setup/stock.js";
import { periodDays, state, today } from "../state.js";

const OUTLOOK = { day: 28, week: 8 };

export const planningUnit = () => (periodDays() === 7 ? "week" : "day");

/** The periods to show: enough to see a truck of the slowest lane arrive, and the one after. */
export function horizon() {
  const leadTimes = lanesInUse().map((lane) => readField(lane, "lead_time").value ?? 0);
  const usual = OUTLOOK[planningUnit()];
  return Math.min(240, Math.max(usual, Math.ceil(Math.max(...leadTimes)) + usual / 2));
}

/** The item at the end of a chain of successors. */
function heirOf(row) {
  const seen = new Set();
  let item = itemAt(row);
  while (item?.replaced_by && !seen.has(item)) {
    seen.add(item);
    item = itemAt({ ...row, sku: item.replaced_by }) ?? item;
  }
  return item;
}

/** The items' sales. A successor has those of the item that it replaces. */
const salesOfItems = memo(
  () => [allSales(), stockedItems()],
  (sales) =>
    sales.flatMap((row) => {
      const item = heirOf(row);
      if (!item) return [];
      return item.sku === row.sku ? row : { ...row, sku: item.sku };
    }),
);

export const salesOfItemsByKey = memo(() => [salesOfItems()], groupBy);

export const allEvents = () => [...importedRows("events"), ...state.edits.promotions];

/** The file's own forecast with the overrides in its place. Past ones would count as a record. */
function ownForecast() {
  const overridden = state.edits.overrides.flatMap((override) =>
    override.days
      .filter(({ date }) => date >= today())
      .map((day) => ({ ...placeOf(override), ...day })),
  );
  const cell = (row) => `${keyOf(row)} ${row.date}`;
  const replaced = new Set(overridden.map(cell));
  return [...importedRows("own_forecast").filter((row) => !replaced.has(cell(row))), ...overridden];
}

const isKnown = (row) => !row.sku || !row.site || itemAt(row);

/** What a forecast is told beside the sales. */
export const demandDrivers = () => ({
  events: allEvents().filter(isKnown),
  own_forecast: ownForecast().filter(isKnown),
  keep_sales: state.edits.keptSales.filter(isKnown),
  holidays: state.settings.holidays.trim().toUpperCase() || undefined,
});

/** As text, so that new stock with the same empty shelves needs no new forecast. */
const outOfStock = memo(
  () => [stockLines(), stockedItems()],
  (lines) => JSON.stringify(lines.filter((line) => line.on_hand <= 0 && itemAt(line)).map(placeOf)),
);

export const forecastInputs = () => [
  outOfStock(),
  salesOfItems(),
  state.imported,
  state.edits.promotions,
  state.edits.overrides,
  state.edits.keptSales,
  state.settings.holidays,
  planningUnit(),
  horizon(),
  today(),
];

/** The service weighs an own forecast by its record. An override is meant to hold in full. */
function enforceOverrides({ forecast, items }) {
  const [ready, shown] = [byKey(forecast.items), byKey(items)];
  for (const override of state.edits.overrides) {
    const [item, outlook] = [ready.get(keyOf(override)), shown.get(keyOf(override))];
    for (const { date, quantity } of override.days) {
      const at = Math.floor(daysBetween(today(), date) / periodDays());
      if (!item?.mean[at]) continue;
      const ratio = quantity / item.mean[at];
      for (const figures of [item.mean, item.variance, outlook.mean, outlook.low, outlook.high]) {
        figures[at] *= ratio;
      }
    }
  }
}

/** The forecast's answer with its `items` by key, or null where demand is the items' own rates. */
export async function makeForecast(task, periods = horizon()) {
  if (!allSales().length) return null;
  const unsold = stockedItems().filter((item) => !salesOfItemsByKey().has(keyOf(item)));
  const rated = unsold.filter((item) => item.demand_rate !== undefined);
  // The service forecasts only the SKUs that the sales name.
  const named = unsold
    .filter((item) => item.demand_rate === undefined)
    .map((item) => ({ ...placeOf(item), date: salesSpan().last, quantity: 0 }));
  const request = {
    today: today(),
    time_unit: planningUnit(),
    // A truck near the end of the outlook is loaded for the weeks after it.
    horizon: periods + OUTLOOK[planningUnit()] / 2,
    history: salesOfItems().concat(named),
    out_of_stock: JSON.parse(outOfStock()),
    ...demandDrivers(),
  };
  const answer = await post("forecast", request, task);
  enforceOverrides(answer);
  const steady = rated.map((item) => ({
    ...placeOf(item),
    mean: [item.demand_rate],
    variance: item.demand_variance ? [item.demand_variance] : undefined,
  }));
  const ready = [...byKey([...answer.forecast.items, ...steady]).values()];
  return { ...answer, forecast: { ...answer.forecast, items: ready }, items: byKey(answer.items) };
}

// Today's plan. Whenever something that it rests on is replaced, it is made again.

import { post } from "../api.js";
import { daysBetween } from "../dates.js";
import { byKey, placeOf } from "../rows.js";
import { isRead } from "../setup/files.js";
import { allItems, importedRows, itemAt, salesSpan, sites } from "../setup/given.js";
import { calendarOf, lanesInUse, networkLane, supplyOf } from "../setup/lanes.js";
import { setUpObstacle, stockObstacle } from "../setup/readiness.js";
import { shortageTerms } from "../setup/settings.js";
import { stockDate } from "../setup/stock.js";
import { state, today, update, work } from "../state.js";
import { pins } from "./edits.js";
import { forecastInputs, horizon, makeForecast, planningUnit } from "./forecasting.js";
import { positions, receiptsToPlanOn, stockToPlanOn, supplyLeft } from "./position.js";
import { doneToday } from "./sent.js";

// Sales that end longer ago than this are not a late export: the planner means another date.
const MOST_DAYS_WITHOUT_SALES = 60;

const acceptance = () => `${stockDate()} ${today()}`;

export const acceptOldStock = () => update({ day: { ...state.day, accepted: acceptance() } });

/** Why there can be no plan yet, or null. Yesterday's stock would give yesterday's trucks. */
export function planObstacle() {
  if (!isRead()) return "reading";
  if (setUpObstacle()) return "set_up";
  const span = salesSpan();
  if (span && (span.first >= today() || daysBetween(span.end, today()) > MOST_DAYS_WITHOUT_SALES)) {
    return "other_date";
  }
  if (stockObstacle()) return "stock";
  return stockDate() < today() && state.day.accepted !== acceptance() ? "old_stock" : null;
}

/** A lane that has sent today's order loads nothing more, whatever the exports say later. */
function locks(withPins) {
  const held = doneToday().flatMap(({ places }) => places.map((at) => ({ ...at, quantity: 0 })));
  return [...byKey([...(withPins ? pins().values() : []), ...held]).values()]
    .filter(itemAt)
    .map((lock) => ({ ...placeOf(lock), quantity: lock.quantity }));
}

export const problemOf = (lane, items) => {
  const supply = supplyOf(lane);
  const truck = { ...state.opened?.truck, ...supply.truck };
  return { ...state.opened?.problem, ...supply, truck, items };
};

/** The answer of network, which for a single site is schedule's answer as its one lane. */
export async function requestPlan(choices, task) {
  const { forecast, lanes = lanesInUse(), terms = shortageTerms(), withPins, periods } = choices;
  const items = allItems().map((item) => ({ ...item, ...terms }));
  const request = {
    today: today(),
    time_unit: planningUnit(),
    horizon: periods ?? horizon(),
    unmet: state.settings.unmet,
    forecast: forecast?.forecast,
    stock: stockToPlanOn(),
    receipts: receiptsToPlanOn(),
    orders: importedRows("orders").filter(itemAt),
    locks: locks(withPins),
  };
  if (!state.settings.network) {
    const single = { problem: problemOf(lanes[0], items), calendar: calendarOf(lanes[0]) };
    const answer = await post("schedule", { ...request, ...single }, task);
    return { lanes: [{ id: "", sites: [], ...answer }], shortfalls: [], warnings: [] };
  }
  const network = { items, lanes: lanes.map(networkLane), supply: supplyLeft() };
  const hasSites = sites().length > 0;
  const answer = await post("network", { ...request, ...network }, task);
  // The service names the one site of a network whose files name none.
  const unnamed = (name, value) => (name === "site" ? undefined : name === "sites" ? [] : value);
  return hasSites ? answer : JSON.parse(JSON.stringify(answer, unnamed));
}

/** What a plan rests on, but for the pins. */
export const planInputs = () => [
  ...forecastInputs(),
  positions(),
  allItems(),
  state.lanes,
  state.settings,
  state.ledger.done,
];

const hasForecast = () => work.forecast.status === "done" && work.forecast.isFor(forecastInputs());

/** Whether the forecast is ready. If it is not, it is under way. */
function ensureForecast() {
  if (planObstacle()) return false;
  work.forecast.ensure(forecastInputs(), "Forecasting demand", makeForecast);
  return hasForecast();
}

export function ensurePlan() {
  if (!ensureForecast()) return;
  const made = (withPins) => async (task) => {
    const basis = { today: today(), positions: positions(), forecast: work.forecast.result };
    const plan = await requestPlan({ forecast: basis.forecast, withPins }, task);
    return { ...plan, ...basis, setUp: state.identity.id };
  };
  const label = "Planning the trucks";
  if (pins().size) work.plan.ensure([...planInputs(), pins()], label, made(true));
  // The plan without pins is what the pins' cost is measured from.
  work.unpinned.ensure(planInputs(), label, made(false));
}

const planWork = () => (pins().size ? work.plan : work.unpinned);

/** The work that the plan waits for, or that has failed. Null once the plan is current. */
export function unfinishedWork() {
  if (!hasForecast()) return work.forecast;
  return planWork().status === "done" ? null : planWork();
}

let shown = null;

/**
 * The plan to show. While it is being made again, or a pin is refused, the last one stays in place
 * so that the planner can go on typing. It is never another day's, or one from other stock.
 */
export function planToShow() {
  if (planObstacle()) return null;
  if (!unfinishedWork()) shown = planWork().result;
  else if (shown?.positions !== positions()) shown = unpinnedPlan();
  return shown?.today === today() && shown.setUp === state.identity.id ? shown : null;
}

export const unpinnedPlan = () =>
  work.unpinned.status === "done" && work.unpinned.isFor(planInputs())
    ? work.unpinned.result
    : null;

export const plannedLanes = (plan) => plan.lanes.filter((lane) => !lane.error);

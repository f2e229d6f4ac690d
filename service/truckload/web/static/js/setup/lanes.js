// Lanes: from the forms that the planner fills in to what the service takes, and back.

import { blankLane, state, update } from "../state.js";
import { hasFaults, readField, share } from "./settings.js";

/** A single site has one lane. Any others wait until the set-up is a network again. */
export const lanesInUse = () => (state.settings.network ? state.lanes : state.lanes.slice(0, 1));

export function nameFault(lane) {
  if (!state.settings.network) return null;
  if (!lane.name.trim()) return "Give the lane a name.";
  const alike = state.lanes.filter((other) => other.name.trim() === lane.name.trim());
  return alike.length > 1 ? "Another lane has this name." : null;
}

export const daysFault = (days) => (days?.length === 0 ? "Tick at least one day." : null);

export const laneIsFaulty = (lane) =>
  Boolean(nameFault(lane) || daysFault(lane.dispatch_days) || daysFault(lane.receiving_days)) ||
  [lane, ...lane.trucks].some(hasFaults);

export const changeLane = (index, fields) =>
  update({ lanes: state.lanes.with(index, { ...state.lanes[index], ...fields }) });

const number = (form, name) => readField(form, name).value;

function truckOf(form) {
  const least = number(form, "min_fill");
  return {
    cost: number(form, "cost"),
    capacity: number(form, "capacity"),
    max_weight: number(form, "max_weight"),
    name: form.name.trim() || undefined,
    min_fill: least ? share(least) : undefined,
  };
}

/** The fields that a problem and a network's lane have in common. */
export function supplyOf(lane) {
  const [truck, ...others] = lane.trucks.map(truckOf);
  return {
    lead_time: number(lane, "lead_time"),
    lead_time_sd: number(lane, "lead_time_sd") || undefined,
    review_period: number(lane, "review_period"),
    truck,
    other_trucks: others.length ? others : undefined,
  };
}

export function calendarOf(lane) {
  // A week is not loaded on one of its days.
  const days = (name) => (state.settings.time_unit === "week" ? undefined : lane[name]);
  return {
    dispatch_days: days("dispatch_days"),
    receiving_days: days("receiving_days"),
    closed: lane.closed,
    max_trucks: number(lane, "max_trucks"),
  };
}

export const networkLane = (lane) => ({
  id: lane.name.trim(),
  supplier: lane.supplier || undefined,
  sites: lane.sites.length ? lane.sites : undefined,
  stop_cost: number(lane, "stop_cost"),
  ...supplyOf(lane),
  calendar: calendarOf(lane),
});

/** The form behind a lane of an answer. One that serves each site alone answers as "id/site". */
export const formOf = (id) =>
  lanesInUse().find((lane) => lane.name.trim() === id) ??
  lanesInUse().find((lane) => id.startsWith(`${lane.name.trim()}/`)) ??
  state.lanes[0];

const text = (value) => String(value ?? "");

/** The form for a lane as the service states it. */
export function laneForm(lane) {
  const truckForm = (truck) => ({
    name: text(truck.name),
    cost: text(truck.cost),
    capacity: text(truck.capacity),
    max_weight: text(truck.max_weight),
    min_fill: truck.min_fill ? text(Number((100 * truck.min_fill).toPrecision(12))) : "",
  });
  const {
    dispatch_days = null,
    receiving_days = null,
    closed = [],
    max_trucks,
  } = {
    ...lane.calendar,
  };
  return {
    ...blankLane(lane.id),
    supplier: text(lane.supplier),
    sites: lane.sites ?? [],
    stop_cost: text(lane.stop_cost || ""),
    lead_time: text(lane.lead_time),
    lead_time_sd: text(lane.lead_time_sd),
    review_period: text(lane.review_period),
    trucks: [lane.truck, ...(lane.other_trucks ?? [])].map(truckForm),
    dispatch_days,
    receiving_days,
    closed,
    max_trucks: text(max_trucks),
  };
}

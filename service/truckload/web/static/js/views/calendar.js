// The coming weeks' trucks: when each is expected to leave and to arrive.

import { ensurePlan, plannedLanes, planToShow, unfinishedWork } from "../daily/planning.js";
import { findingsByOrder } from "../daily/sent.js";
import {
  addDays,
  dayAndMonth,
  daysBetween,
  longDay,
  mondayOf,
  shortDay,
  WEEKDAYS,
  weekdayName,
  weekdayOf,
} from "../dates.js";
import { downloadCsv } from "../download.js";
import { count, fullness } from "../format.js";
import { button, h, heading, legend } from "../parts/dom.js";
import { loadInWords } from "../parts/load-picture.js";
import { openPanel } from "../parts/panel.js";
import { itemTable, SITE_COLUMN, SKU_COLUMN } from "../parts/table.js";
import { distinct, groupBy, total } from "../rows.js";
import { importedRows, itemAt } from "../setup/given.js";
import { lanesInUse } from "../setup/lanes.js";
import { periodDays, state, today } from "../state.js";
import { withUnit } from "../units.js";
import { inPlaceOfPlan } from "./obstacles.js";
import { laneLines, shownValue } from "./today/lanes.js";

export const enter = ensurePlan;

const KINDS = { sent: "Sent", go: "To send today", expected: "Expected" };

function departures(plan) {
  const sent = [...findingsByOrder()]
    .filter(([, found]) => found.some(({ line }) => line.verdict !== "cancelled"))
    .map(([{ lane, date, trucks, lines }]) => ({
      kind: "sent",
      lane,
      date,
      trucks,
      arrives: lines[0].arrives,
    }));
  const planned = plannedLanes(plan).flatMap((lane) =>
    [{ date: lane.today, trucks: lane.trucks, kind: "go" }, ...lane.outlook]
      .filter(({ trucks }) => trucks.length)
      .map((one) => ({ kind: "expected", ...one, lane: lane.id, arrives: one.trucks[0].arrives })),
  );
  return [...sent, ...planned];
}

const itemOf = (line) => itemAt(line) ?? line;

function showLoad(departure) {
  const { kind, lane, date, arrives } = departure;
  const rows = [...groupBy(laneLines(departure)).values()].map((lines) => ({
    ...itemOf(lines[0]),
    quantity: total(lines),
  }));
  const columns = [
    SKU_COLUMN,
    distinct(rows.map(({ site }) => site)).length > 1 && SITE_COLUMN,
    { title: "Quantity", key: (row) => row.quantity, cell: (row) => withUnit(row.quantity, row) },
  ];
  const value = shownValue(rows, itemOf);
  openPanel("sheet", () => ({
    title: `${lane ? `${lane}, ` : ""}${longDay(date)}`,
    lead: [
      `${count(departure.trucks.length, "truck")} with ${loadInWords(rows, itemOf)}`,
      `${value ? `, worth ${value}` : ""}, due on ${shortDay(arrives)}.`,
      kind === "expected" && " The day and the load will move with the sales.",
    ],
    content: itemTable({ id: "departure", owner: departure, label: "load", columns, rows }),
  }));
}

function departureChip(departure, index) {
  const { kind, lane, trucks, arrives } = departure;
  const fill =
    trucks.every((truck) => truck.fill) && total(trucks, (truck) => truck.fill) / trucks.length;
  const content = [
    lane && h("bdi", lane),
    h(
      "strong",
      count(trucks.length, "truck"),
      kind === "sent" && " sent",
      fill && `, ${fullness(fill)} full`,
    ),
    h("span", loadInWords(laneLines(departure), itemOf)),
    h("span", `Arrives ${shortDay(arrives)}`),
  ];
  return button(
    `departure-${departure.date}-${index}`,
    content,
    () => showLoad(departure),
    `trip.${kind}`,
  );
}

function cell(date, all) {
  const within = (day) => day >= date && day < addDays(date, periodDays());
  const leaving = all.filter((one) => within(one.date));
  const arriving = total(
    all.filter((one) => within(one.arrives)),
    ({ trucks }) => trucks.length,
  );
  const due = importedRows("receipts").filter((one) => within(one.date) && one.date >= today());
  const isClosed = lanesInUse().every((lane) => lane.closed.includes(date));
  const notes = [
    isClosed && "Closed",
    arriving && `${count(arriving, "truck")} ${arriving === 1 ? "arrives" : "arrive"}`,
    due.length && `${count(due.length, "open order line")} due`,
  ].filter(Boolean);
  const kinds = [
    within(today()) && "current",
    date < today() && "past",
    isClosed && "closed",
    !leaving.length && !notes.length && "idle",
  ];
  const name = periodDays() === 1 ? weekdayName(weekdayOf(date)).slice(0, 3) : "Week of";
  return h(
    ["li.day", ...kinds.filter(Boolean)].join("."),
    h("h3", h("span.weekday", `${name} `), dayAndMonth(date)),
    leaving.map(departureChip),
    notes.map((note) => h("p.hint", note)),
  );
}

function downloadTrucks(all) {
  const rows = all
    .filter(({ arrives }) => arrives >= today())
    .sort((a, b) => daysBetween(b.date, a.date))
    .flatMap(({ kind, lane, date, arrives, trucks }) =>
      trucks.map(({ name, space, weight, lines }) => ({
        leaves: date,
        arrives,
        lane,
        status: KINDS[kind],
        truck: name,
        space,
        weight,
        stops: distinct(lines.map(({ site }) => site)).join(", "),
      })),
    );
  const headers = ["leaves", "arrives", "status", "truck", "space", "weight"];
  downloadCsv(
    `trucks-${today()}.csv`,
    state.settings.network ? [...headers, "lane", "stops"] : headers,
    rows,
  );
}

export function render() {
  const plan = planToShow();
  const lane = plan && plannedLanes(plan)[0];
  if (!plan || unfinishedWork())
    return [heading("Calendar", "The coming weeks' trucks."), inPlaceOfPlan()];
  if (!lane) return heading("Calendar", "No lane could be planned. Today says why.");
  const all = departures(plan);
  const trucks = total(
    all.filter(({ kind }) => kind !== "sent"),
    (one) => one.trucks.length,
  );
  const first = periodDays() === 1 ? mondayOf(today()) : lane.dates[0];
  const length = daysBetween(first, lane.dates.at(-1)) / periodDays() + 1;
  const dates = Array.from({ length }, (_, index) => addDays(first, index * periodDays()));
  return [
    heading(
      "Calendar",
      `${count(trucks, "truck")} expected to leave up to ${shortDay(lane.dates.at(-1))}. Later days and loads will move with the sales.`,
      button("download-trucks", "Download for the haulier (CSV)", () => downloadTrucks(all)),
    ),
    h(
      `div.calendar.by-${lane.time_unit}`,
      { id: "calendar-grid" },
      periodDays() === 1 &&
        h(
          "div.weekdays",
          { "aria-hidden": true },
          WEEKDAYS.map((_, index) => h("span", weekdayName(index))),
        ),
      h(
        "ol",
        dates.map((date) => cell(date, all)),
      ),
    ),
    legend(...Object.entries(KINDS).map(([kind, label]) => [`trip.${kind}`, label])),
  ];
}

// Each lane's timing, trucks and days.

import { fullDay, isDay, WEEKDAYS, weekdayName } from "../../dates.js";
import { button, fold, h, unseen } from "../../parts/dom.js";
import { selectField, textField, tick } from "../../parts/fields.js";
import { confirmFirst } from "../../parts/panel.js";
import { distinct } from "../../rows.js";
import { allItems, sites, suppliers } from "../../setup/given.js";
import { changeLane, daysFault, laneIsFaulty, lanesInUse, nameFault } from "../../setup/lanes.js";
import { blankTruck, state, update } from "../../state.js";
import { spaceUnit, weightUnit } from "../../units.js";
import { setUpNumber } from "./faults.js";

const MOST_TRUCK_KINDS = 8;

/** The first lane's and truck's fields are known by their plain names. */
const idOf = (name, ...indices) => (indices.some(Boolean) ? [name, ...indices].join("-") : name);

const periods = () => `${state.settings.time_unit}s`;

const laneNumber = (lane, at) => (name, label, unit, hint, placeholder) =>
  setUpNumber({
    form: lane,
    name,
    id: idOf(name, at),
    pointer: new RegExp(`^/(problem|lanes/${at})?/?(calendar/)?${name}$`),
    set: (text) => changeLane(at, { [name]: text }),
    label,
    unit,
    hint,
    placeholder,
  });

function truckFields(lane, at, kind) {
  const truck = lane.trucks[kind];
  const set = (name) => (text) =>
    changeLane(at, { trucks: lane.trucks.with(kind, { ...truck, [name]: text }) });
  const place = `^/(problem|lanes/${at})/${kind ? `other_trucks/${kind - 1}` : "truck"}`;
  const number = (name, label, unit, hint, placeholder) =>
    setUpNumber({
      form: truck,
      name,
      id: idOf(name, at, kind),
      pointer: new RegExp(name === "capacity" ? `${place}(/capacity)?$` : `${place}/${name}$`),
      set: set(name),
      label,
      unit,
      hint,
      placeholder,
    });
  const unweighed = allItems().length && !allItems().some((item) => item.unit_weight);
  const remove = () => changeLane(at, { trucks: lane.trucks.toSpliced(kind, 1) });
  const hasOthers = lane.trucks.length > 1;
  return h(
    "div.fields.truck-kind",
    { id: idOf("truck-kind", at, kind) },
    hasOthers &&
      textField({
        id: idOf("truck-name", at, kind),
        label: "Kind of truck",
        value: truck.name,
        set: set("name"),
      }),
    number(
      "cost",
      "Cost of a truck",
      state.settings.currency || undefined,
      "For one trip, however full.",
    ),
    number("capacity", "Capacity", spaceUnit(), null, "No limit"),
    number(
      "max_weight",
      "Weight limit",
      weightUnit(),
      unweighed && "The items have no weights.",
      "No limit",
    ),
    number("min_fill", "Least fill", "%", "No truck leaves with less.", "0"),
    hasOthers && button(idOf("remove-truck", at, kind), "Remove", remove, "quiet"),
  );
}

function weekdays(lane, at, name, title) {
  const days = lane[name] ?? WEEKDAYS;
  const day = (code, index) =>
    tick({
      id: `${idOf(name, at)}-${code}`,
      label: weekdayName(index).slice(0, 3),
      checked: days.includes(code),
      set: (checked) => {
        const chosen = WEEKDAYS.filter((other) =>
          other === code ? checked : days.includes(other),
        );
        changeLane(at, { [name]: chosen.length === WEEKDAYS.length ? null : chosen });
      },
    });
  const fault = daysFault(lane[name]);
  return h(
    "fieldset.field",
    h("legend", title),
    h("div.days", WEEKDAYS.map(day)),
    fault && h("p.fault", fault),
  );
}

const removable = (id, text, remove) =>
  button(id, [unseen("Remove "), h("bdi", text)], remove, "token");

function closedDays(lane, at) {
  const id = idOf("closed", at);
  const set = (closed) => changeLane(at, { closed: distinct(closed).sort() });
  const add = () => {
    const input = document.getElementById(id);
    if (isDay(input.value)) set([...lane.closed, input.value]);
    else input.focus();
  };
  const onkeydown = (event) => event.key === "Enter" && add();
  const token = (date) =>
    removable(`${id}-${date}`, fullDay(date), () =>
      set(lane.closed.filter((other) => other !== date)),
    );
  return h(
    "div.field",
    h("label", { htmlFor: id }, "Closed on"),
    h(
      "div.actions",
      h("input", { id, type: "date", onkeydown }),
      button(`${id}-add`, "Add", add),
      lane.closed.map(token),
    ),
  );
}

function route(lane, at) {
  const others = sites().filter((site) => !lane.sites.includes(site));
  const stop = (site, index) =>
    removable(`stop-${at}-${index}`, `${index + 1}. ${site}`, () =>
      changeLane(at, { sites: lane.sites.toSpliced(index, 1) }),
    );
  const pairs = (names) => names.map((name) => [name, name]);
  const adder = selectField({
    id: idOf("add-site", at),
    label: "Sites, in the order of the round",
    value: "",
    choices: [
      ["", lane.sites.length ? "Add a stop…" : "Every site, on trucks of its own"],
      ...pairs(others),
    ],
    set: (site) => site && changeLane(at, { sites: [...lane.sites, site] }),
  });
  adder.append(h("div.actions", lane.sites.map(stop)));
  return h(
    "div.fields",
    textField({
      id: idOf("lane-name", at),
      label: "Name",
      value: lane.name,
      fault: nameFault(lane),
      set: (name) => changeLane(at, { name }),
    }),
    selectField({
      id: idOf("supplier", at),
      label: "Supplier",
      value: lane.supplier,
      choices: [
        ["", "Any that has no other lane"],
        ...pairs(distinct([...suppliers(), lane.supplier])),
      ],
      set: (supplier) => changeLane(at, { supplier }),
    }),
    (sites().length || lane.sites.length) && adder,
    lane.sites.length > 1 &&
      laneNumber(lane, at)(
        "stop_cost",
        "Cost of a stop",
        state.settings.currency || undefined,
        null,
        "0",
      ),
  );
}

function laneCard(lane, at) {
  const { network, time_unit } = state.settings;
  const number = laneNumber(lane, at);
  const remove = () =>
    confirmFirst({
      title: `Remove the lane ${lane.name}?`,
      text: "Its sent orders still count.",
      label: "Remove it",
      act: () => update({ lanes: state.lanes.toSpliced(at, 1) }),
    });
  const addTruck = () => changeLane(at, { trucks: [...lane.trucks, blankTruck()] });
  const fields = () =>
    h(
      "div.stack",
      network && route(lane, at),
      h(
        "div.fields",
        number("lead_time", "Lead time", periods(), "From the order to the shelf."),
        number("lead_time_sd", "Give or take", periods(), "Its standard deviation.", "0"),
        number("review_period", "Decide every", periods(), null, "0"),
        number("max_trucks", "Most trucks at once", "trucks", null, "No limit"),
      ),
      lane.trucks.map((_, kind) => truckFields(lane, at, kind)),
      lane.trucks.length < MOST_TRUCK_KINDS &&
        h(
          "div.actions",
          button(idOf("add-truck", at), "Add another kind of truck", addTruck, "small"),
        ),
      time_unit !== "week" &&
        h(
          "div.fields.pair",
          weekdays(lane, at, "dispatch_days", "Trucks leave on"),
          weekdays(lane, at, "receiving_days", "Goods are received on"),
        ),
      closedDays(lane, at),
    );
  const isFolded = network && state.lanes.length > 3;
  return h(
    "section.card",
    { id: `lane-form-${at}` },
    h(
      "div.lane-top",
      h("h2", network ? `Lane: ${lane.name}` : "Truck and calendar"),
      network && state.lanes.length > 1 && button(`remove-lane-${at}`, "Remove", remove, "quiet"),
    ),
    isFolded
      ? fold(`lane-fold-${at}`, "Timing, trucks and days", fields, laneIsFaulty(lane))
      : fields(),
  );
}

/** A new lane starts as a copy of the last, since lanes are mostly alike. */
function addLane() {
  const names = new Set(state.lanes.map(({ name }) => name));
  let number = state.lanes.length + 1;
  while (names.has(`Lane ${number}`)) number += 1;
  const lane = { ...state.lanes.at(-1), name: `Lane ${number}`, supplier: "", sites: [] };
  update({ lanes: [...state.lanes, lane] });
  document.getElementById(idOf("lane-name", state.lanes.length - 1))?.focus();
}

export const lanesForm = () => [
  lanesInUse().map(laneCard),
  state.settings.network && h("div.actions", button("add-lane", "Add a lane", addLane)),
];

// The truck, the timing, and what running short means.

import { hasOwnSpace, LABELS, timeUnit } from "../format.js";
import { readFiles } from "../plan/files.js";
import { settingFaults } from "../plan/settings.js";
import { forgetAnswers, state } from "../state.js";
import { plain } from "../words.js";
import { changed } from "../work.js";
import { fold, h } from "./dom.js";
import { form, numberField, select, selectField, submit, tick } from "./fields.js";

// The items' holding costs are worked out from these as their file is read.
const READ_WITH_ITEMS = ["time_unit", "holding_rate", "holding_cost"];

function set(name, value) {
  state.settings[name] = value;
  delete state.faults[name];
  forgetAnswers();
  if (READ_WITH_ITEMS.includes(name) && state.files.items) readFiles(500);
}

function number(name, label, unit, hint, placeholder) {
  const fault = state.faults[name] && plain(state.faults[name]);
  const onInput = (text) => {
    const redrawn = fault || state.problem;
    set(name, text);
    if (redrawn) changed();
  };
  return numberField({
    id: name,
    label,
    unit,
    hint,
    placeholder,
    fault,
    value: state.settings[name],
    set: onInput,
  });
}

/** A choice that only labels figures, and converts none. */
const labelChoice = (name, label, unnamed) =>
  select({
    id: name,
    label,
    value: state.settings[name],
    choices: LABELS[name].map((text) => [text, text || unnamed]),
    set: (value) => {
      state.settings[name] = value;
      changed();
    },
  });

function truck() {
  const ownSpace = hasOwnSpace();
  const unweighed = state.items.length && !state.items.some((item) => item.unit_weight);
  return h(
    "fieldset",
    h("legend", "The truck"),
    h(
      "div.fields",
      number(
        "cost",
        "Cost of a truck",
        labelChoice("currency", "Currency", "currency"),
        "For one trip, however full.",
      ),
      number(
        "capacity",
        "Capacity",
        ownSpace ? labelChoice("space", "Unit of space", "space units") : "units",
        ownSpace ? "In the item file's unit of space." : "In the units that you sell.",
        "No limit",
      ),
      number(
        "max_weight",
        "Weight limit",
        labelChoice("weight", "Unit of weight", "weight units"),
        unweighed
          ? "Has no effect: the items have no weights."
          : "In the item file's unit of weight.",
        "No limit",
      ),
    ),
  );
}

function timing() {
  const units = LABELS.time_unit.filter((unit) => unit !== "period" || timeUnit() === unit);
  const setUnit = (unit) => {
    // Without files the unit is only a label, and a saved policy still holds.
    if (state.files.items || state.files.sales) set("time_unit", unit);
    else state.settings.time_unit = unit;
    changed();
  };
  return h(
    "fieldset",
    h("legend", "Timing"),
    h(
      "div.fields",
      number("lead_time", "Lead time", `${timeUnit()}s`, "From the decision to the shelf."),
      number(
        "review_period",
        "Decide every",
        `${timeUnit()}s`,
        "Blank or 0 means after every sale.",
        "0",
      ),
      selectField({
        id: "time_unit",
        label: "Count time in",
        hint: "Times, rates and costs are not converted.",
        fault: state.faults.time_unit,
        value: timeUnit(),
        choices: units.map((unit) => [unit, `${unit}s`]),
        set: setUnit,
      }),
    ),
  );
}

function shortage() {
  const { shortage: mode, currency } = state.settings;
  const choice = (value, label) =>
    tick({
      id: `shortage-${value}`,
      group: "shortage",
      label,
      checked: mode === value,
      set: () => {
        set("shortage", value);
        changed();
      },
    });
  const fields = {
    own: h(
      "p.hint",
      "Each item's own costs or target. An imported item with neither gets a target of 98%.",
    ),
    target: number(
      "fill_rate_target",
      "Fill rate",
      "%",
      "Share of units served straight from stock.",
    ),
    costs: [
      number(
        "backorder_cost",
        "Cost per unit short",
        `${currency} per unit`,
        "Once, such as the lost margin.",
      ),
      number(
        "shortage_cost",
        "Cost of waiting",
        `${currency} per unit per ${timeUnit()}`,
        "For as long as it is owed.",
        "0",
      ),
    ],
  };
  return h(
    "fieldset",
    h("legend", "Running short"),
    h(
      "div.ticks",
      choice("own", "As the items say"),
      choice("target", "One service target for all"),
      choice("costs", "One cost for all"),
    ),
    mode === "own" ? fields.own : h("div.fields", fields[mode]),
  );
}

function holding() {
  const fields = h(
    "div.fields",
    number("holding_rate", "Yearly holding cost", "% of unit cost", "For items with a unit cost."),
    number(
      "holding_cost",
      "Holding cost",
      `${state.settings.currency} per unit per ${timeUnit()}`,
      "For items with no cost at all.",
    ),
  );
  const needed = state.items.some((item) => !item.holding_cost);
  const faulty = Boolean(state.faults.holding_rate || state.faults.holding_cost);
  return fold("holding", "Holding costs, where the item file has none", fields, needed || faulty);
}

export function settingsForm(proceed) {
  const onSubmit = () => {
    state.faults = settingFaults();
    changed();
    const faulty = document.querySelector("form [aria-invalid=true]");
    if (faulty) faulty.focus();
    else proceed();
  };
  return form(
    onSubmit,
    truck(),
    timing(),
    shortage(),
    state.files.items && holding(),
    h(
      "div.actions.closing",
      submit("compare", "Compare policies"),
      state.savedPolicy && h("p.hint", "New items, sales or figures set the saved policy aside."),
    ),
  );
}

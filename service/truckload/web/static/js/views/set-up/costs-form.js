// What running short and holding stock cost, and what things are counted in.

import { timeUnit } from "../../format.js";
import { card, h } from "../../parts/dom.js";
import { selectField, textField, tick } from "../../parts/fields.js";
import { setSetting, state } from "../../state.js";
import { commonUnit, hasOwnSpace } from "../../units.js";
import { setUpNumber } from "./faults.js";

const number = (name, label, unit, hint, placeholder) =>
  setUpNumber({
    form: state.settings,
    name,
    pointer: state.settings.shortage === "own" ? null : new RegExp(`/items/\\d+/${name}$`),
    set: (text) => setSetting(name, text),
    label,
    unit,
    hint,
    placeholder,
  });

const choices = (name, title, options) =>
  h(
    "fieldset.field",
    h("legend", title),
    h(
      "div.ticks",
      Object.entries(options).map(([value, label]) =>
        tick({
          id: `${name}-${value}`,
          group: name,
          label,
          checked: state.settings[name] === value,
          set: () => setSetting(name, value),
        }),
      ),
    ),
  );

export function costsForm() {
  const { shortage, currency } = state.settings;
  const each = `${currency} per ${commonUnit(1)}`.trim();
  const fields = {
    target: number(
      "fill_rate_target",
      "Fill rate",
      "%",
      `Share of ${commonUnit()} served straight from stock.`,
    ),
    costs: [
      number("backorder_cost", "Cost per unit short", each, "Once, such as the lost margin."),
      number(
        "shortage_cost",
        "Cost of waiting",
        `${each} a ${timeUnit()}`,
        "For as long as it is owed.",
        "0",
      ),
    ],
  };
  return card(
    "Service and costs",
    null,
    choices("shortage", "Running short", {
      own: "As the items say",
      target: "One service target",
      costs: "One cost for all",
    }),
    shortage === "own"
      ? h("p.hint", "An imported item with neither costs nor a target gets a target of 98%.")
      : h("div.fields.pair", fields[shortage]),
    choices("unmet", "A customer who finds no stock", {
      wait: "Waits for it",
      lost: "Buys elsewhere",
    }),
    state.files.items &&
      h(
        "div.fields.pair",
        number(
          "holding_rate",
          "Yearly holding cost",
          "% of unit cost",
          "For items with a unit cost.",
        ),
        number(
          "holding_cost",
          "Holding cost",
          `${each} a ${timeUnit()}`,
          "For items with no cost at all.",
        ),
      ),
  );
}

const text = (name, label, more) =>
  textField({
    id: name,
    label,
    value: state.settings[name],
    set: (typed) => setSetting(name, typed),
    ...more,
  });

export function unitsForm() {
  const times = ["day", "week", "period"].filter(
    (unit) => unit !== "period" || timeUnit() === unit,
  );
  return card(
    "Units and holidays",
    "Units are labels. Nothing is converted.",
    h(
      "div.fields",
      selectField({
        id: "time_unit",
        label: "Count time in",
        value: timeUnit(),
        choices: times.map((unit) => [unit, `${unit}s`]),
        set: (unit) => setSetting("time_unit", unit),
      }),
      text("currency", "Currency", { suggestions: ["$", "€", "£", "¥", "₹", "CHF", "kr", "zł"] }),
      text("unit", "Stock is counted in", {
        placeholder: "units",
        hint: "For items without a unit of their own.",
        suggestions: ["cases", "pallets", "kegs", "bottles", "pieces"],
      }),
      hasOwnSpace() &&
        text("space", "A truck's space is in", {
          placeholder: "space units",
          hint: "As the items' space is.",
          suggestions: ["pallets", "cases", "m³", "ft³", "litres"],
        }),
      text("weight", "Weight is in", {
        placeholder: "weight units",
        suggestions: ["kg", "lb", "t"],
      }),
      text("holidays", "Public holidays of", {
        late: true,
        placeholder: "None",
        hint: "For the forecast: US, GB or DE-BY.",
      }),
    ),
  );
}

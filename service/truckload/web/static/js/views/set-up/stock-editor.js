// The stock figures: from a file, typed, or assumed.

import { count, readNumber, timeUnit } from "../../format.js";
import { badge, card, h } from "../../parts/dom.js";
import { form, numberField, submit, tick } from "../../parts/fields.js";
import { idFor, itemTable, SITE_COLUMN, SKU_COLUMN } from "../../parts/table.js";
import { keyOf } from "../../rows.js";
import { sites, stockedItems } from "../../setup/given.js";
import { placeName } from "../../setup/readiness.js";
import {
  assumedStock,
  assumeStock,
  itemsWithoutStock,
  stockEntries,
  typeStock,
} from "../../setup/stock.js";
import { state, update } from "../../state.js";
import { sharedUnit } from "../../units.js";
import { fieldName } from "../../words.js";
import { changed } from "../../work.js";

const PLACEHOLDERS = { on_hand: "", on_order: "0", backorders: "0", available: "No limit" };
const guess = { text: "5", fault: null };

function assumeForm() {
  const skus = itemsWithoutStock().length + assumedStock().length;
  if (!skus) return null;
  const assume = () => {
    const { value, fault } = readNumber(guess.text);
    guess.fault = value >= 0 ? null : (fault ?? "Enter 0 or more.");
    if (guess.fault) changed();
    else assumeStock(value);
  };
  const field = numberField({
    id: "assumed-cover",
    label: `To try it out, assume for ${count(skus, "SKU")}`,
    unit: `${timeUnit()}s of demand`,
    value: guess.text,
    fault: guess.fault,
    set: (text) => {
      guess.text = text;
    },
  });
  return form(assume, h("div.inline", field, submit("assume", "Assume this stock", "secondary")));
}

const missingIsNone = () =>
  state.files.stock &&
  itemsWithoutStock().length &&
  tick({
    id: "missing-is-none",
    label: "A SKU without a row in the stock file has no stock",
    checked: Boolean(state.fileFlags.missing_stock_is_zero),
    set: (checked) => update({ fileFlags: { ...state.fileFlags, missing_stock_is_zero: checked } }),
  });

function stockColumn(field) {
  const cell = (item) => {
    const { line = {}, typed = {} } = stockEntries().get(keyOf(item)) ?? {};
    const id = idFor(field, item);
    const { fault } = readNumber(typed[field] ?? "");
    const input = h("input", {
      id,
      type: "text",
      inputMode: "decimal",
      autocomplete: "off",
      placeholder: PLACEHOLDERS[field],
      value: typed[field] ?? String(line[field] ?? ""),
      "aria-label": `${fieldName(field)} of ${placeName(item)}`,
      "aria-invalid": Boolean(fault),
      "aria-describedby": `${id}-fault`,
      onchange: (event) => typeStock(item, field, event.target.value),
    });
    return [input, fault && h("p.fault", { id: `${id}-fault` }, fault)];
  };
  // Not sortable: a row would move away while it is being typed in.
  return { title: fieldName(field), unit: sharedUnit(stockedItems()), cell };
}

function basis(item) {
  const entry = stockEntries().get(keyOf(item));
  if (entry?.line.on_hand === undefined) return ["Missing", "error"];
  if (entry.assumed) return ["Assumed", "warning"];
  return Object.keys(entry.typed).length ? ["Typed", "neutral"] : ["From file", "neutral"];
}

export function stockEditor() {
  const columns = [
    SKU_COLUMN,
    sites().length && SITE_COLUMN,
    ...Object.keys(PLACEHOLDERS).map(stockColumn),
    {
      title: "Source",
      text: true,
      key: (item) => basis(item)[0],
      cell: (item) => badge(...basis(item)),
    },
  ];
  return h(
    "div.stack",
    missingIsNone(),
    assumeForm(),
    itemTable({
      id: "stock",
      owner: state.identity.id,
      label: "stock",
      columns,
      rows: stockedItems(),
    }),
    h(
      "p.hint",
      "What you type holds until the next stock file. Leave out the orders marked as sent here: they are added.",
    ),
  );
}

export const missingStock = (lack) => card("What is in stock today?", lack, stockEditor());

// Today's stock: from a file, typed, or assumed.

import { count, readNumber, timeUnit } from "../format.js";
import { assumedSkus, assumeStock, itemsWithoutStock, typeStock } from "../plan/stock.js";
import { state, work } from "../state.js";
import { fieldName } from "../words.js";
import { changed } from "../work.js";
import { badge, card, h } from "./dom.js";
import { form, numberField, submit } from "./fields.js";
import { fileCard } from "./file-card.js";
import { itemTable, SKU_COLUMN } from "./table.js";

const guess = { text: "5", fault: null };

export function assumeForm(onEdit) {
  const skus = itemsWithoutStock().length + assumedSkus().length;
  const assume = () => {
    const { value, fault } = readNumber(guess.text);
    guess.fault = value >= 0 ? null : (fault ?? "Enter 0 or more.");
    if (guess.fault) return changed();
    assumeStock(value);
    onEdit(0);
  };
  const field = numberField({
    id: "assumed-cover",
    label: `Assume, for ${count(skus, "SKU")} without a stock figure`,
    unit: `${timeUnit()}s of demand`,
    value: guess.text,
    fault: guess.fault,
    set: (text) => {
      guess.text = text;
    },
  });
  return form(assume, h("div.inline", field, submit("assume", "Assume this stock")));
}

function stockColumn(field, placeholder, onEdit) {
  const cell = ({ sku, index }) => {
    const { line = {}, typed = {} } = state.stock.get(sku) ?? {};
    const id = `stock-${field}-${index}`;
    const { fault } = readNumber(typed[field] ?? "");
    const input = h("input", {
      id,
      type: "text",
      inputMode: "decimal",
      autocomplete: "off",
      placeholder,
      value: typed[field] ?? String(line[field] ?? ""),
      "aria-label": `${fieldName(field)} of ${sku}`,
      "aria-invalid": Boolean(fault),
      "aria-describedby": `${id}-fault`,
      oninput: (event) => {
        typeStock(sku, field, event.target.value);
        onEdit(500);
      },
    });
    return [input, fault && h("p.fault", { id: `${id}-fault` }, fault)];
  };
  // Not sortable: a row would move away while it is being typed in.
  return { title: fieldName(field), unit: "units", cell };
}

function basis({ sku }) {
  const entry = state.stock.get(sku);
  if (entry?.line.on_hand === undefined) return ["Missing", "error"];
  if (entry.assumed) return ["Assumed", "warning"];
  return Object.keys(entry.typed).length ? ["Typed", "neutral"] : ["From file", "neutral"];
}

/** `onEdit(delay)` is called after every change. */
export function stockEditor(onEdit) {
  const columns = [
    SKU_COLUMN,
    stockColumn("on_hand", "", onEdit),
    stockColumn("on_order", "0", onEdit),
    stockColumn("backorders", "0", onEdit),
    stockColumn("available", "No limit", onEdit),
    {
      title: "Source",
      text: true,
      cell: (item) => badge(...basis(item)),
    },
  ];
  const rows = state.problem.items.map((item, index) => ({ ...item, index }));
  return card(
    "Today's stock",
    "Change any figure, and the decision follows. Once a truck has left, count its load as on order.",
    fileCard("stock"),
    work.reading.status !== "running" &&
      assumedSkus().length &&
      !itemsWithoutStock().length &&
      assumeForm(onEdit),
    itemTable({ id: "stock", owner: state.problem, label: "stock", columns, rows }),
  );
}

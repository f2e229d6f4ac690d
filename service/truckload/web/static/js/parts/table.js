// Tables. A long one is searched, sorted and shown a page at a time, so 2,000 SKUs stay quick.

import { fixed } from "../format.js";
import { button, h, redraw } from "./dom.js";

const PAGE = 20;
const collator = new Intl.Collator("en", { numeric: true });
const views = new Map();

// A column has a `title` and a `cell(row)`, and may have a `unit`, a sorting `key(row)` and `text`.
const align = (column) => (column.text ? "text" : "number");

const headerOf = (column) => [column.title, column.unit && h("span.unit", column.unit)];

function grid(label, columns, rows, headers) {
  const cells = (row) => columns.map((column) => h(`td.${align(column)}`, column.cell(row)));
  return h(
    "div.scroller",
    h(
      "table",
      { "aria-label": label },
      h("thead", h("tr", headers)),
      h(
        "tbody",
        rows.map((row) => h("tr", cells(row))),
      ),
    ),
  );
}

export function table(label, columns, rows) {
  const shown = columns.filter(Boolean);
  const headers = shown.map((column) =>
    h(`th.${align(column)}`, { scope: "col" }, headerOf(column)),
  );
  return grid(label, shown, rows, headers);
}

export const SKU_COLUMN = {
  title: "SKU",
  text: true,
  key: (item) => item.sku,
  cell: (item) => h("span.sku", h("bdi", item.sku), item.name && h("bdi.muted", String(item.name))),
};

function arranged(rows, columns, view) {
  const wanted = view.search.trim().toLowerCase();
  const found = rows.filter((row) =>
    `${row.sku}\n${row.name ?? ""}`.toLowerCase().includes(wanted),
  );
  const { key } = columns.find((column) => column.title === view.sort) ?? columns[0];
  const order = (a, b) => (typeof a === "string" ? collator.compare(a, b) : (a > b) - (a < b));
  return found.sort((a, b) => view.direction * order(key(a), key(b)));
}

/** A table of items. Its search, order and page are kept under `id` for as long as `owner` is. */
export function itemTable({ id, owner, label, columns: given, rows, sort = "SKU", direction = 1 }) {
  if (views.get(id)?.owner !== owner)
    views.set(id, { owner, search: "", page: 0, sort, direction });
  const [view, columns, body] = [views.get(id), given.filter(Boolean), h("div")];
  const show = (change) => {
    Object.assign(view, { page: 0 }, change);
    redraw(body, draw);
  };
  const header = (column, index) => {
    const sorted = column.title === view.sort;
    const resort = () => show({ sort: column.title, direction: sorted ? -view.direction : 1 });
    const order = view.direction > 0 ? "ascending" : "descending";
    return h(
      `th.${align(column)}`,
      { scope: "col", "aria-sort": sorted ? order : undefined },
      column.key
        ? button(`${id}-sort-${index}`, headerOf(column), resort, "sort")
        : headerOf(column),
    );
  };
  const draw = () => {
    const found = arranged(rows, columns, view);
    view.page = Math.max(0, Math.min(view.page, Math.ceil(found.length / PAGE) - 1));
    const page = found.slice(view.page * PAGE, (view.page + 1) * PAGE);
    return [
      grid(label, columns, page, columns.map(header)),
      pager(id, view.page, found.length, (number) => show({ page: number })),
    ];
  };
  body.append(...draw());
  const search = h("input.search", {
    id: `${id}-search`,
    type: "search",
    value: view.search,
    placeholder: "Search SKUs and names",
    "aria-label": `Search ${label}`,
    oninput: (event) => show({ search: event.target.value }),
  });
  return h("div.item-table", { id }, search, body);
}

function pager(id, page, total, turnTo) {
  const last = Math.min(total, (page + 1) * PAGE);
  const turn = (name, step, possible) => {
    const control = button(`${id}-${name}`, name, () => possible && turnTo(page + step));
    // Not `disabled`, which would drop the keyboard's focus on the last page.
    control.setAttribute("aria-disabled", !possible);
    return control;
  };
  const range = `SKUs ${fixed(page * PAGE + 1)} to ${fixed(last)} of ${fixed(total)}`;
  return h(
    "div.pager",
    h("span.muted", total ? range : "No SKU matches."),
    total > PAGE && h("div.actions", turn("Previous", -1, page > 0), turn("Next", 1, last < total)),
  );
}

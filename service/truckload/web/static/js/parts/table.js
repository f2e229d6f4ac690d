// Tables. A long one is searched, sorted and shown a page at a time, so 2,000 SKUs stay quick.

import { fixed } from "../format.js";
import { keyOf } from "../rows.js";
import { changed } from "../work.js";
import { button, buttonIf, h } from "./dom.js";

const PAGE = 25;
const collator = new Intl.Collator("en", { numeric: true });
const views = new Map();

// A column has a `title` and a `cell(row)`. It may have a `unit` and a sorting `key(row)`, be `text`,
// and be `minor`, which leaves it out on a phone.
const align = (column) => `${column.text ? "text" : "number"}${column.minor ? ".minor" : ""}`;

const headerOf = (column) => [column.title, column.unit && h("span.unit", column.unit)];

function grid(label, columns, rows, headers, rowId = () => undefined) {
  const cells = (row) => columns.map((column) => h(`td.${align(column)}`, column.cell(row)));
  return h(
    "div.scroller",
    h(
      "table",
      { "aria-label": label },
      h("thead", h("tr", headers)),
      h(
        "tbody",
        rows.map((row) => h("tr", { id: rowId(row) }, cells(row))),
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
    [row.sku, row.name, row.site].join("\n").toLowerCase().includes(wanted),
  );
  const { key } = columns.find((column) => column.title === view.sort) ?? columns[0];
  const order = (a, b) => (typeof a === "string" ? collator.compare(a, b) : (a > b) - (a < b));
  return found.sort((a, b) => view.direction * order(key(a), key(b)));
}

export const SITE_COLUMN = {
  title: "Site",
  text: true,
  key: (item) => item.site,
  cell: (item) => h("bdi.site", item.site),
};

/** An id for something of a SKU's that stays the same when the rows move. */
export const idFor = (name, row) =>
  `${name}-${[...keyOf(row)].map((letter) => letter.codePointAt(0).toString(36)).join("_")}`;

/** A table of items. Its search, order and page are kept under `id` for as long as `owner` is. */
export function itemTable({ id, owner, label, rows, sort = "SKU", tools, ...given }) {
  if (views.get(id)?.owner !== owner || !views.has(id)) {
    views.set(id, { owner, search: "", page: 0, sort, direction: 1 });
  }
  const [view, columns] = [views.get(id), given.columns.filter(Boolean)];
  const show = (change) => {
    Object.assign(view, { page: 0 }, change);
    changed();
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
  const found = arranged(rows, columns, view);
  view.page = Math.max(0, Math.min(view.page, Math.ceil(found.length / PAGE) - 1));
  const page = found.slice(view.page * PAGE, (view.page + 1) * PAGE);
  const search = h("input.search", {
    id: `${id}-search`,
    type: "search",
    value: view.search,
    placeholder: "Search SKUs and names",
    "aria-label": `Search ${label}`,
    oninput: (event) => show({ search: event.target.value }),
  });
  return h(
    "div.item-table",
    { id },
    h("div.tools", tools, (tools || rows.length > PAGE || view.search) && search),
    grid(label, columns, page, columns.map(header), (row) => idFor(id, row)),
    pager(id, view.page, found.length, (number) => show({ page: number })),
  );
}

function pager(id, page, total, turnTo) {
  if (total && total <= PAGE) return null;
  const last = Math.min(total, (page + 1) * PAGE);
  const turn = (name, step, possible) =>
    buttonIf(possible, `${id}-${name}`, name, () => turnTo(page + step));
  const range = `SKUs ${fixed(page * PAGE + 1)} to ${fixed(last)} of ${fixed(total)}`;
  return h(
    "div.pager",
    h("span.muted", total ? range : "No SKU matches."),
    total && h("div.actions", turn("Previous", -1, page > 0), turn("Next", 1, last < total)),
  );
}

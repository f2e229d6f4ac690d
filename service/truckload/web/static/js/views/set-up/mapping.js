// How each column of a file was read, and the controls that correct it.

import { isDay } from "../../dates.js";
import { readNumber } from "../../format.js";
import { button, h } from "../../parts/dom.js";
import { select, selectField, textField, tick } from "../../parts/fields.js";
import { table } from "../../parts/table.js";
import { mapColumn, reportOf, setFileOptions } from "../../setup/files.js";
import { setSetting, state, update } from "../../state.js";
import { fieldName, plain } from "../../words.js";
import { changed } from "../../work.js";

const SPELLINGS = {
  date_order: [
    "Date order",
    { dmy: "Day, month, year", mdy: "Month, day, year", ymd: "Year, month, day" },
  ],
  decimal: ["Decimal mark", { ".": "Point: 1,234.5", ",": "Comma: 1.234,5" }],
  separator: ["Separator", { ",": "Comma", ";": "Semicolon", "\t": "Tab", "|": "Bar" }],
  encoding: [
    "Encoding",
    {
      "utf-8": "UTF-8",
      "utf-16": "UTF-16",
      cp1252: "Western European",
      cp1250: "Central European",
      cp1251: "Cyrillic",
      cp1253: "Greek",
      cp1254: "Turkish",
      cp1255: "Hebrew",
      cp1256: "Arabic",
      cp1257: "Baltic",
      cp932: "Japanese",
      gb18030: "Chinese, simplified",
      big5: "Chinese, traditional",
      cp949: "Korean",
    },
  ],
};
const HEADER_ROWS = Array.from({ length: 51 }, (_, row) => [row, row ? `Row ${row}` : "None"]);
const FLAGS = {
  skip_blank_skus: "Pass over rows without a SKU",
  sum_repeated_stock: "Add up rows of the same SKU",
  missing_stock_is_zero: "A SKU without a row has no stock",
};

function columnTable(name, report) {
  const choices = [["", "Not read"], ...report.fields.map((field) => [field, fieldName(field)])];
  const title = (column) => column.header || `Column ${column.column}`;
  const chooser = (column) =>
    select({
      id: `${name}-column-${column.column}`,
      label: `Read ${title(column)} as`,
      value: column.field ?? "",
      choices,
      set: (field) => mapColumn(name, report, column, field),
    });
  const columns = [
    { title: "Column", text: true, cell: title },
    {
      title: "First cells",
      text: true,
      cell: ({ samples }) => h("span.muted", samples.slice(0, 3).join(" · ")),
    },
    { title: "Read as", text: true, cell: chooser },
    { title: "How", text: true, cell: ({ how }) => h("span.muted", plain(how)) },
  ];
  return table(`Columns of the ${name} file`, columns, report.columns);
}

function found(value, choices) {
  const label = choices.find(([choice]) => choice === value)?.[1];
  return label ? `Auto: ${label}` : "Auto";
}

function readingOptions(name, report, faults) {
  const options = state.fileOptions[name] ?? {};
  const option = (key, label, choices, convert = String) =>
    selectField({
      id: `${name}-${key}`,
      label,
      value: options[key] ?? "",
      choices: [["", found(options[key] === undefined && report?.[key], choices)], ...choices],
      fault: faults.some((fault) => fault.option === key) && "Choose one to go on.",
      set: (value) => setFileOptions(name, { [key]: value === "" ? undefined : convert(value) }),
    });
  const unused = report && report.format !== "csv" ? ["separator", "encoding"] : [];
  return [
    Object.entries(SPELLINGS)
      .filter(([key]) => !unused.includes(key))
      .map(([key, [label, choices]]) => option(key, label, Object.entries(choices))),
    option("header_row", "Headers", HEADER_ROWS, Number),
  ];
}

/** A field that takes effect when it is left, since each change reads the file again. */
const lateField = (id, label, value, set, suggestions) =>
  textField({ id, label, value, late: true, suggestions, set: (text) => set(text.trim()) });

function sheetField(name, report, faults) {
  if (!(report?.sheets.length > 1 || faults.some((fault) => fault.option === "sheet"))) return null;
  const set = (sheet) => setFileOptions(name, { sheet: sheet || undefined });
  return lateField(
    `${name}-sheet`,
    "Sheet",
    state.fileOptions[name]?.sheet ?? report?.sheet ?? "",
    set,
    report?.sheets,
  );
}

/** For exports that mix warehouses or kinds of entry: keep the rows with one value in a column. */
function rowFilters(name, report) {
  const options = state.fileOptions[name] ?? {};
  const spare = (report?.columns ?? []).filter((column) => column.header && !column.field);
  if (!spare.length && !options.only) return null;
  const [header = "", [value = ""] = []] = Object.entries(options.only ?? {})[0] ?? [];
  const keep = (column, wanted) =>
    setFileOptions(name, { only: column ? { [column]: [wanted] } : undefined });
  const samples = (column) => spare.find((other) => other.header === column)?.samples ?? [];
  const headers = new Set([...spare.map((column) => column.header), header].filter(Boolean));
  return [
    selectField({
      id: `${name}-only`,
      label: "Read only rows where",
      value: header,
      choices: [["", "Read every row"], ...[...headers].map((text) => [text, text])],
      set: (column) => keep(column, samples(column)[0] ?? ""),
    }),
    header &&
      lateField(`${name}-only-value`, "Has the value", value, (text) => keep(header, text), [
        ...new Set(samples(header)),
      ]),
  ];
}

const setFlag = (flag, value) => update({ fileFlags: { ...state.fileFlags, [flag]: value } });

/** For a file whose columns are numbered periods. */
function firstDateField(name, faults) {
  const value = state.fileOptions[name]?.first_date ?? "";
  if (!value && !faults.some(({ option }) => option === "first_date")) return null;
  const set = (date) => isDay(date) && setFileOptions(name, { first_date: date });
  return textField({
    id: `${name}-first-date`,
    type: "date",
    label: "Date of the first column",
    value,
    set,
  });
}

let unreadFactors = null;

/** For files that count one SKU in several units: "Case = 24; Tray = 6". */
function unitFactorsField(name, faults) {
  const factors = Object.entries(state.fileFlags.unit_factors ?? {});
  if (!factors.length && !faults.some(({ option }) => option === "unit_factors")) return null;
  const set = (text) => {
    const pairs = text
      .split(";")
      .filter((part) => part.trim())
      .map((part) => part.split("="))
      .map(([unit, factor = ""]) => [unit.trim(), readNumber(factor).value]);
    unreadFactors = pairs.every(([unit, factor]) => unit && factor > 0) ? null : text;
    if (unreadFactors) changed();
    else setFlag("unit_factors", Object.fromEntries(pairs));
  };
  return textField({
    id: `${name}-unit-factors`,
    label: "Other units",
    late: true,
    value: unreadFactors ?? factors.map((pair) => pair.join(" = ")).join("; "),
    hint: "In units of stock: Case = 24; Tray = 6",
    fault: unreadFactors && "Write it as the example is written.",
    set,
  });
}

function flags(name, faults) {
  const offered = Object.keys(FLAGS).filter((flag) =>
    flag === "skip_blank_skus"
      ? state.fileFlags[flag] || faults.some((fault) => fault.option === flag)
      : name === "stock",
  );
  return offered.map((flag) =>
    tick({
      id: `${name}-${flag}`,
      label: FLAGS[flag],
      checked: Boolean(state.fileFlags[flag]),
      set: (checked) => setFlag(flag, checked),
    }),
  );
}

export function mapping(name, faults) {
  const report = reportOf(name);
  const reset = () => update({ fileOptions: { ...state.fileOptions, [name]: undefined } });
  const skipped = report?.skipped.map(({ row, reason }) => `${row} (${reason.replace("_", " ")})`);
  return h(
    "div.mapping",
    report && columnTable(name, report),
    skipped?.length && h("p.hint", `Rows passed over: ${skipped.join(", ")}.`),
    h(
      "div.fields.narrow",
      readingOptions(name, report, faults),
      sheetField(name, report, faults),
      rowFilters(name, report),
      firstDateField(name, faults),
      unitFactorsField(name, faults),
    ),
    h("div.ticks", flags(name, faults)),
    h(
      "div.actions",
      !state.settings.network &&
        faults.some(({ option }) => option === "by_site" || option === "only") &&
        button(
          `${name}-by-site`,
          "Plan every site, as a network",
          () => setSetting("network", true),
          "small",
        ),
      state.fileOptions[name] && button(`${name}-reset`, "Forget these choices", reset, "small"),
    ),
  );
}

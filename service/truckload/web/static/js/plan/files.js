// The item, sales and stock files: reading them, and reading them again when a choice changes.

import { get, importFiles } from "../api.js";
import { blankSettings, forgetAnswers, startOver, state, work } from "../state.js";
import { changed } from "../work.js";
import { setting, share } from "./settings.js";
import { setStock } from "./stock.js";

export async function loadExample({ name, title }, task) {
  const { settings, files } = await get(`page/examples/${name}`, task);
  startOver();
  state.source = `Example: ${title}`;
  Object.assign(state.settings, settings);
  for (const [table, text] of Object.entries(files)) {
    state.files[table] = new File([text], `${name}_${table}.csv`, { type: "text/csv" });
    state.exampleFiles.add(table);
  }
  readFiles();
}

export async function addFile(table, file) {
  // A copy, since a browser refuses to send a file again once it has changed on disk.
  const copy = new File([await file.arrayBuffer()], file.name);
  state.exampleFiles.delete(table);
  if (table === "items") leaveEarlierSite(file.name);
  state.files[table] = copy;
  state.fileOptions[table] = {};
  delete state.reports[table];
  fileChanged(table);
}

/** An example's sales, stock and truck must never pass for the planner's own. */
function leaveEarlierSite(source) {
  if (state.source.startsWith("Example: ")) {
    for (const table of state.exampleFiles) delete state.files[table];
    Object.assign(state, { settings: blankSettings(), exampleFiles: new Set(), history: [] });
    setStock([], "");
  }
  Object.assign(state, { source, opened: { problem: {}, truck: {}, search: {} } });
  if (state.settings.time_unit === "period") state.settings.time_unit = "day";
}

export function removeFile(table) {
  delete state.files[table];
  delete state.reports[table];
  state.exampleFiles.delete(table);
  state.fileOptions[table] = {};
  fileChanged(table);
}

/** New stock leaves the policies as they are. Anything else starts them afresh. */
export function fileChanged(table) {
  if (table !== "stock") forgetAnswers();
  if (table === "items") state.items = [];
  if (table === "sales") state.history = [];
  if (table === "stock" || state.files.stock) setStock([], "");
  work.truck.reset();
  readFiles();
}

/** `delay` lets the planner finish typing. */
export function readFiles(delay = 0) {
  const files = { ...state.files };
  if (!Object.keys(files).length) {
    work.reading.reset();
    changed();
    return;
  }
  work.reading.start("Reading the files", async (task) => {
    await task.pause(delay);
    const answer = await importFiles(files, importOptions(), task).catch((refusal) => {
      if (refusal.files) state.reports = refusal.files;
      throw refusal;
    });
    state.reports = answer.files;
    if (files.items) state.items = answer.items;
    if (files.sales) state.history = answer.history;
    if (files.stock && !state.stockSource) setStock(answer.stock, files.stock.name);
    return { warnings: answer.warnings };
  });
}

function importOptions() {
  const { time_unit } = state.settings;
  return {
    ...state.fileOptions,
    ...state.fileFlags,
    time_unit: time_unit === "week" ? "week" : "day",
    holding_rate: share(setting("holding_rate") ?? 25),
    holding_cost: setting("holding_cost"),
  };
}

/** Read `column` as `field`, or leave it unread. */
export function mapColumn(table, column, field) {
  const options = state.fileOptions[table];
  options.columns ??= {};
  if (column.field) options.columns[column.field] = null;
  for (const [other, number] of Object.entries(options.columns)) {
    if (number === column.column) options.columns[other] = null;
  }
  if (field) options.columns[field] = column.column;
  fileChanged(table);
}

/** The first and last date of the sales. */
export function historySpan() {
  let [first, last] = [state.history[0].date, state.history[0].date];
  for (const { date } of state.history) {
    if (date < first) first = date;
    if (date > last) last = date;
  }
  return { first, last };
}

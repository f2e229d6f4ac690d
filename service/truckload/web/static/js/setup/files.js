// The export files: taking them in, dating them, and having the service read them.

import { importFiles } from "../api.js";
import { keepFindings } from "../daily/sent.js";
import { addDays, earlier, localDay } from "../dates.js";
import { memo } from "../memo.js";
import { startOver, state, today, update, work } from "../state.js";
import { allSales } from "./given.js";
import { laneForm } from "./lanes.js";
import { setting, share } from "./settings.js";
import { isEdi } from "./tables.js";

const MOST_KNOWN_FILES = 200;
// An export from the evening holds the next day's opening stock.
const CLOSING_HOUR = 17;

/** Two 32-bit FNV-1a hashes. The browser's own digests are not there on plain HTTP. */
function fingerprintOf(bytes) {
  let [a, b] = [0x811c9dc5, 0x9e3779b9];
  for (let at = 0; at < bytes.length; at += 1) {
    a = Math.imul(a ^ bytes[at], 0x01000193);
    b = Math.imul(b ^ bytes[bytes.length - 1 - at], 0x01000193);
  }
  return `${bytes.length}-${a >>> 0}-${b >>> 0}`;
}

/** The day whose opening the file shows, going by when it was written. */
function dateOf(lastModified) {
  if (!lastModified || today() !== localDay()) return today();
  const written = new Date(lastModified);
  return earlier(today(), addDays(localDay(written), written.getHours() >= CLOSING_HOUR ? 1 : 0));
}

/** A copy to keep, since a browser refuses to send a file again once it has changed on disk. */
export async function takeFile(file, name = file.name) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const start = new TextDecoder().decode(bytes.subarray(0, 2000));
  return {
    name,
    content: new Blob([bytes]),
    fingerprint: fingerprintOf(bytes),
    date: dateOf(file.lastModified),
    edi: isEdi(start),
    // Every workbook starts alike.
    firstLine: start.includes("\0") ? "" : start.split(/[\r\n]/)[0],
  };
}

/** Partners send a message for each site. A day's messages are read as one file. */
async function joined(held, file) {
  if (!(held?.edi && file.edi && held.date === file.date)) return file;
  const [old, added] = await Promise.all([held.content.text(), file.content.text()]);
  if (old.includes(added)) return held;
  const isX12 = (text) => /^\W*(ISA|ST)/.test(text);
  if (isX12(old) !== isX12(added)) return file;
  const both = new Blob([held.content, "\n", file.content]);
  return { ...(await takeFile(both, `${held.name}, ${file.name}`)), date: file.date };
}

/** `given` are pairs of a table and a file from `takeFile`. */
export async function addFiles(given) {
  // An example's sales, stock and trucks must never pass for the planner's own.
  if (state.identity.example) startOver();
  const [files, known] = [{ ...state.files }, [...state.knownFiles]];
  for (const [table, taken] of given) {
    const file = await joined(files[table], taken);
    // Stock that has not moved at all is the same export again. Open orders often stay as they are.
    const seen = table === "stock" && known.find((old) => old.fingerprint === file.fingerprint);
    files[table] = { ...file, date: earlier(seen?.date ?? file.date, file.date) };
    if (table === "stock" && !seen) known.push({ fingerprint: file.fingerprint, date: file.date });
  }
  const isNew = (table) => files[table]?.fingerprint !== state.files[table]?.fingerprint;
  if (isRead()) keepFindings(files);
  if (isNew("sales") && isRead()) state.earlierSales = allSales();
  if (isNew("stock")) state.typedStock = { date: null, lines: [] };
  update({
    files,
    knownFiles: known.slice(-MOST_KNOWN_FILES),
  });
}

const without = (object, name) =>
  Object.fromEntries(Object.entries(object).filter(([key]) => key !== name));

export function removeFile(table) {
  if (table === "sales") state.earlierSales = [];
  update({ files: without(state.files, table), fileOptions: without(state.fileOptions, table) });
}

/** The planner's word on which day's opening a file shows. */
export function dateFile(table, date) {
  const file = { ...state.files[table], date, datedByHand: true };
  const knownFiles = state.knownFiles.map((old) =>
    old.fingerprint === file.fingerprint ? { ...old, date } : old,
  );
  update({ files: { ...state.files, [table]: file }, knownFiles });
}

export const setFileOptions = (table, options) =>
  update({
    fileOptions: { ...state.fileOptions, [table]: { ...state.fileOptions[table], ...options } },
  });

/** Read `column` as `field`, or leave it unread. By header, as tomorrow's columns may move. */
export function mapColumn(table, report, column, field) {
  const columns = { ...state.fileOptions[table]?.columns };
  const isUnique = report.columns.filter(({ header }) => header === column.header).length === 1;
  const choice = column.header && isUnique ? column.header : column.column;
  if (column.field) columns[column.field] = null;
  for (const [other, chosen] of Object.entries(columns))
    if (chosen === choice) columns[other] = null;
  if (field) columns[field] = choice;
  setFileOptions(table, { columns });
}

function importOptions() {
  const inUse = Object.entries(state.fileOptions).filter(([table]) => state.files[table]);
  return {
    ...Object.fromEntries(inUse),
    ...state.fileFlags,
    spread_totals: true,
    // The stock file's own figure is what tells that older open orders have been received.
    raise_stock_totals: false,
    by_site: state.settings.network,
    time_unit: state.settings.time_unit === "week" ? "week" : "day",
    holding_rate: share(setting("holding_rate") ?? 25),
    holding_cost: setting("holding_cost"),
  };
}

/** Everything that a reading depends on, as text, so that it can be compared after a reload. */
const readingWanted = memo(
  () => [state.files, state.fileOptions, state.fileFlags, state.settings],
  (files) =>
    JSON.stringify([
      Object.entries(files).map(([table, file]) => [table, file.fingerprint]),
      importOptions(),
    ]),
);

export const hasFiles = () => Object.keys(state.files).length > 0;

export const isRead = () => !hasFiles() || state.imported?.of === readingWanted();

/** How far each file was read, even by a reading that failed. */
export const reportOf = (table) => (work.reading.error?.files ?? state.imported?.files)?.[table];

export function ensureRead() {
  if (isRead()) {
    if (work.reading.status !== "done") work.reading.reset();
    return;
  }
  const of = readingWanted();
  if (work.reading.status === "done") work.reading.reset();
  work.reading.ensure([of], "Reading the files", async (task) => {
    // Time to finish typing.
    if (state.imported) await task.pause(250);
    const answer = await importFiles(state.files, importOptions(), task);
    task.signal.throwIfAborted();
    state.imported = { ...answer, of };
    if (!state.files.lanes) return;
    state.lanes = answer.lanes.map(laneForm);
    state.files = without(state.files, "lanes");
    state.imported = { ...answer, of: readingWanted() };
  });
}

// How old each export is.

import { addDays, daysBetween } from "../../dates.js";
import { h } from "../../parts/dom.js";
import { isRead } from "../../setup/files.js";
import { fileDate, salesSpan } from "../../setup/given.js";
import { stockDate, stockLines } from "../../setup/stock.js";
import { DATED_TABLES, TABLES } from "../../setup/tables.js";
import { periodDays, today } from "../../state.js";
import { nearDay } from "../sentences.js";

// A weekend without sales is no sign of a late export.
export const QUIET_DAYS = 2;

export const salesAreOld = () =>
  salesSpan() && daysBetween(salesSpan().end, today()) > Math.max(QUIET_DAYS, periodDays() - 1);

/** The tables that change every day and are older than today, with their dates. */
export const oldExports = () => datedExports().filter(({ date }) => date < today());

const datedExports = () =>
  DATED_TABLES.map((table) => ({
    table,
    date: table === "stock" ? stockLines().length && stockDate() : fileDate(table),
  })).filter(({ date }) => date);

const chip = (title, text, isOld) =>
  h(`a.chip.${isOld ? "old" : "fresh"}`, { href: "#set-up" }, `${title} `, h("b", text));

export function freshness() {
  if (!isRead()) return null;
  const dated = ({ table, date }) =>
    chip(TABLES[table].title, date < today() ? `of ${nearDay(date)}` : "of today", date < today());
  return h(
    "span.chips",
    { id: "freshness" },
    datedExports().map(dated),
    salesSpan() && chip("Sales", `to ${nearDay(addDays(salesSpan().end, -1))}`, salesAreOld()),
  );
}

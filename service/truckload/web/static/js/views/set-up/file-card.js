// One export file: a place to drop it, what was read, and what is wrong with it.

import { addDays, fullDay, isDay } from "../../dates.js";
import { count, fixed } from "../../format.js";
import { badge, button, fold, h, unseen } from "../../parts/dom.js";
import { filePicker } from "../../parts/fields.js";
import { pending } from "../../parts/notices.js";
import { table } from "../../parts/table.js";
import {
  addFiles,
  dateFile,
  hasFiles,
  isRead,
  removeFile,
  reportOf,
  takeFile,
} from "../../setup/files.js";
import { fileDate, keptEarlierSales, salesSpan } from "../../setup/given.js";
import { DATED_TABLES, TABLES } from "../../setup/tables.js";
import { periodDays, setSetting, state, today, update, work } from "../../state.js";
import { fieldName, plain } from "../../words.js";
import { mapping } from "./mapping.js";

const MOST_FAULTS = 50;

function dropZone(take) {
  const mark = (event) =>
    event.currentTarget.classList.toggle("dropping", event.type === "dragover");
  const ondrop = (event) => {
    mark(event);
    event.preventDefault();
    event.stopPropagation();
    if (event.dataTransfer.files.length) take([...event.dataTransfer.files]);
  };
  return { ondragover: mark, ondragleave: mark, ondrop };
}

function faultTable(title, faults) {
  const said = ({ message, row, column, header }) => {
    const place = `, row ${row}${column ? `, column ${column}` : ""}${header ? ` (${header})` : ""}: `;
    const [before, ...after] = message.split(place);
    return plain(after.length ? after.join(place) : before.replace(`, row ${row},`, ""));
  };
  const columns = [
    { title: "Row", cell: ({ row }) => (row ? String(row) : "–") },
    { title: "Column", text: true, cell: ({ header, column }) => header || String(column ?? "–") },
    { title: "What is wrong", text: true, cell: said },
  ];
  const more = faults.length > MOST_FAULTS && `Only the first ${MOST_FAULTS} are listed.`;
  return h(
    "div.faults",
    { role: "alert" },
    table(`Faults in the ${title} file`, columns, faults.slice(0, MOST_FAULTS)),
    more && h("p.hint", more),
  );
}

function status(name, faults) {
  const report = reportOf(name);
  if (faults.length) return badge(count(faults.length, "fault"), "error");
  if (work.reading.status === "running") return badge("Reading");
  return report && badge(`${fixed(report.rows)} ${report.rows === 1 ? "row" : "rows"}`, "good");
}

/** The reading's progress or refusal, unless the files' own rows show that. */
export const readingStatus = () =>
  work.reading.error?.errors?.some((fault) => fault.file) ? null : pending(work.reading);

/** An ERP that exports no open orders is no danger once the orders are sent from here. */
const nothingOnOrder = (notice) => ({
  ...notice,
  severity: state.ledger.orders.length ? "info" : "warning",
  message:
    "Your exports show nothing on order, so only the orders marked as sent here count as on their way. If another truck is, add a file of open orders.",
});

/** The reading's warnings, less one about a target that the set-up replaces. */
export const readingWarnings = () =>
  (hasFiles() && isRead() ? state.imported.warnings : [])
    .filter(({ code }) => code !== "fill_rate_assumed" || state.settings.shortage === "own")
    .map((notice) => (notice.code === "nothing_on_order" ? nothingOnOrder(notice) : notice));

/** The day whose opening the file shows. The planner can say that it is another. */
function dateField(name) {
  const onchange = ({ target }) =>
    isDay(target.value) && target.value <= today() && dateFile(name, target.value);
  const input = h("input", {
    id: `${name}-date`,
    type: "date",
    value: fileDate(name),
    max: today(),
    onchange,
  });
  return h(
    "label.as-of",
    fileDate(name) < today() && badge("Old", "warning"),
    "As of",
    unseen(` for ${name}`),
    input,
  );
}

function salesNote() {
  if (!salesSpan() || !isRead()) return null;
  const kept = keptEarlierSales().length;
  const forget = () => update({ earlierSales: [] });
  return h(
    "div.actions",
    h(
      "p.hint",
      `Sales from ${fullDay(salesSpan().first)} to ${fullDay(addDays(salesSpan().end, -1))}.`,
      kept &&
        ` That includes ${count(kept, "row")} of earlier files, for days that this one lacks.`,
    ),
    kept && button("forget-sales", "Forget those", forget, "small"),
    salesSpan().step > periodDays() && [
      badge("These are weekly totals", "warning"),
      button("use-weeks", "Count time in weeks", () => setSetting("time_unit", "week"), "small"),
    ],
  );
}

export function fileCard(name) {
  const [{ title, hint }, file, report] = [TABLES[name], state.files[name], reportOf(name)];
  const faults = (work.reading.error?.errors ?? []).filter(
    (fault) => fault.file === name || fault.pointer.startsWith(`/options/${name}/`),
  );
  const take = async ([chosen]) => addFiles([[name, await takeFile(chosen)]]);
  const fields = report?.columns.filter(({ field }) => field).map(({ field }) => fieldName(field));
  const summary = fields?.length
    ? `Columns read: ${fields.join(", ")}`
    : "Columns and reading options";
  const opened = state.opened?.[name]?.length;
  const remove = () => removeFile(name);
  return h(
    `div.file.${file ? "filled" : "vacant"}`,
    { id: `${name}-card`, ...dropZone(take) },
    h(
      "div.file-row",
      h("h3", title),
      file
        ? h("p", h("bdi", file.name), status(name, faults))
        : h("p.muted", opened ? `${count(opened, "SKU")} from ${state.identity.name}.` : hint),
      h(
        "div.actions",
        file && DATED_TABLES.includes(name) && dateField(name),
        filePicker({
          id: `${name}-file`,
          label: file ? "Replace" : "Choose file",
          hidden: ` for ${title}`,
          take,
        }),
        file && button(`${name}-remove`, ["Remove", unseen(` ${title}`)], remove, "quiet"),
      ),
    ),
    faults.length && faultTable(name, faults),
    name === "sales" && salesNote(),
    file &&
      fold(
        `${name}-columns`,
        summary,
        () => mapping(name, faults),
        faults.some((fault) => fault.option || fault.pointer.startsWith("/options")),
      ),
  );
}

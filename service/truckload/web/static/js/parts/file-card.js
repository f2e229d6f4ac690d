// One export file: a place to drop it, what was read, and what is wrong with it.

import { count, fixed } from "../format.js";
import { addFile, removeFile } from "../plan/files.js";
import { state, work } from "../state.js";
import { fieldName, plain } from "../words.js";
import { badge, button, fold, h } from "./dom.js";
import { mapping } from "./mapping.js";
import { pending } from "./notices.js";
import { table } from "./table.js";

const MOST_FAULTS = 50;
const ABOUT = {
  items: ["Items", "A row for each SKU, with its cost. Pack size and weight are optional."],
  sales: ["Sales", "SKU, date and quantity. Demand is forecast from it."],
  stock: ["Stock", "SKU, on hand and on order. Without a file, stock can be typed."],
};

export function filePicker({ id, label, hidden = "", accept, take }) {
  const onchange = ({ target }) => target.files[0] && take(target.files[0]);
  const input = h("input.unseen", { id, type: "file", accept, onchange });
  return h("label.button", input, label, h("span.unseen", hidden));
}

export function dropZone(element, take) {
  element.ondragover = () => element.classList.add("dropping");
  element.ondragleave = () => element.classList.remove("dropping");
  element.ondrop = ({ dataTransfer }) => {
    element.classList.remove("dropping");
    if (dataTransfer.files[0]) take(dataTransfer.files[0]);
  };
  return element;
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
  const report = state.reports[name];
  if (faults.length) return badge(count(faults.length, "fault"), "error");
  if (work.reading.status === "running") return badge("Reading");
  return report && badge(`${fixed(report.rows)} ${report.rows === 1 ? "row" : "rows"}`, "good");
}

/** The reading's progress or refusal, unless the files' own rows show that. */
export const readingStatus = () =>
  work.reading.error?.errors?.some((fault) => fault.file) ? null : pending(work.reading);

export function fileCard(name) {
  const [[title, hint], file, report] = [ABOUT[name], state.files[name], state.reports[name]];
  const faults = (work.reading.error?.errors ?? []).filter(
    (fault) => fault.file === name || fault.pointer.startsWith(`/options/${name}/`),
  );
  const take = (chosen) => addFile(name, chosen);
  const fields = report?.columns.filter(({ field }) => field).map(({ field }) => fieldName(field));
  const summary = fields?.length
    ? `Columns read: ${fields.join(", ")}`
    : "Columns and reading options";
  const opened =
    name === "items" &&
    state.items.length &&
    `${count(state.items.length, "SKU")} from ${state.source}.`;
  const element = h(
    `div.file.${file ? "filled" : "vacant"}`,
    { id: `${name}-card` },
    h(
      "div.file-row",
      h("h3", title),
      file ? h("p", h("bdi", file.name), status(name, faults)) : h("p.muted", opened || hint),
      h(
        "div.actions",
        filePicker({
          id: `${name}-file`,
          label: file ? "Replace" : "Choose file",
          hidden: ` for ${name}`,
          accept: ".csv,.tsv,.txt,.xlsx,.xlsm",
          take,
        }),
        file &&
          button(
            `${name}-remove`,
            ["Remove", h("span.unseen", ` ${name}`)],
            () => removeFile(name),
            "quiet",
          ),
      ),
    ),
    faults.length && faultTable(name, faults),
    file &&
      fold(
        `${name}-columns`,
        summary,
        mapping(name, faults),
        faults.some((fault) => fault.option),
      ),
  );
  return dropZone(element, take);
}

// Files that are dropped anywhere on the page, or chosen together. Each goes to its table.

import { h } from "../parts/dom.js";
import { filePicker, form, selectField, submit } from "../parts/fields.js";
import { closePanel, openPanel } from "../parts/panel.js";
import { addFiles, takeFile } from "../setup/files.js";
import { TABLES, tablesInUse, tablesOf } from "../setup/tables.js";
import { changed } from "../work.js";
import { openSetUp } from "./set-up/keeping.js";

const pairsOf = (sorted) => sorted.flatMap(({ file, tables }) => tables.map((one) => [one, file]));

/** Two exports for one table would leave only the last. EDI messages are read together. */
function clash(sorted) {
  const tables = pairsOf(sorted.filter(({ file }) => !file.edi)).map(([table]) => table);
  return tables.find((table, index) => tables.indexOf(table) !== index);
}

function askForTables(sorted) {
  const choices = [["", "Leave it out"], ...tablesInUse().map((one) => [one, TABLES[one].title])];
  const chooser = (entry, index) =>
    selectField({
      id: `table-of-${index}`,
      label: entry.file.name,
      value: entry.tables[0] ?? "",
      choices,
      fault: clash(sorted) && clash(sorted) === entry.tables[0] && "Choose one file for this.",
      set: (table) => {
        entry.tables = table ? [table] : [];
        changed();
      },
    });
  const take = () => {
    if (clash(sorted)) return;
    closePanel();
    if (pairsOf(sorted).length) addFiles(pairsOf(sorted));
  };
  openPanel("question", () => ({
    title: "What does each file hold?",
    lead: "Next time, a file with a name like this one goes to the same place.",
    content: form(
      take,
      sorted.filter(({ tables }) => tables.length < 2).map(chooser),
      h("div.actions", submit("add-sorted", "Add the files")),
    ),
  }));
}

export async function dropFiles(files) {
  if (files.length === 1 && /\.json$/i.test(files[0].name) && !/lanes/i.test(files[0].name)) {
    return openSetUp(files[0]);
  }
  const sorted = [];
  for (const given of files) {
    const file = await takeFile(given);
    sorted.push({ file, tables: tablesOf(file, file.edi ? await file.content.text() : "") });
  }
  if (sorted.some(({ tables }) => !tables.length) || clash(sorted)) askForTables(sorted);
  else if (sorted.length) await addFiles(pairsOf(sorted));
}

export const addFilesButton = (label, kind, id = "add-files") =>
  filePicker({ id, label, kind, multiple: true, take: dropFiles });

// The set-up: the files, the lanes with their trucks and days, and the costs.

import { button, card, fold, h, heading } from "../parts/dom.js";
import { tick } from "../parts/fields.js";
import { callout, refusal, warnings } from "../parts/notices.js";
import { hasFiles, isRead } from "../setup/files.js";
import { stockedItems } from "../setup/given.js";
import { isBlank, setUpObstacle } from "../setup/readiness.js";
import { TABLES, tablesInUse } from "../setup/tables.js";
import { setSetting, state, work } from "../state.js";
import { changed } from "../work.js";
import { addFilesButton } from "./dropping.js";
import { costsForm, unitsForm } from "./set-up/costs-form.js";
import { checking } from "./set-up/faults.js";
import { fileCard, readingStatus, readingWarnings } from "./set-up/file-card.js";
import { keepingCard } from "./set-up/keeping.js";
import { lanesForm } from "./set-up/lanes-form.js";
import { stockEditor } from "./set-up/stock-editor.js";
import { exampleButtons } from "./welcome.js";

const USUAL_TABLES = ["items", "sales", "stock", "receipts"];

function goOn() {
  checking.of = state.identity.id;
  changed();
  const faulty = document.querySelector("main [aria-invalid=true]");
  if (faulty) faulty.focus();
  else if (!(isRead() && setUpObstacle())) location.hash = "today";
}

function filesCard() {
  const isInSight = (table) => USUAL_TABLES.includes(table) || state.files[table];
  const others = tablesInUse().filter((table) => !isInSight(table));
  const network = tick({
    id: "network",
    label: "Several sites or suppliers",
    checked: state.settings.network,
    set: (checked) => setSetting("network", checked),
  });
  return card(
    "Files",
    "CSV, Excel or EDI, just as they were exported. How they are read is remembered for the next ones.",
    h("div.actions", network, h("p.hint", "The files then have a warehouse or supplier column.")),
    tablesInUse().filter(isInSight).map(fileCard),
    others.length &&
      fold(
        "more-files",
        `More files: ${others.map((table) => TABLES[table].title.toLowerCase()).join(", ")}`,
        () => h("div.stack.tight", others.map(fileCard)),
      ),
    readingStatus(),
    warnings("reading", readingWarnings()),
  );
}

export function render() {
  const obstacle = checking.of === state.identity.id && isRead() && setUpObstacle();
  return [
    heading(
      "Set-up",
      "Everything here is remembered in this browser.",
      addFilesButton("Add files"),
      button("to-today", "Plan today", goOn, "primary"),
    ),
    work.opening.status === "failed" && refusal(work.opening.error),
    obstacle && h("div", { role: "alert" }, callout("error", "Not ready yet", h("p", obstacle))),
    filesCard(),
    unitsForm(),
    lanesForm(),
    costsForm(),
    stockedItems().length &&
      h(
        "section.card",
        h("h2", "Stock figures"),
        fold("stock-figures-fold", "See them, or type over them", () => stockEditor()),
      ),
    h("div.actions", button("to-today-below", "Plan today", goOn, "primary")),
    keepingCard(),
    // Hidden once there is work to lose by a stray click.
    (isBlank() || (state.identity.example && hasFiles())) && [
      h("h2", "Examples"),
      exampleButtons(),
    ],
  ];
}

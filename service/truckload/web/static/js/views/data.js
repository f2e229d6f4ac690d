// Step 1: an example, exports or a saved plan, and the terms of supply.

import { get } from "../api.js";
import { button, card, h, heading } from "../parts/dom.js";
import { dropZone, fileCard, filePicker, readingStatus } from "../parts/file-card.js";
import { callout, refusal, warnings } from "../parts/notices.js";
import { settingsForm } from "../parts/settings-form.js";
import { loadExample } from "../plan/files.js";
import { openPlan } from "../plan/saved.js";
import { obstacle } from "../plan/solving.js";
import { startOver, state, work } from "../state.js";
import { changed, Work } from "../work.js";

const examples = new Work("examples");
let triedToGoOn = false;

export function enter() {
  if (examples.status === "idle")
    examples.start("Listing the examples", (task) => get("page/examples", task));
}

function goOn(step) {
  triedToGoOn = Boolean(obstacle());
  if (triedToGoOn) changed();
  else location.hash = step;
}

const openExample = (example) =>
  work.opening.start("Opening the example", async (task) => {
    await loadExample(example, task);
    goOn("compare");
  });

const openFile = (file) =>
  work.opening.start("Opening the plan", async () => {
    await openPlan(file);
    goOn(state.savedPolicy ? "truck" : "compare");
  });

function starters() {
  const exampleButton = (example) =>
    button(
      `example-${example.name}`,
      [
        h("span.eyebrow", "Example"),
        h("strong", example.title),
        h("span.muted", example.summary),
        h("span.cue", "Try it"),
      ],
      () => openExample(example),
      "starter",
    );
  const saved = h(
    "div.starter",
    h("span.eyebrow", "Saved plan"),
    h("strong", "Pick up where you left off"),
    h("span.muted", "A plan saved here, or an API request."),
    filePicker({ id: "plan-file", label: "Open a plan", accept: ".json", take: openFile }),
  );
  return h("div.starters", examples.result?.map(exampleButton), dropZone(saved, openFile));
}

function readingNews() {
  const { result } = work.reading;
  const overridden = state.settings.shortage !== "own";
  const notices = result?.warnings.filter(
    ({ code }) => !(overridden && code === "fill_rate_assumed"),
  );
  return [readingStatus(), warnings("reading", notices ?? [])];
}

function clear() {
  startOver();
  work.opening.reset();
  triedToGoOn = false;
  changed();
}

export function render() {
  const hasOwnFiles = Object.keys(state.files).some((table) => !state.exampleFiles.has(table));
  const started = state.source || Object.keys(state.files).length;
  return [
    heading(
      "When should a truck leave, and what goes on it?",
      hasOwnFiles
        ? "Check how your files were read, then describe the truck."
        : "Try an example, or bring the exports from your ERP.",
      started && button("clear", "Start over", clear),
    ),
    // Hidden once there is work to lose by a stray click.
    !hasOwnFiles && starters(),
    work.opening.status === "failed" && refusal(work.opening.error),
    card(
      "Your files",
      "CSV or Excel, just as they were exported. Drop each one on its row.",
      ["items", "sales", "stock"].map(fileCard),
      readingNews(),
    ),
    card(
      "Your supply",
      null,
      settingsForm(() => goOn("compare")),
    ),
    triedToGoOn &&
      obstacle() &&
      h("div", { role: "alert" }, callout("error", "Not ready yet", h("p", obstacle()))),
  ];
}

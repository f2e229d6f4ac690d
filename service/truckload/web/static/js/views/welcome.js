// The first visit: an example, the planner's own exports, or a saved set-up.

import { get } from "../api.js";
import { button, h, heading, link } from "../parts/dom.js";
import { refusal } from "../parts/notices.js";
import { loadExample } from "../setup/examples.js";
import { work } from "../state.js";
import { Work } from "../work.js";
import { addFilesButton } from "./dropping.js";
import { openButton } from "./set-up/keeping.js";

const examples = new Work("examples");

const openExample = (example) =>
  work.opening.start("Opening the example", async (task) => {
    await loadExample(example, task);
    location.hash = "today";
  });

export function exampleButtons() {
  examples.ensure([], "Listing the examples", (task) => get("page/examples", task));
  const starter = (example) =>
    button(
      `example-${example.name}`,
      [h("strong", example.title), h("span.muted", example.summary), h("span.cue", "Try it →")],
      () => openExample(example),
      "starter",
    );
  return h("div.starters", examples.result?.map(starter));
}

export const welcome = () => [
  heading(
    "When should a truck leave, and what goes on it?",
    "Set it up once. After that, each morning's exports are all that it needs.",
  ),
  work.opening.status === "failed" && refusal(work.opening.error),
  h(
    "section.card.empty.vacant",
    h("h2", "Drop your exports here"),
    h(
      "p.muted",
      "Items, sales and stock, just as your ERP writes them: CSV, Excel or EDI. They are kept in this browser, and the server keeps none of them.",
    ),
    h(
      "div.actions",
      addFilesButton("Choose files", "primary"),
      link("set-up", "Go step by step", "secondary"),
      openButton(),
    ),
  ),
  h("h2", "Or try an example"),
  exampleButtons(),
];

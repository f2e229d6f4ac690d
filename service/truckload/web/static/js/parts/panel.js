// The one dialog that opens over a view: a SKU, an order to send, a question.

import { changed } from "../work.js";
import { button, h } from "./dom.js";
import { redraw } from "./redraw.js";

const dialog = document.getElementById("panel");
let shown = null;

/** `build()` gives `{title, lead, content}`, or null once there is nothing left to show. */
export function openPanel(kind, build) {
  dialog.replaceChildren();
  dialog.className = kind;
  shown = build;
  changed();
  if (!shown) return;
  if (!dialog.open) dialog.showModal();
  document.getElementById("panel-title").focus();
}

export function closePanel() {
  shown = null;
  dialog.close();
}

export function drawPanel() {
  if (!shown) return;
  const parts = shown();
  if (!parts) return closePanel();
  const title = h("h2", { id: "panel-title", tabIndex: -1 }, parts.title);
  redraw(dialog, [
    h(
      "header",
      h("div", title, parts.lead && h("p.muted", parts.lead)),
      h("div.actions", parts.actions, button("panel-close", "Close", closePanel)),
    ),
    h("div.panel-body", parts.content),
  ]);
}

/** Ask before something that cannot be taken back. */
export function confirmFirst({ title, text, label, act, others }) {
  const agree = () => {
    closePanel();
    act();
  };
  openPanel("question", () => ({
    title,
    content: [h("p", text), h("div.actions", button("confirm", label, agree, "danger"), others)],
  }));
}

dialog.onclose = () => {
  if (dialog.open) return;
  shown = null;
  dialog.replaceChildren();
};
// A press that lands on the dialog itself is on its backdrop.
dialog.onmousedown = (event) => {
  if (event.target === dialog) closePanel();
};

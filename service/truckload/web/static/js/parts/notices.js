// Warnings, refusals and progress.

import { fixed } from "../format.js";
import { plain, warningTitle } from "../words.js";
import { button, empty, fold, h, link } from "./dom.js";

const MOST_LISTED = 100;
const CALLOUTS = { grave: "grave", info: "info" };

const list = (lines) =>
  h(
    "ul",
    lines.slice(0, MOST_LISTED).map((line) => h("li", line)),
    lines.length > MOST_LISTED && h("li", `And ${fixed(lines.length - MOST_LISTED)} more.`),
  );

export const callout = (kind, title, ...content) =>
  h(`div.callout.${kind}`, h("strong", title), content);

/** One box for each kind of warning, with its first message in sight and the rest a click away. */
export function warnings(id, notices) {
  const kinds = new Map();
  for (const { code, message } of notices) {
    kinds.set(code, (kinds.get(code) ?? new Set()).add(plain(message)));
  }
  const kindOf = (code) =>
    CALLOUTS[notices.find((notice) => notice.code === code).severity] ?? "warning";
  return [...kinds].map(([code, [first, ...rest]]) =>
    callout(
      kindOf(code),
      warningTitle(code),
      h("p", first),
      rest.length &&
        fold(`${id}-${code}`, `${fixed(rest.length)} more like this`, () => list(rest)),
    ),
  );
}

function faultLine({ sku, message }) {
  return sku && !message.includes(sku) ? `SKU ${sku}: ${plain(message)}` : plain(message);
}

export function refusal(error, ...actions) {
  const faults = error.errors ?? [];
  return h(
    "div.callout.error",
    { role: "alert" },
    h("strong", error.title ?? "Something went wrong"),
    faults.length ? list(faults.map(faultLine)) : h("p", error.message),
    h("div.actions", actions),
  );
}

export function showProgress(work, panel = document.getElementById(`${work.name}-progress`)) {
  if (!panel) return;
  const { share, note = "" } = work.progress;
  const bar = panel.querySelector("progress");
  if (share) bar.value = share;
  else bar.removeAttribute("value");
  const done = share ? `${Math.floor(100 * share)}% done. ` : "";
  panel.querySelector("p").textContent = done + note;
}

/** What to show of work that has no answer: its progress, its refusal, or that it was cancelled. */
export function pending(work) {
  const id = `${work.name}-control`;
  if (work.status === "failed") {
    const mendable = work.error.errors?.some(({ pointer }) => !pointer.startsWith("/locks"));
    return refusal(
      work.error,
      mendable && link("set-up", "Go to the set-up"),
      button(id, "Try again", work.again),
    );
  }
  if (work.status === "cancelled") {
    return empty(
      "Cancelled",
      "Nothing that you entered is lost.",
      button(id, "Start again", work.again),
    );
  }
  if (work.status !== "running") return null;
  const { label } = work.progress;
  const panel = h(
    "section.card.progress",
    { id: `${work.name}-progress` },
    h("div", h("strong", label), h("progress", { max: 1, "aria-label": label }), h("p.muted")),
    button(id, "Cancel", () => work.cancel()),
  );
  showProgress(work, panel);
  return panel;
}

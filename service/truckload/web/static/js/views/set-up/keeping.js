// Saving the set-up as a file, opening one, and forgetting everything.

import { button, card, h } from "../../parts/dom.js";
import { filePicker } from "../../parts/fields.js";
import { confirmFirst } from "../../parts/panel.js";
import { isBlank } from "../../setup/readiness.js";
import { forgetEverything } from "../../setup/remembered.js";
import { readSaved, saveSetUp } from "../../setup/saved.js";
import { startOver, state, work } from "../../state.js";
import { changed } from "../../work.js";

const saveButton = (id) => button(id, "Save the set-up as a file", saveSetUp);

export const openSetUp = (file) =>
  work.opening.start("Opening the set-up", async () => {
    const parts = await readSaved(file);
    const open = () => {
      startOver(parts);
      location.hash = "today";
      changed();
    };
    if (isBlank() || state.identity.example) return open();
    const isSame = parts.identity.id === state.identity.id;
    confirmFirst({
      title: `Open ${file.name}?`,
      text: isSame
        ? "It is a copy of this set-up, and replaces its files and settings. The orders sent since it was saved still count."
        : "It replaces the set-up in this browser, with its list of sent orders.",
      label: "Open it",
      act: open,
      others: saveButton("save-first"),
    });
  });

export const openButton = () =>
  filePicker({
    id: "plan-file",
    label: "Open a saved set-up",
    accept: ".json",
    take: ([file]) => openSetUp(file),
  });

export const askToForget = () =>
  confirmFirst({
    title: "Forget everything?",
    text: "The files, the settings and the sent orders are removed from this browser. An order that your exports do not show yet could then be ordered again.",
    label: "Forget everything",
    act: forgetEverything,
    others: saveButton("save-first"),
  });

export const keepingCard = () =>
  card(
    "Keep it, move it or forget it",
    "The file holds the exports, the settings and the sent orders, for a backup or another browser.",
    h(
      "div.actions",
      !isBlank() && saveButton("save-set-up"),
      openButton(),
      button("forget", "Forget everything", askToForget, "quiet"),
    ),
  );

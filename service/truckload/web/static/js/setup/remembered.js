// Keeping the state in the browser, and the same in every tab.

import { blankState, startOver, state, work } from "../state.js";
import { changed } from "../work.js";
import { deleteEntries, readEntries, writeEntries } from "./storage.js";

const PARTS = Object.keys(blankState());
const otherTabs = new BroadcastChannel("truckload");
let stored = { ...state };

/** Whether the browser has refused to keep the last change. */
export const keeping = { failed: false };

async function recall(parts) {
  const entries = await readEntries(parts);
  // A later release may add settings, which an older store lacks.
  if (entries.settings) entries.settings = { ...blankState().settings, ...entries.settings };
  Object.assign(state, entries);
  Object.assign(stored, entries);
}

export const recallAll = () =>
  recall(PARTS).catch(() => {
    keeping.failed = true;
  });

/** Write every part that has been replaced. */
export async function remember() {
  const parts = PARTS.filter((part) => state[part] !== stored[part]);
  if (!parts.length) return;
  // After a failure the store may lack anything.
  const wanted = keeping.failed ? PARTS : [...parts, "identity"];
  stored = { ...state };
  const failed = await writeEntries(Object.fromEntries(wanted.map((part) => [part, state[part]])))
    .then(() => otherTabs.postMessage(wanted))
    .then(
      () => false,
      () => true,
    );
  if (failed === keeping.failed) return;
  keeping.failed = failed;
  changed();
}

function forget() {
  startOver();
  work.opening.reset();
  stored = { ...state };
}

export async function forgetEverything() {
  await deleteEntries().catch(() => null);
  forget();
  otherTabs.postMessage(null);
  changed();
}

// An order that is sent in one tab must count in the others at once.
otherTabs.onmessage = async ({ data: parts }) => {
  if (parts) await recall(parts);
  else forget();
  changed();
};

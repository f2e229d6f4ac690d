// The server's examples. They are made for the browser's date, so they are never out of date.

import { get } from "../api.js";
import { localDay } from "../dates.js";
import { blankSettings, blankState, startOver } from "../state.js";
import { takeFile } from "./files.js";
import { laneForm } from "./lanes.js";

export async function loadExample({ name, title }, task) {
  const example = await get(`page/examples/${name}?today=${localDay()}`, task);
  const files = {};
  for (const [table, text] of Object.entries(example.files)) {
    const file = await takeFile(new Blob([text]), `${name}_${table}.csv`);
    files[table] = { ...file, date: localDay() };
  }
  startOver({
    identity: { ...blankState().identity, name: `Example: ${title}`, example: true },
    settings: { ...blankSettings(), ...example.settings },
    lanes: example.lanes.map(laneForm),
    files,
  });
}

// The set-up as a file. Every later release must open every version: tests/web/saved/ has one of
// each.

import { Refusal } from "../api.js";
import { downloadJson, fromBase64 } from "../download.js";
import { blankSettings, state } from "../state.js";
import { takeFile } from "./files.js";
import { complaintAboutPlan, fromPlan } from "./saved-plan.js";
import { misfit, SAVED_PARTS } from "./saved-shape.js";

const FORMAT = "truckload-plan";
const FORMAT_VERSION = 2;

function toBase64(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(",")[1] ?? "");
    reader.onerror = reject;
    reader.readAsDataURL(blob);
  });
}

export async function saveSetUp() {
  const saved = Object.fromEntries(Object.keys(SAVED_PARTS).map((part) => [part, state[part]]));
  const files = {};
  for (const [table, { name, date, datedByHand, content }] of Object.entries(state.files)) {
    files[table] = { name, date, datedByHand, base64: await toBase64(content) };
  }
  const head = { format: FORMAT, format_version: FORMAT_VERSION, saved_at: new Date() };
  downloadJson("truckload-set-up.json", { ...head, ...saved, files });
}

async function readJson(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = { 255: "utf-16le", 254: "utf-16be" }[bytes[0]] ?? "utf-8";
  const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  // A SKU may be written as a number, with more digits than JavaScript keeps.
  return JSON.parse(text, (key, value, context) =>
    key === "sku" && Number.isInteger(value) ? (context?.source ?? String(value)) : value,
  );
}

/** An older copy of this very set-up must not undo what has been sent since it was saved. */
function withLaterOrders({ identity, ledger }) {
  if (identity.id !== state.identity.id) return ledger;
  const held = new Set(state.ledger.orders.map(({ id }) => id));
  const orders = [...ledger.orders.filter(({ id }) => !held.has(id)), ...state.ledger.orders];
  return {
    orders: orders.sort((a, b) => a.sequence - b.sequence),
    nextNumber: state.ledger.nextNumber,
    nextControlNumber: Math.max(ledger.nextControlNumber, state.ledger.nextControlNumber),
    done: [...ledger.done, ...state.ledger.done],
  };
}

async function fromSetUp(saved) {
  const parts = Object.fromEntries(Object.keys(SAVED_PARTS).map((part) => [part, saved[part]]));
  const files = {};
  for (const [table, { name, date, datedByHand, base64 }] of Object.entries(saved.files)) {
    files[table] = { ...(await takeFile(fromBase64(base64), name)), date, datedByHand };
  }
  const settings = { ...blankSettings(), ...saved.settings };
  return { ...parts, settings, files, ledger: withLaterOrders(saved) };
}

function complaintAbout(saved) {
  if (saved?.format_version > FORMAT_VERSION) {
    return "It was saved by a newer release of Truckload. Upgrade the server to open it.";
  }
  if (saved?.format_version !== FORMAT_VERSION) return complaintAboutPlan(saved);
  const place = misfit(saved, SAVED_PARTS);
  return place && `It is damaged: ${place.slice(1)} is missing or not as it was saved.`;
}

/** The state in a saved set-up, a plan of version 1, or an optimize or dispatch request. */
export async function readSaved(file) {
  const refusal = (detail) => new Refusal({ title: `${file.name} could not be opened`, detail });
  const saved = await readJson(file).catch((error) => {
    const broken = error instanceof SyntaxError;
    throw refusal(
      broken ? `It is not JSON: ${error.message}` : "It cannot be read as text. Save it as UTF-8.",
    );
  });
  if (complaintAbout(saved)) throw refusal(complaintAbout(saved));
  const isSetUp = saved.format_version === FORMAT_VERSION;
  return isSetUp ? fromSetUp(saved) : fromPlan(saved, file.name);
}

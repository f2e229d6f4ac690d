// An order as a file, written by the service, and its value.

import { post } from "../api.js";
import { download, fromBase64 } from "../download.js";
import { byKey, keyOf, total } from "../rows.js";
import { state, work } from "../state.js";
import { record } from "./sent.js";

export const EDI_FORMATS = [
  ["x12_850", "X12 850: an order to a supplier"],
  ["x12_855", "X12 855: an order made for a customer"],
  ["edifact_buyer", "EDIFACT ORDERS: to a supplier"],
  ["edifact_supplier", "EDIFACT ORDERS: made for a customer"],
];

/** What `lines` cost to buy, or null unless every one has a unit cost. */
export function costToBuy(lines, itemOf) {
  const costOf = (line) => itemOf(line)?.unit_cost ?? null;
  if (lines.some((line) => costOf(line) === null)) return null;
  return total(lines, (line) => line.quantity * costOf(line));
}

/** Looks up the items as they were when the order was made. */
export function itemsOf(order) {
  const items = byKey(order.items);
  return (line) => items.get(keyOf(line));
}

const PARTNER = { format: EDI_FORMATS[0][0], sender: "", receiver: "" };

/** Each lane has a trading partner of its own. */
export const partnerOf = (lane) => ({
  ...PARTNER,
  ...state.partners.find((partner) => partner.lane === lane),
  lane,
});

function ediTerms(order) {
  const { format, sender, receiver } = partnerOf(order.lane);
  const [syntax, side] = format.split("_");
  return {
    ...(syntax === "x12" ? { format } : { format: "edifact_orders", edifact: { raised_by: side } }),
    sender: sender.trim(),
    receiver: receiver.trim(),
    control_number: order.controlNumber ?? state.ledger.nextControlNumber,
    time: new Date().toTimeString().slice(0, 5),
  };
}

/** `format` is "csv", "xlsx" or "edi". */
export function downloadOrder(order, format) {
  work.sending.start("Writing the order", async (task) => {
    const { lane, supplier, trucks } = order;
    const request = {
      ...(format === "edi" ? ediTerms(order) : { format }),
      ...(lane ? { lanes: [{ id: lane, supplier, trucks }] } : { trucks }),
      today: order.date,
      order_numbers: order.numbers,
      items: order.items,
      unit: state.settings.unit.trim() || undefined,
    };
    const { content, encoding, file_name, ...answer } = await post("orders", request, task);
    download(file_name, encoding === "base64" ? fromBase64(content) : new Blob([content]));
    // It may have been marked as sent in the meantime.
    const held = state.ledger.orders.find(({ id }) => id === order.id);
    const next = Math.max(state.ledger.nextControlNumber, answer.next_control_number ?? 0);
    const controlNumber = request.control_number ?? held?.controlNumber;
    if (held) record({ ...held, controlNumber }, { nextControlNumber: next });
    return { id: order.id, name: file_name, warnings: answer.warnings };
  });
}

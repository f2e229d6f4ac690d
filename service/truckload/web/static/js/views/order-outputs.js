// The ways in which an order leaves the page: CSV, XLSX, EDI and a printed pick list.

import { downloadOrder, EDI_FORMATS, itemsOf, partnerOf } from "../daily/order-files.js";
import { stopsOf } from "../daily/sent.js";
import { fullDay, longDay } from "../dates.js";
import { amount, figure, fixed } from "../format.js";
import { button, fold, h } from "../parts/dom.js";
import { selectField, textField } from "../parts/fields.js";
import { loadInWords } from "../parts/load-picture.js";
import { refusal, warnings } from "../parts/notices.js";
import { table } from "../parts/table.js";
import { groupBy } from "../rows.js";
import { state, update, work } from "../state.js";
import { spaceUnit, unitOf, weightUnit } from "../units.js";
import { changed } from "../work.js";
import { shownValue } from "./today/lanes.js";

function stopList(stop, index, itemOf) {
  const value = shownValue(stop.lines, itemOf);
  const columns = [
    { title: "Picked", text: true, cell: () => h("span.box") },
    { title: "SKU", text: true, cell: ({ sku }) => h("b", sku) },
    { title: "Name", text: true, cell: (line) => String(itemOf(line).name ?? "") },
    { title: "Packs", cell: ({ packs }) => fixed(packs) },
    { title: "Quantity", cell: ({ quantity }) => h("b", amount(quantity)) },
    { title: "Unit", text: true, cell: (line) => unitOf(itemOf(line), line.quantity) },
    value && { title: "Value", cell: (line) => shownValue([line], itemOf) },
  ];
  return [
    h(
      "h2",
      stop.site && `Stop ${index + 1}: ${stop.site}, `,
      `${stop.site ? "order" : "Order"} ${stop.number}`,
    ),
    table(`Pick list of ${stop.number}`, columns, stop.lines),
    h("p.sum", loadInWords(stop.lines, itemOf), value && `, worth ${value}`),
  ];
}

/** A sheet for each truck, with its stops in the order of the round. */
function printPickList(order) {
  const itemOf = itemsOf(order);
  const stops = stopsOf(order.trucks).map((stop, index) => ({
    ...stop,
    number: order.numbers[index],
  }));
  const value = shownValue(order.lines, itemOf);
  const sheet = ([number, itsStops]) => {
    const { name, arrives, space, weight } = order.trucks[number - 1];
    const about = [
      order.lane,
      order.supplier && `From ${order.supplier}`,
      `Leaves ${longDay(order.date)}`,
      `Arrives ${fullDay(arrives)}`,
      `${figure(space)} ${spaceUnit()}`,
      weight && `${figure(weight)} ${weightUnit()}`,
      value && `Value of the whole order ${value}`,
    ];
    return h(
      "section",
      h("h1", `Pick list: truck ${number} of ${order.trucks.length}`, name && ` (${name})`),
      h("p", about.filter(Boolean).join(" · ")),
      itsStops.map((stop, index) => stopList(stop, index, itemOf)),
    );
  };
  const paper = document.getElementById("paper");
  paper.replaceChildren(...[...groupBy(stops, ({ truck }) => truck)].map(sheet));
  addEventListener("afterprint", () => paper.replaceChildren(), { once: true });
  print();
}

let lacksIds = null;

function ediFields(order) {
  const partner = partnerOf(order.lane);
  const set = (name) => (value) => {
    const others = state.partners.filter(({ lane }) => lane !== order.lane);
    update({ partners: [...others, { ...partner, [name]: value }] });
  };
  const id = (name, label) =>
    textField({
      id: `edi-${name}`,
      label,
      value: partner[name],
      set: set(name),
      fault: lacksIds === order.lane && !partner[name].trim() && "EDI needs this id.",
    });
  return h(
    "div.fields.pair",
    id("sender", "Your id"),
    id("receiver", "Your partner's id"),
    selectField({
      id: "edi-format",
      label: "Message",
      value: partner.format,
      choices: EDI_FORMATS,
      set: set("format"),
    }),
    textField({
      id: "edi-control",
      label: "Next control number",
      inputMode: "numeric",
      late: true,
      value: String(state.ledger.nextControlNumber),
      set: (text) => {
        if (!/^[1-9]\d{0,8}$/.test(text.trim())) return changed();
        update({ ledger: { ...state.ledger, nextControlNumber: Number(text) } });
      },
    }),
  );
}

/** `before()` is called as the order leaves the page. */
export function takeAway(order, before = () => null) {
  const { sender, receiver } = partnerOf(order.lane);
  const hasIds = sender.trim() && receiver.trim();
  const file = (format) => () => {
    if (format === "edi" && !hasIds) {
      lacksIds = order.lane;
      return changed();
    }
    before();
    downloadOrder(order, format);
  };
  const printed = () => {
    before();
    printPickList(order);
  };
  const { status, result, error } = work.sending;
  return [
    h(
      "div.actions",
      button("download-csv", "CSV", file("csv")),
      button("download-xlsx", "Excel", file("xlsx")),
      button("download-edi", "EDI", file("edi")),
      button("print", "Print pick list", printed),
      h("span.hint", { role: "status" }, status === "done" && `Downloaded ${result.name}.`),
    ),
    status === "failed" && refusal(error),
    status === "done" && warnings("sending", result.warnings),
    fold(
      "edi-settings",
      "EDI settings",
      () => ediFields(order),
      lacksIds === order.lane && !hasIds,
    ),
  ];
}

// Sending a lane's order: its numbers, its files, its pick list, and marking it as sent.

import { itemsOf } from "../daily/order-files.js";
import { planRows } from "../daily/plan-rows.js";
import { planToShow, unfinishedWork } from "../daily/planning.js";
import { draftOf, markSent, orderFor, record, stopsOf, unconfirmedDrafts } from "../daily/sent.js";
import { shortDay } from "../dates.js";
import { count, someOf } from "../format.js";
import { buttonIf, h } from "../parts/dom.js";
import { textField } from "../parts/fields.js";
import { loadInWords } from "../parts/load-picture.js";
import { callout } from "../parts/notices.js";
import { closePanel, openPanel } from "../parts/panel.js";
import { table } from "../parts/table.js";
import { keyOf, placeOf } from "../rows.js";
import { today, work } from "../state.js";
import { changed } from "../work.js";
import { takeAway } from "./order-outputs.js";
import { topicsOf } from "./today/attention.js";
import { shownValue } from "./today/lanes.js";

function stopsTable(order) {
  const itemOf = itemsOf(order);
  const stops = stopsOf(order.trucks).map((stop, index) => ({
    ...stop,
    number: order.numbers[index],
  }));
  return table(
    "Orders to send",
    [
      { title: "Order", text: true, cell: ({ number }) => h("b", number) },
      order.trucks.length > 1 && { title: "Truck", text: true, cell: ({ truck }) => String(truck) },
      stops[0].site && { title: "Stop", text: true, cell: ({ site }) => h("bdi", site) },
      { title: "Load", text: true, cell: ({ lines }) => loadInWords(lines, itemOf) },
      { title: "Arrives", text: true, minor: true, cell: ({ arrives }) => shortDay(arrives) },
      shownValue(order.lines, itemOf) && {
        title: "Value",
        cell: ({ lines }) => shownValue(lines, itemOf),
      },
    ],
    stops,
  );
}

/** The grave topics that are about this lane, or about no lane in particular. */
function cautions(plan, lane) {
  const isOurs = (line) =>
    (line.lane ?? (line.sku && planRows().get(keyOf(line))?.lane.id) ?? lane.id) === lane.id;
  const grave = topicsOf(plan)
    .filter(({ severity }) => severity === "grave")
    .map(({ title, lines }) => [title, lines.filter(isOurs)])
    .filter(([, lines]) => lines.length);
  const unanswered = unconfirmedDrafts().filter((draft) => draft.lane === lane.id);
  return [
    grave.map(([title, lines]) =>
      callout(
        "grave",
        title,
        h(
          "p",
          someOf(
            lines.map(({ text }) => text),
            3,
          ),
        ),
      ),
    ),
    unanswered.map((draft) =>
      callout(
        "grave",
        `Order ${draft.numbers[0]} may have been sent`,
        h(
          "p",
          "It is not counted, so this order may repeat it. Close this, and say whether it was.",
        ),
      ),
    ),
  ];
}

export function openSending(id) {
  let typed = null;
  work.sending.reset();
  openPanel("sheet", () => {
    const plan = planToShow();
    const lane = plan?.lanes.find((one) => one.id === id);
    if (!lane?.trucks.length || unfinishedWork()) return null;
    const fault = typed !== null && !/\d$/.test(typed.trim()) && "It must end in a digit.";
    const order = orderFor(lane, fault ? undefined : typed?.trim());
    const [value, draft] = [shownValue(order.lines, itemsOf(order)), draftOf(id)];
    const send = () => {
      if (order.date !== today()) return changed();
      closePanel();
      markSent(order, lane.items.map(placeOf));
    };
    const number = textField({
      id: "order-number",
      label: order.numbers.length > 1 ? "First order number" : "Order number",
      hint: "Where the ERP's export has this number, the order is known by it.",
      value: typed ?? order.numbers[0],
      fault,
      set: (text) => {
        typed = text;
        changed();
      },
    });
    return {
      title: id ? `Send the order for ${id}` : "Send the order",
      lead: `${count(lane.trucks.length, "truck")} with ${loadInWords(order.lines, itemsOf(order))}${value ? `, worth ${value}` : ""}.`,
      content: [
        cautions(plan, lane),
        draft &&
          JSON.stringify(draft.trucks) !== JSON.stringify(order.trucks) &&
          callout(
            "warning",
            "The load has changed since you downloaded it",
            h("p", "Download it again."),
          ),
        stopsTable(order),
        number,
        h("h3", "1. Take it to your ERP, supplier or warehouse"),
        takeAway(order, () => record(order)),
        h("h3", "2. Say that it has gone"),
        h(
          "div.actions",
          buttonIf(!fault, "mark-sent", "Mark as sent", send, "primary"),
          h("p.hint", "It then counts as on its way until your exports show it."),
        ),
      ],
    };
  });
}

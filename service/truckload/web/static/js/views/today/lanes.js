// Each lane's go or wait.

import { costToBuy, itemsOf } from "../../daily/order-files.js";
import { unfinishedWork } from "../../daily/planning.js";
import { doneOn, reopenLane, sentToday } from "../../daily/sent.js";
import { shortDay } from "../../dates.js";
import { count, fixed, money, percent, someOf } from "../../format.js";
import { badge, button, buttonIf, fold, h, link } from "../../parts/dom.js";
import { loadInWords, loadPicture } from "../../parts/load-picture.js";
import { refusal } from "../../parts/notices.js";
import { total } from "../../rows.js";
import { itemAt } from "../../setup/given.js";
import { formOf, supplyOf } from "../../setup/lanes.js";
import { assumedStock, stockDate } from "../../setup/stock.js";
import { today } from "../../state.js";
import { changed } from "../../work.js";
import { openSending } from "../sending.js";
import { nearDay, reasonInWords } from "../sentences.js";

const MOST_PICTURES = 12;
let chosen = null;

/** The one that was picked, or else the first with a truck to send. It stays once it is shown. */
export function chosenLane({ lanes }) {
  const lane = lanes.find(({ id }) => id === chosen) ?? lanes.find((one) => one.dispatch);
  chosen = (lane ?? lanes[0]).id;
  return lane ?? lanes[0];
}

export const isDone = (lane) => doneOn(lane).length > 0;

export const laneLines = (lane) => lane.trucks.flatMap((truck) => truck.lines);

export const outlookLength = (lane) => count(lane.dates.length, lane.time_unit);

function statusOf(lane) {
  if (lane.error) return ["failed", "Not planned"];
  const sent = sentToday(lane.id).length > 0 || isDone(lane);
  if (lane.trucks.length) {
    const [one, many] = sent ? ["another truck", "more trucks"] : ["a truck", "trucks"];
    const trucks = lane.trucks.length === 1 ? one : `${fixed(lane.trucks.length)} ${many}`;
    return ["go", `Send ${trucks}`];
  }
  if (sent) return ["sent", "Today's order is sent"];
  return ["wait", lane.next_dispatch ? `Wait until ${shortDay(lane.next_dispatch)}` : "Wait"];
}

const routeOf = ({ supplier, sites }) =>
  [supplier && `From ${supplier}`, sites.length && `${supplier ? "to" : "To"} ${someOf(sites)}`]
    .filter(Boolean)
    .join(" ");

export function laneTiles(plan) {
  const tile = (lane, index) => {
    const [kind, status] = statusOf(lane);
    const choose = () => {
      chosen = lane.id;
      changed();
    };
    const content = [h("bdi", lane.id), h("strong", status), h("span.muted", routeOf(lane))];
    const element = button(`lane-${index}`, content, choose, `tile.${kind}`);
    element.setAttribute("aria-pressed", lane.id === chosen);
    return element;
  };
  return h("div.tiles", { role: "group", "aria-label": "Lanes" }, plan.lanes.map(tile));
}

/** `entries` are pairs of a name and a figure. Those without a figure are left out. */
export const facts = (...entries) =>
  h(
    "dl.facts",
    entries
      .filter(([, value]) => value)
      .map(([name, value]) => h("div", h("dt", name), h("dd", value))),
  );

export function shownValue(lines, itemOf) {
  const value = lines.length ? costToBuy(lines, itemOf) : null;
  return value === null ? null : money(value, 2);
}

function pictures(lane) {
  const { truck, other_trucks = [] } = supplyOf(formOf(lane.id));
  const picture = (load, index) => {
    const number = lane.trucks.length > 1 && `Truck ${index + 1}`;
    const title = [number, load.name].filter(Boolean).join(", ");
    return loadPicture(
      load,
      title && `${title}:`,
      [truck, ...other_trucks][load.kind] ?? truck,
      itemAt,
    );
  };
  const others = () => lane.trucks.slice(0, MOST_PICTURES).map(picture).slice(1);
  const more = lane.trucks.length - 1;
  return [
    picture(lane.trucks[0], 0),
    more > 0 && fold("more-trucks", count(more, "more truck"), () => h("div.stack", others())),
  ];
}

function sentNote(order) {
  const value = shownValue(order.lines, itemsOf(order));
  return h(
    "p",
    h("b", someOf(order.numbers, 3)),
    `: ${loadInWords(order.lines, itemsOf(order))}${value ? `, worth ${value}` : ""}. `,
    `It is due on ${shortDay(order.trucks[0].arrives)}, and counts as on its way.`,
  );
}

/** Without a truck to draw, the next ones. */
function comingTrucks(lane) {
  const departure = ({ date, trucks }) =>
    h(
      "li",
      h("b", shortDay(date)),
      `${count(trucks.length, "truck")} with ${loadInWords(laneLines({ trucks }), itemAt)}`,
    );
  if (!lane.outlook.length) return h("p.muted", `No truck is expected in ${outlookLength(lane)}.`);
  return h(
    "div.coming",
    h("h3", "Expected next"),
    h("ul", lane.outlook.slice(0, 3).map(departure)),
  );
}

export function laneCard(lane) {
  const [kind, status] = statusOf(lane);
  const title = h(
    "h2",
    status,
    stockDate() < today() && badge(`On the stock of ${nearDay(stockDate())}`, "warning"),
    assumedStock().length && badge("On assumed stock", "warning"),
  );
  const frame = (action, ...content) =>
    h(
      `section.card.verdict.lane.${kind}`,
      { id: "decision" },
      h("div.lane-top", h("div", lane.id && h("bdi.eyebrow", lane.id), title), action),
      content,
    );
  if (lane.error) {
    const error = { ...lane.error, message: lane.error.detail };
    return frame(null, refusal(error, link("set-up", "Go to the set-up")));
  }
  const send = buttonIf(
    !unfinishedWork(),
    "review",
    "Review and send",
    () => openSending(lane.id),
    "primary",
  );
  const reopen = button("reopen", "Plan another truck today", () => reopenLane(lane));
  return frame(
    lane.trucks.length ? send : isDone(lane) && reopen,
    sentToday(lane.id).map(sentNote),
    !isDone(lane) && h("p", reasonInWords(lane, itemAt)),
    lane.trucks.length ? pictures(lane) : comingTrucks(lane),
    facts(
      ["Arrives", lane.trucks.length && shortDay(lane.trucks[0].arrives)],
      ["Order value", shownValue(laneLines(lane), itemAt)],
      [
        "Haulage",
        lane.trucks.length &&
          money(
            total(lane.trucks, ({ cost }) => cost),
            2,
          ),
      ],
      ["Next truck", lane.trucks.length && lane.next_dispatch && shortDay(lane.next_dispatch)],
      [`Fill rate, ${outlookLength(lane)}`, percent(lane.fill_rate)],
    ),
  );
}

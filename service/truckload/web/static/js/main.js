// The views. The one that the address names is drawn again whenever anything changes.

import { takeStep } from "./daily/edits.js";
import { button, h } from "./parts/dom.js";
import { callout, showProgress } from "./parts/notices.js";
import { closePanel, drawPanel } from "./parts/panel.js";
import { redraw } from "./parts/redraw.js";
import { ensureRead } from "./setup/files.js";
import { keeping, recallAll, remember } from "./setup/remembered.js";
import { state, today } from "./state.js";
import * as calendar from "./views/calendar.js";
import { dateControl } from "./views/date-control.js";
import { dropFiles } from "./views/dropping.js";
import * as sentOrders from "./views/sent-orders.js";
import { askToForget } from "./views/set-up/keeping.js";
import * as setUp from "./views/set-up.js";
import * as compare from "./views/study/compare.js";
import * as history from "./views/study/history.js";
import * as policyTruck from "./views/study/policy-truck.js";
import * as whatIf from "./views/study/what-if.js";
import * as todayView from "./views/today.js";
import { events } from "./work.js";

const SECTIONS = {
  "Daily work": [
    { hash: "#today", name: "Today", view: todayView },
    { hash: "#calendar", name: "Calendar", view: calendar },
    { hash: "#sent", name: "Sent orders", view: sentOrders },
    { hash: "#set-up", name: "Set-up", view: setUp },
  ],
  Study: [
    { hash: "#compare", name: "Compare policies", view: compare },
    { hash: "#truck", name: "Policy's truck", view: policyTruck },
    { hash: "#what-if", name: "What if", view: whatIf },
    { hash: "#history", name: "Check on history", view: history },
  ],
};
const TABS = Object.values(SECTIONS).flat();
const CLOCK_CHECK = 30_000;
const byId = (id) => document.getElementById(id);

function tabs(current) {
  const tab = ({ hash, name }) =>
    h(
      "li",
      h("a", { href: hash, "aria-current": hash === current.hash ? "page" : undefined }, name),
    );
  const section = ([title, members]) => h("ul", { "aria-label": title }, members.map(tab));
  return h("div.tabs", Object.entries(SECTIONS).map(section));
}

const unkept = () =>
  keeping.failed &&
  callout(
    "error",
    "This browser is not keeping your work",
    h("p", "Its storage is full or switched off. Save the set-up as a file before you leave."),
  );

/** Whatever is remembered, there must be a way out of a view that cannot be drawn. */
function contentOf(view) {
  try {
    ensureRead();
    view.enter?.();
    return view.render();
  } catch (error) {
    reportError(error);
    const way = h("div.actions", button("forget", "Forget everything", askToForget));
    return callout("error", "This view could not be drawn", h("p", error.message), way);
  }
}

function drawOnce() {
  const current = TABS.find(({ hash }) => hash === location.hash) ?? TABS[0];
  redraw(byId("view"), [unkept(), contentOf(current.view)]);
  redraw(byId("tabs"), tabs(current));
  redraw(byId("date-control"), dateControl());
  drawPanel();
  document.title = `${current.name} · Truckload`;
  byId("source").textContent = state.identity.name;
  const news = document.querySelector(".verdict h2, .progress strong")?.textContent ?? "";
  if (byId("announcer").textContent !== news) byId("announcer").textContent = news;
}

let [drawing, again, drawnFor] = [false, false, null];

// Drawing may start work, which asks for the page to be drawn. That waits for its turn.
function draw() {
  again = true;
  if (drawing) return;
  drawing = true;
  try {
    while (again) {
      again = false;
      drawOnce();
    }
  } finally {
    drawing = false;
    drawnFor = today();
    remember();
  }
}

function undoByKeys(event) {
  const isTyping = event.target.matches("input:not(.quantity), select");
  if (!(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== "z" || isTyping) return;
  if (!byId("undo")) return;
  event.preventDefault();
  takeStep(event.shiftKey ? "forward" : "back");
}

await recallAll();
events.addEventListener("change", draw);
events.addEventListener("progress", (event) => showProgress(event.detail));
addEventListener("hashchange", () => {
  closePanel();
  draw();
  byId("title")?.focus({ preventScroll: true });
  scrollTo(0, 0);
});
addEventListener("keydown", undoByKeys);
addEventListener("resize", drawPanel);
addEventListener("beforeunload", (event) => keeping.failed && event.preventDefault());
// A tab that was left open overnight must not go on showing yesterday's trucks.
const followClock = () => drawnFor !== today() && draw();
setInterval(followClock, CLOCK_CHECK);
for (const type of ["focus", "visibilitychange", "pointermove"])
  addEventListener(type, followClock);
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  dropFiles([...event.dataTransfer.files]);
});
draw();

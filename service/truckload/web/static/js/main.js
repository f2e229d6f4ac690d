// The five steps. The one that the address names is drawn again whenever anything changes.

import { loadCharts } from "./parts/chart.js";
import { h, redraw } from "./parts/dom.js";
import { showProgress } from "./parts/notices.js";
import { state, work } from "./state.js";
import * as compare from "./views/compare.js";
import * as data from "./views/data.js";
import * as history from "./views/history.js";
import * as truck from "./views/truck.js";
import * as whatIf from "./views/what-if.js";
import { events } from "./work.js";

const STEPS = [
  { hash: "#data", name: "Your data", view: data, work: work.reading },
  { hash: "#compare", name: "Compare", view: compare, work: work.compare },
  { hash: "#truck", name: "Today's truck", view: truck, work: work.truck },
  { hash: "#what-if", name: "What if", view: whatIf, work: work.sweep },
  { hash: "#history", name: "Check on history", view: history, work: work.replay },
];
const byId = (id) => document.getElementById(id);
const currentStep = () => STEPS.find((step) => step.hash === location.hash) ?? STEPS[0];

const links = STEPS.map(({ hash, name }, index) =>
  h("a", { href: hash }, h("span.number", String(index + 1)), name),
);

function draw() {
  const current = currentStep();
  // Entering may start work, which draws the page itself; drawing once more does no harm.
  current.view.enter?.();
  STEPS.forEach((step, index) => {
    links[index].ariaCurrent = step === current ? "step" : null;
    links[index].className = step.work.status;
  });
  if (work.compare.status === "running") loadCharts();
  document.title = `${current.name} · Truckload`;
  byId("source").textContent = state.source;
  redraw(byId("view"), current.view.render);
  const news = document.querySelector(".verdict h2, .progress strong")?.textContent ?? "";
  if (byId("announcer").textContent !== news) byId("announcer").textContent = news;
}

byId("steps").append(...links.map((link) => h("li", link)));
events.addEventListener("change", draw);
events.addEventListener("progress", (event) => showProgress(event.detail));
addEventListener("hashchange", () => {
  draw();
  byId("title").focus({ preventScroll: true });
  scrollTo(0, 0);
});
// A file dropped beside its row would otherwise replace the page, and all that was entered.
for (const type of ["dragover", "drop"]) addEventListener(type, (event) => event.preventDefault());
draw();

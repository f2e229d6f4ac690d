// The first view: go or wait, what needs attention, and the order.

import { nextStep, takeStep } from "../daily/edits.js";
import { ensurePlan, planObstacle, planToShow, unfinishedWork } from "../daily/planning.js";
import { longDay } from "../dates.js";
import { button, buttonIf, h, heading } from "../parts/dom.js";
import { pending, refusal } from "../parts/notices.js";
import { isBlank } from "../setup/readiness.js";
import { forgetEverything } from "../setup/remembered.js";
import { state, today, work } from "../state.js";
import { addFilesButton } from "./dropping.js";
import { inPlaceOfPlan } from "./obstacles.js";
import { attention, draftQuestions } from "./today/attention.js";
import { freshness } from "./today/freshness.js";
import { chosenLane, laneCard, laneTiles } from "./today/lanes.js";
import { orderTable } from "./today/order-table.js";
import { welcome } from "./welcome.js";

export const enter = ensurePlan;

export function undoButtons(prefix = "") {
  const control = (id, label, direction) => {
    const step = nextStep(direction);
    const element = buttonIf(Boolean(step), prefix + id, label, () => takeStep(direction));
    if (step) element.title = `${label} ${step.label}`;
    return element;
  };
  return [control("undo", "Undo", "back"), control("redo", "Redo", "forward")];
}

export function render() {
  if (isBlank()) return welcome();
  const plan = planToShow();
  const top = [
    heading(
      longDay(today()),
      freshness(),
      !planObstacle() && undoButtons(),
      state.identity.example
        ? button("close-example", "Close the example", forgetEverything)
        : addFilesButton("Add today's files"),
    ),
    work.opening.status === "failed" && refusal(work.opening.error),
    draftQuestions(),
  ];
  if (!plan) return [top, inPlaceOfPlan()];
  const [lane, unfinished] = [chosenLane(plan), unfinishedWork()];
  return [
    top,
    unfinished?.status !== "running" && unfinished && pending(unfinished),
    h(
      "div.stack",
      { id: "plan", "aria-busy": Boolean(unfinished) },
      state.settings.network && laneTiles(plan),
      h("div.overview", laneCard(lane), attention(plan)),
      !lane.error && orderTable(lane),
    ),
  ];
}

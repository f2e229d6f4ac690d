// The calls behind the study section.

import { post, runJob } from "../api.js";
import { demandDrivers } from "../daily/forecasting.js";
import { stockToPlanOn } from "../daily/position.js";
import { isRead } from "../setup/files.js";
import { calendarOf } from "../setup/lanes.js";
import { setUpObstacle } from "../setup/readiness.js";
import { state, work } from "../state.js";
import {
  forgetStaleAnswers,
  policyInUse,
  problemAsGiven,
  rowsOfSubject,
  study,
  subject,
  subjectSales,
} from "./problem.js";

// Long enough that the clock rarely shapes an answer. The planner can always cancel.
const TIME_LIMIT = 300;

/** Why nothing can be studied yet, or null. */
export function studyObstacle() {
  if (!isRead()) return "reading";
  if (setUpObstacle()) return "set_up";
  forgetStaleAnswers();
  if (!subjectSales().length) study.problem = problemAsGiven();
  return null;
}

const historyRequest = () => ({
  problem: problemAsGiven(),
  history: subjectSales(),
  time_unit: state.settings.time_unit,
  keep_sales: rowsOfSubject(state.edits.keptSales),
});

/** The problem, with demand forecast from the sales where there are any. */
async function prepareProblem(task) {
  if (study.problem) return study.problem;
  task.report({ note: "Forecasting demand from the sales." });
  const { problem, ...fit } = await post("fit", historyRequest(), task);
  task.signal.throwIfAborted();
  Object.assign(study, { problem, fit });
  return problem;
}

function solve(piece, label, steps) {
  piece.reset();
  piece.start(label, async (task) => steps(await prepareProblem(task), task));
}

/** What to know about the policy in use: from its search, its forecast and the items behind it. */
export function policyWarnings() {
  const answer = work.compare.result;
  const inUse = Object.values(answer?.results ?? {}).find(({ policy }) => policy === policyInUse());
  const targetAssumed = ({ code }) =>
    code === "fill_rate_assumed" && state.settings.shortage === "own";
  return [
    ...(state.imported?.warnings.filter(targetAssumed) ?? []),
    ...(inUse ? [...answer.warnings.filter(({ sku }) => !sku), ...inUse.warnings] : []),
    ...(study.fit?.warnings ?? []),
  ];
}

const search = () => ({ ...state.opened?.search, time_limit: TIME_LIMIT });

export const compare = () =>
  solve(work.compare, "Finding each policy's best settings", (problem, task) =>
    runJob("optimize", { problem, ...search() }, task),
  );

export const sweep = (vary) =>
  solve(work.sweep, "Optimising for each value", async (problem, task) => ({
    ...(await runJob("sweep", { problem, ...search(), vary }, task)),
    field: vary.field,
  }));

export function replay(choices) {
  const { events, own_forecast, holidays } = demandDrivers();
  const request = {
    ...historyRequest(),
    ...choices,
    calendar: calendarOf(subject().lane),
    unmet: state.settings.unmet,
    ...(choices.policies.includes("schedule") && {
      events: rowsOfSubject(events),
      own_forecast: rowsOfSubject(own_forecast),
      holidays,
    }),
  };
  work.replay.reset();
  work.replay.start("Replaying your sales", (task) => runJob("backtest", request, task));
}

/** The subject's stock, with the sent orders that the exports lack. */
export const subjectStock = () => rowsOfSubject(stockToPlanOn());

/** With `anyway`, a truck that is not due is loaded too. */
export async function decide(anyway, task) {
  const request = { problem: study.problem, stock: subjectStock(), policy: policyInUse() };
  const decision = await post("dispatch", request, task);
  if (!anyway || decision.dispatch) return decision;
  const { warnings, ...load } = await post("allocate", request, task);
  return { ...decision, anyway, trucks: load.lines.length ? [load] : [], warnings };
}

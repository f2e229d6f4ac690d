// The calls behind steps 2 to 5.

import { post, Refusal, runJob } from "../api.js";
import { policyInUse, state, work } from "../state.js";
import { fieldAt, problemAsGiven, settingFaults } from "./settings.js";
import { stockLines } from "./stock.js";

// Long enough that the clock rarely shapes an answer. The planner can always cancel.
const TIME_LIMIT = 300;

/** Why nothing can be computed yet, or null. */
export function obstacle() {
  if (state.problem) return null;
  const { status } = work.reading;
  if (status === "failed" || status === "cancelled") return "The files have not been read yet.";
  if (status === "running" ? !(state.files.items || state.items.length) : !state.items.length) {
    return "There are no items yet. Add your item file, or start from an example.";
  }
  if (!state.files.sales && state.items.some((item) => item.demand_rate === undefined)) {
    return "The items have no demand yet. Add a sales file, or a column of demand rates.";
  }
  return Object.keys(settingFaults()).length ? "Some settings are missing or not valid." : null;
}

/** The problem, with demand forecast from the sales where there are any. */
async function prepareProblem(task) {
  if (state.problem) return state.problem;
  while (work.reading.status === "running") await task.pause(50);
  task.signal.throwIfAborted();
  if (obstacle()) throw new Refusal({ title: "Step 1 is not finished", detail: obstacle() });
  if (state.files.sales) await forecast(task);
  else state.problem = problemAsGiven();
  return state.problem;
}

const historyRequest = () => ({
  problem: problemAsGiven(),
  history: state.history,
  time_unit: state.settings.time_unit,
});

async function forecast(task) {
  const skus = new Set(state.items.map((item) => item.sku));
  if (!state.history.some((row) => skus.has(row.sku))) {
    const detail = "The sales file has none of the items' SKUs. Check which column holds them.";
    throw new Refusal({ title: "No sales match the items", detail });
  }
  task.report({ note: "Forecasting demand from the sales." });
  const { problem, ...fit } = await post("fit", historyRequest(), task);
  Object.assign(state, { problem, fit });
}

/** Start work on the problem. A refusal of one of the form's fields is shown at that field. */
function solve(piece, label, steps) {
  piece.reset();
  piece.start(label, async (task) => {
    try {
      return await steps(await prepareProblem(task), task);
    } catch (refusal) {
      for (const { pointer, message } of refusal.errors ?? []) {
        if (fieldAt(pointer)) state.faults[fieldAt(pointer)] = message;
      }
      throw refusal;
    }
  });
}

/** What to know about the policy in use: from its search, its forecast and the items behind it. */
export function policyWarnings() {
  const answer = work.compare.result;
  const inUse = Object.values(answer?.results ?? {}).find(({ policy }) => policy === policyInUse());
  const targetAssumed = ({ code }) =>
    code === "fill_rate_assumed" && state.settings.shortage === "own";
  return [
    ...(work.reading.result?.warnings.filter(targetAssumed) ?? []),
    ...(inUse ? [...answer.warnings.filter(({ sku }) => !sku), ...inUse.warnings] : []),
    ...(state.fit?.warnings ?? []),
  ];
}

const search = () => ({ ...state.opened.search, time_limit: TIME_LIMIT });

export const compare = () =>
  solve(work.compare, "Finding each policy's best settings", (problem, task) =>
    runJob("optimize", { problem, ...search() }, task),
  );

export const sweep = (vary) =>
  solve(work.sweep, "Optimising for each value", async (problem, task) => ({
    ...(await runJob("sweep", { problem, ...search(), vary }, task)),
    field: vary.field,
  }));

export const replay = (choices) =>
  solve(work.replay, "Replaying your sales", (_, task) =>
    runJob("backtest", { ...historyRequest(), ...choices }, task),
  );

/** With `anyway`, a truck that is not due is loaded too. `delay` lets the planner finish typing. */
export function decide({ delay = 0, anyway = false } = {}) {
  work.truck.start("Deciding on today's truck", async (task) => {
    await task.pause(delay);
    const request = { problem: state.problem, stock: stockLines(), policy: policyInUse() };
    const decision = await post("dispatch", request, task);
    if (!anyway || decision.dispatch) return decision;
    const { warnings, ...load } = await post("allocate", request, task);
    return { ...decision, anyway, trucks: load.lines.length ? [load] : [], warnings };
  });
}

// Step 5: the plans replayed on the planner's own sales.

import { count, day, timeUnit } from "../format.js";
import { empty, h, heading, link } from "../parts/dom.js";
import { form, planLabel, selectField, submit, textField, tick } from "../parts/fields.js";
import { pending, unready } from "../parts/notices.js";
import { replayReport } from "../parts/replay-report.js";
import { historySpan } from "../plan/files.js";
import { replay } from "../plan/solving.js";
import { policyInUse, state, work } from "../state.js";
import { POLICY_TYPES } from "../words.js";
import { changed } from "../work.js";

const DAY = 86_400_000;

/** The later half of the history, and at most half a year: the rest is needed to learn from. */
function usualStart({ first, last }) {
  const days = Math.min(182, Math.floor((new Date(last) - new Date(first)) / DAY / 2));
  return new Date(new Date(last) - days * DAY).toISOString().slice(0, 10);
}

function choices() {
  const span = historySpan();
  const usual = { start: usualStart(span), weeks: "1", policies: [policyInUse()?.type ?? "risk"] };
  return { ...span, ...usual, ...state.replay };
}

function run() {
  const { first, last, start, weeks, policies } = choices();
  const inside = start > first && start <= last;
  state.replay.dateFault = !inside && `Choose a day after ${day(first)}, up to ${day(last)}.`;
  state.replay.policyFault = !policies.length && "Tick at least one policy.";
  if (!inside || !policies.length) return changed();
  replay({ start, policies, refit_every: weeks * (timeUnit() === "day" ? 7 : 1) });
}

function question() {
  const { start, weeks, policies, dateFault, policyFault } = choices();
  const set = (name) => (value) => {
    state.replay[name] = value;
  };
  const policy = (type) =>
    tick({
      id: `replay-${type}`,
      label: planLabel(type),
      checked: policies.includes(type),
      set: (checked) =>
        set("policies")([
          ...choices().policies.filter((other) => other !== type),
          ...(checked ? [type] : []),
        ]),
    });
  const intervals = [1, 2, 4].map((number) => [number, count(number, "week")]);
  return h(
    "section.card",
    form(
      run,
      h(
        "div.inline",
        textField({
          id: "start",
          type: "date",
          label: "Replay from",
          value: start,
          fault: dateFault,
          set: set("start"),
        }),
        selectField({
          id: "refit",
          label: "Replan every",
          value: weeks,
          choices: intervals,
          set: set("weeks"),
        }),
        h(
          "fieldset.field",
          h("legend", "Policies"),
          h("div.ticks", POLICY_TYPES.map(policy)),
          policyFault && h("p.fault", policyFault),
        ),
        submit("run-replay", "Replay"),
      ),
    ),
  );
}

export function render() {
  const top = heading(
    "Check it on your history",
    "Your sales, replayed in order. Each decision sees only the sales before it.",
  );
  if (unready()) return [top, unready()];
  if (!state.history.length) {
    const needed = empty(
      "This step needs sales history",
      "Add a sales file with a SKU, a date and a quantity in each row.",
      link("data", "Go to step 1"),
    );
    return [top, pending(work.reading) ?? needed];
  }
  const { first, last } = historySpan();
  const idle = empty(
    "Would it have kept its promise?",
    `Your sales run from ${day(first)} to ${day(last)}. The replay sets each policy beside usual ERP practice, and can take a few minutes.`,
  );
  return [
    top,
    question(),
    work.replay.result ? replayReport(work.replay.result) : (pending(work.replay) ?? idle),
  ];
}

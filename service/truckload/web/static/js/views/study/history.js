// The plans replayed on the planner's own sales.

import { addDays, daysBetween, fullDay } from "../../dates.js";
import { count, timeUnit } from "../../format.js";
import { empty, h, link } from "../../parts/dom.js";
import { form, planLabel, selectField, submit, textField, tick } from "../../parts/fields.js";
import { pending } from "../../parts/notices.js";
import { spanOf } from "../../setup/given.js";
import { work } from "../../state.js";
import { study, subjectSales } from "../../study/problem.js";
import { replay } from "../../study/solving.js";
import { POLICY_TYPES } from "../../words.js";
import { changed } from "../../work.js";
import { studyHeading, unready } from "./frame.js";
import { replayReport } from "./replay-report.js";

/** The later half of the history, and at most half a year: the rest is needed to learn from. */
const usualStart = ({ first, last }) =>
  addDays(last, -Math.min(182, Math.floor(daysBetween(first, last) / 2)));

function choices() {
  const span = spanOf(subjectSales());
  const usual = { start: usualStart(span), weeks: "1", policies: ["schedule"] };
  return { ...span, ...usual, ...study.replay };
}

function run() {
  const { first, last, start, weeks, policies } = choices();
  const inside = start > first && start <= last;
  study.replay.dateFault =
    !inside && `Choose a day after ${fullDay(first)}, up to ${fullDay(last)}.`;
  study.replay.policyFault = !policies.length && "Tick at least one plan.";
  if (!inside || !policies.length) return changed();
  replay({ start, policies, refit_every: weeks * (timeUnit() === "day" ? 7 : 1) });
}

function question() {
  const { start, weeks, policies, dateFault, policyFault } = choices();
  const set = (name) => (value) => {
    study.replay[name] = value;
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
          h("legend", "Plans"),
          h("div.ticks", ["schedule", ...POLICY_TYPES].map(policy)),
          policyFault && h("p.fault", policyFault),
        ),
        submit("run-replay", "Replay"),
      ),
    ),
  );
}

export function render() {
  const top = studyHeading(
    "Check it on your history",
    "Your sales, replayed in order. Each decision sees only the sales before it.",
  );
  if (unready()) return [top, unready()];
  if (!subjectSales().length) {
    const needed = empty(
      "This needs sales history",
      "Add a sales file with a SKU, a date and a quantity in each row.",
      link("set-up", "Go to the set-up"),
    );
    return [top, needed];
  }
  const { first, last } = spanOf(subjectSales());
  const idle = empty(
    "Would it have kept its promise?",
    `Your sales run from ${fullDay(first)} to ${fullDay(last)}. The replay sets each plan beside usual ERP practice, and can take a few minutes.`,
  );
  return [
    top,
    question(),
    work.replay.result ? replayReport(work.replay.result) : (pending(work.replay) ?? idle),
  ];
}

// What another truck, price, lead time, service target or set of delivery days would do.

import { planInputs, planObstacle } from "../../daily/planning.js";
import { readNumber } from "../../format.js";
import { empty, h } from "../../parts/dom.js";
import { form, selectField, submit, textField } from "../../parts/fields.js";
import { pending } from "../../parts/notices.js";
import { periodDays, work } from "../../state.js";
import { policyInUse, study, subject } from "../../study/problem.js";
import { sweep } from "../../study/solving.js";
import { TERMS, valueNow } from "../../study/terms.js";
import { tryVariants, VARIANTS } from "../../study/variants.js";
import { changed } from "../../work.js";
import { obstacleView } from "../obstacles.js";
import { studyHeading, unready } from "./frame.js";
import { sweepReport } from "./sweep-report.js";
import { variantsReport } from "./variants-report.js";

const MOST_VALUES = 20;
let fault = null;

function suggestion(term) {
  if (VARIANTS[term]) return VARIANTS[term].suggestion;
  const centre =
    valueNow(term) ?? (term === "truck.capacity" ? policyInUse()?.order_quantity : null);
  if (term === "lead_time" && centre < 4)
    return [...new Set([0, 1, 2, 4, 7, centre])].sort((a, b) => a - b).join("; ");
  if (!centre) return "";
  return [0.5, 0.75, 1, 1.25, 1.5]
    .map((times) => (times === 1 ? centre : Number((centre * times).toPrecision(3))))
    .join("; ");
}

const typedValues = () => study.values[study.term] ?? suggestion(study.term);

function readNumbers(text) {
  const numbers = text
    .split(/,?[;\s]+/)
    .filter(Boolean)
    .map(readNumber);
  const values = [...new Set(numbers.map(({ value }) => value))].sort((a, b) => a - b);
  return values.every((value) => value >= 0) ? values : [];
}

function run() {
  const { term } = study;
  const { read = (_, numbers) => numbers, example = "10 20 30" } = VARIANTS[term] ?? {};
  const values = read(typedValues(), readNumbers(typedValues()));
  const isValid = values.length && values.length <= MOST_VALUES;
  fault = !isValid && `Enter 1 to ${MOST_VALUES} values, such as ${example}.`;
  if (!isValid || (VARIANTS[term] && planObstacle())) changed();
  else if (VARIANTS[term]) tryVariants(term, values);
  else sweep({ field: term, values });
}

function question() {
  const { term } = study;
  const terms = { ...TERMS, ...VARIANTS };
  const chooser = selectField({
    id: "term",
    label: "Change",
    value: term,
    choices: Object.entries(terms)
      .filter(([value]) => value !== "dispatch_days" || periodDays() === 1)
      .map(([value, { name }]) => [value, name]),
    set: (value) => {
      [study.term, fault] = [value, null];
      changed();
    },
  });
  const list = textField({
    id: "values",
    label: "Values to try",
    unit: terms[term].unit(),
    value: typedValues(),
    fault,
    set: (text) => {
      study.values[term] = text;
    },
  });
  return h(
    "section.card",
    form(run, h("div.inline", chooser, list, submit("run-sweep", "Show the costs"))),
  );
}

function outcome() {
  const idle = (text) => empty("Choose what to change", text);
  if (!VARIANTS[study.term]) {
    if (work.sweep.result) return sweepReport(work.sweep.result);
    return pending(work.sweep) ?? idle("Each value takes about as long as comparing the policies.");
  }
  if (planObstacle()) return obstacleView(planObstacle());
  const { variants } = work;
  if (!variants.isFor([study.term, subject(), ...planInputs()])) {
    return idle("The daily plan is run forward from today's stock, once for each value.");
  }
  return variants.result ? variantsReport(variants.result) : pending(variants);
}

export function render() {
  const top = studyHeading("What if", "See what other terms of supply or service would cost.");
  return unready() ? [top, unready()] : [top, question(), outcome()];
}

// The set-up's number fields, each with its own fault or the service's refusal of it.

import { planInputs } from "../../daily/planning.js";
import { numberField } from "../../parts/fields.js";
import { readField } from "../../setup/settings.js";
import { state, work } from "../../state.js";
import { isStudyCurrent } from "../../study/problem.js";
import { plain } from "../../words.js";

/** The set-up whose blank fields are pointed out: only once the planner has tried to go on. */
export const checking = { of: null };

function refusedAt(pointer) {
  const failed = [
    work.unpinned.error && work.unpinned.isFor(planInputs()) && work.unpinned,
    work.compare.error && isStudyCurrent() && work.compare,
  ];
  const faults = failed.flatMap((piece) => (piece ? (piece.error.errors ?? []) : []));
  const fault = faults.find((one) => pointer?.test(one.pointer));
  return fault && plain(fault.message);
}

/** The field `name` of `form`. `pointer` matches the service's faults that are about it. */
export function setUpNumber({ form, name, pointer, id = name, ...about }) {
  const isShown = form[name].trim() || checking.of === state.identity.id;
  const fault = (isShown && readField(form, name).fault) || refusedAt(pointer);
  return numberField({ id, value: form[name], fault, ...about });
}

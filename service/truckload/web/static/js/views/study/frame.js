// What every view of the study section starts with.

import { heading } from "../../parts/dom.js";
import { select } from "../../parts/fields.js";
import { study, subject, subjects } from "../../study/problem.js";
import { studyObstacle } from "../../study/solving.js";
import { changed } from "../../work.js";
import { obstacleView } from "../obstacles.js";

/** In a network, one lane at one site is studied at a time. */
function subjectChooser() {
  if (studyObstacle() || subjects().length < 2) return null;
  return select({
    id: "subject",
    label: "Lane and site to study",
    value: subjects().indexOf(subject()),
    choices: subjects().map(({ lane, site }, index) => [
      index,
      [lane.name, site].filter(Boolean).join(": "),
    ]),
    set: (index) => {
      study.subject = Number(index);
      changed();
    },
  });
}

export const studyHeading = (title, lead, ...actions) =>
  heading(title, lead, subjectChooser(), actions);

/** The empty state of a view that cannot start, or null. */
export const unready = () => studyObstacle() && obstacleView(studyObstacle());

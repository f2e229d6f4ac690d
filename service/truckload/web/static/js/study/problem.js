// What the study section looks at: one site's items on one lane, as a problem without dates.

import { problemOf } from "../daily/planning.js";
import { memo } from "../memo.js";
import { allSales, itemAt, sites, stockedItems } from "../setup/given.js";
import { lanesInUse, supplyOf } from "../setup/lanes.js";
import { shortageTerms } from "../setup/settings.js";
import { state, work } from "../state.js";

const blankAnswers = () => ({ fit: null, problem: null, chosen: null, values: {}, replay: {} });

/** The planner's choices here, and the forecast problem. None of it is remembered. */
export const study = { subject: 0, term: "truck.capacity", ...blankAnswers() };

const callsAt = (lane, site) => !lane.sites.length || lane.sites.includes(site);

/** Each lane at each of its sites, with the items that it brings there. */
export const subjects = memo(
  () => [state.lanes, state.settings.network, stockedItems()],
  (_, network, items) => {
    if (!network) return [{ lane: lanesInUse()[0], items }];
    const laneOf = ({ site, supplier }) => {
      const calling = lanesInUse().filter((lane) => callsAt(lane, site));
      return (
        calling.find((lane) => lane.supplier === supplier) ?? calling.find((lane) => !lane.supplier)
      );
    };
    const all = lanesInUse().flatMap((lane) =>
      (sites().length ? sites() : [undefined]).map((site) => ({
        lane,
        site,
        items: items.filter((item) => item.site === site && laneOf(item) === lane),
      })),
    );
    const served = all.filter((one) => one.items.length);
    return served.length ? served : all;
  },
);

export const subject = () => subjects()[study.subject] ?? subjects()[0];

const withoutSite = ({ site: _, ...row }) => row;

/** Of rows that may have a site and a SKU, those about the subject, as a single site's. */
export function rowsOfSubject(rows) {
  if (!state.settings.network) return rows;
  const { site, items } = subject();
  const carried = new Set(items);
  return rows
    .filter(
      (row) => (row.site ?? site) === site && (!row.sku || carried.has(itemAt({ ...row, site }))),
    )
    .map(withoutSite);
}

export const subjectSales = memo(() => [allSales(), subject().items], rowsOfSubject);

export const problemAsGiven = memo(
  () => [subject(), state.settings, state.opened],
  ({ lane, items }) => {
    const terms = shortageTerms();
    const alone = ({ site: _, supplier: __, lead_time: ___, ...item }) => ({ ...item, ...terms });
    return problemOf(
      lane,
      state.settings.network ? items.map(alone) : items.map((item) => ({ ...item, ...terms })),
    );
  },
);

// As text, so that a changed label leaves the answers alone.
const basis = memo(
  () => [problemAsGiven(), allSales(), state.edits.keptSales, state.settings, subject()],
  (problem, sales, kept, { time_unit, unmet, holidays }, { lane, site }) =>
    JSON.stringify([
      state.identity.id,
      problem,
      kept,
      site,
      lane.dispatch_days,
      lane.receiving_days,
      lane.closed,
      lane.max_trucks,
      unmet,
      holidays,
      sales.length && [time_unit, sales.length, state.imported.of],
    ]),
);
let studied = null;

export const isStudyCurrent = () => studied === basis();

/** No answer may outlive the inputs that it came from. */
export function forgetStaleAnswers() {
  if (isStudyCurrent()) return;
  studied = basis();
  Object.assign(study, blankAnswers());
  for (const name of ["compare", "truck", "sweep", "replay"]) work[name].reset();
}

/** An opened plan's policy, for as long as the problem is the one that it was saved with. */
export function savedPolicy() {
  const { opened, files, settings } = state;
  if (!opened?.policy || files.items || files.sales || settings.shortage !== "own") return null;
  const [then, now] = [opened.supply, subject().lane].map((lane) => JSON.stringify(supplyOf(lane)));
  return then === now ? opened.policy : null;
}

/** The policy picked, else the saved one, else the best. */
export function policyInUse() {
  if (savedPolicy() && !study.chosen) return savedPolicy();
  const comparison = work.compare.result;
  return comparison?.results[study.chosen ?? comparison.best].policy ?? null;
}

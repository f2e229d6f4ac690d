// Go or wait by one of the fixed policies, and what it would load.

import { positions } from "../../daily/position.js";
import { count, figure, fixed, money, perTime, someOf, timeUnit } from "../../format.js";
import { badge, button, card, h } from "../../parts/dom.js";
import { planLabel } from "../../parts/fields.js";
import { loadPicture } from "../../parts/load-picture.js";
import { callout, pending, warnings } from "../../parts/notices.js";
import { stockObstacle } from "../../setup/readiness.js";
import { stockDate } from "../../setup/stock.js";
import { today, work } from "../../state.js";
import { assumedSkus, downloadLoad } from "../../study/policy-files.js";
import { policyInUse, savedPolicy, study } from "../../study/problem.js";
import { compare, decide, policyWarnings, studyObstacle } from "../../study/solving.js";
import { spaceUnit } from "../../units.js";
import { PLANS, plain } from "../../words.js";
import { obstacleView } from "../obstacles.js";
import { nearDay } from "../sentences.js";
import { coverCard, coverRows } from "./cover.js";
import { studyHeading, unready } from "./frame.js";
import { ruleOf, takeAway } from "./parameters.js";

const MOST_PICTURES = 5;

const LABEL = "Deciding on the policy's truck";

export function enter() {
  if (studyObstacle()) return;
  if (!policyInUse()) {
    if (work.compare.status === "idle") compare();
  } else if (!stockObstacle()) {
    work.truck.ensure([policyInUse(), positions()], LABEL, (task) => decide(false, task));
  }
}

function answerOf(decision) {
  if (!decision.dispatch) return "Wait: no truck is due";
  return decision.trucks.length === 1
    ? "Send a truck"
    : `Send ${fixed(decision.trucks.length)} trucks`;
}

/** The service's reason, in the page's words and with units. Any other is shown as it is. */
function reasonOf(decision) {
  // Rounding must not make two different figures look equal.
  const shown = (texts, show) => {
    const [a, b] = texts.map((text) => Number(text.replaceAll(",", "")));
    return a !== b && show(a) === show(b) ? texts : [show(a), show(b)];
  };
  const risk = (_, sum, stands, threshold) => {
    const [now, limit] = shown([sum, threshold], money);
    return `The SKUs' combined risk of ${now} ${perTime()} ${stands} the threshold of ${limit}`;
  };
  const gaps = (_, sum, stands, quantity) => {
    const [now, load] = shown([sum, quantity], figure);
    return `The SKUs are ${now} ${spaceUnit()} below their top-up levels, ${stands} the load size of ${load}`;
  };
  return plain(decision.reason.replace(/^[^:]*: /, ""))
    .replace(/^The summed risk of (\S*\d) (.+) the threshold of (\S*\d)/, risk)
    .replace(/^The deficits add up to (\S*\d), (.+) the order quantity of (\S*\d)/, gaps);
}

function verdict(decision) {
  const { policy, trucks } = decision;
  return h(
    `section.card.verdict.decision.${decision.dispatch ? "go" : "wait"}`,
    { id: "policy-decision" },
    h(
      "div",
      h(
        "h2",
        answerOf(decision),
        assumedSkus().length && badge("On assumed stock", "warning"),
        stockDate() < today() && badge(`On the stock of ${nearDay(stockDate())}`, "warning"),
      ),
      h("p", reasonOf(decision)),
      h(
        "p.muted",
        planLabel(policy.type),
        policyInUse() === savedPolicy() ? " (saved)" : "",
        ` ${ruleOf(policy)}`,
      ),
    ),
    trucks.length
      ? button(
          "download-load",
          "Download load (CSV)",
          () => downloadLoad(trucks, decision.anyway),
          "primary",
        )
      : !decision.anyway &&
          button("load-anyway", "Load a truck anyway", () =>
            work.truck.start(LABEL, (task) => decide(true, task)),
          ),
  );
}

function cautions(decision, rows) {
  const [assumed, late] = [
    assumedSkus(),
    rows.filter((row) => row.late).sort((a, b) => a.before - b.before),
  ];
  const leadTime = count(study.problem.lead_time, timeUnit());
  const unloaded = late.filter((row) => !row.load).length;
  return [
    assumed.length &&
      callout(
        "warning",
        `Stock is assumed for ${count(assumed.length, "SKU")}`,
        h("p", "This shows how the policy behaves. Enter the real stock before you send a truck."),
      ),
    late.length &&
      callout(
        "warning",
        `${count(late.length, "SKU")} may run out before a truck can arrive`,
        h(
          "p",
          `The stock of ${someOf(late.map((row) => row.sku))} does not cover the lead time of ${leadTime}.`,
          unloaded &&
            ` Nothing is loaded for ${unloaded === late.length && unloaded === 1 ? "it" : `${fixed(unloaded)} of them`}.`,
        ),
      ),
    decision.anyway &&
      !decision.trucks.length &&
      callout(
        "warning",
        "There is nothing to load",
        h("p", "This policy has no room for more of any SKU."),
      ),
    warnings(
      "truck",
      decision.warnings.filter(({ code }) => code !== "short_until_delivery"),
    ),
  ];
}

function pictures({ trucks, anyway, policy }) {
  const title = (index) => (trucks.length > 1 ? `Truck ${index + 1}:` : "");
  const items = new Map(study.problem.items.map((item) => [item.sku, item]));
  const more = trucks.length - MOST_PICTURES;
  const element = card(
    anyway
      ? "If a truck left now, though none is due"
      : trucks.length > 1
        ? "On the trucks"
        : "On the truck",
    null,
    trucks
      .slice(0, MOST_PICTURES)
      .map((load, index) =>
        loadPicture(load, title(index), study.problem.truck, ({ sku }) => items.get(sku)),
      ),
    more > 0 && h("p.hint", `The download lists ${count(more, "more truck")}.`),
  );
  element.style.setProperty("--policy", PLANS[policy.type].colour);
  return element;
}

function outcome() {
  if (stockObstacle()) return obstacleView("stock");
  if (work.truck.status !== "done") return pending(work.truck);
  const decision = work.truck.result;
  const [rows, hasLoad] = [coverRows(decision), decision.trucks.length > 0];
  return [
    verdict(decision),
    cautions(decision, rows),
    hasLoad && pictures(decision),
    warnings("policy", policyWarnings()),
    coverCard(rows, hasLoad, PLANS[decision.policy.type].colour),
  ];
}

export function render() {
  const ready = !studyObstacle() && policyInUse();
  const lead = "What a fixed rule would send from your stock. It knows no calendar or due dates.";
  const top = studyHeading("A policy's truck", lead, ready && takeAway());
  return [top, ready ? outcome() : unready() || pending(work.compare)];
}

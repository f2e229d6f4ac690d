// Step 3: go or wait, and what to load.

import { count, figure, fixed, listed, money, perTime, spaceUnit, timeUnit } from "../format.js";
import { coverCard, coverRows } from "../parts/cover.js";
import { button, card, h, heading } from "../parts/dom.js";
import { planLabel } from "../parts/fields.js";
import { readingStatus } from "../parts/file-card.js";
import { loadPicture } from "../parts/load-picture.js";
import { callout, pending, unready, warnings } from "../parts/notices.js";
import { ruleOf, takeAway } from "../parts/parameters.js";
import { assumeForm, stockEditor } from "../parts/stock-editor.js";
import { downloadLoad } from "../plan/downloads.js";
import { compare, decide, obstacle, policyWarnings } from "../plan/solving.js";
import { assumedSkus, itemsWithoutStock, mistypedSkus } from "../plan/stock.js";
import { policyInUse, state, work } from "../state.js";
import { PLANS, plain } from "../words.js";
import { changed } from "../work.js";

const MOST_PICTURES = 5;

const stockIsWhole = () => !itemsWithoutStock().length && !mistypedSkus().length;

export function enter() {
  if (obstacle()) return;
  if (!policyInUse()) {
    if (work.compare.status === "idle") compare();
  } else if (state.problem && work.truck.status === "idle" && stockIsWhole()) decide();
}

function onEdit(delay) {
  if (stockIsWhole()) return decide({ delay });
  work.truck.reset();
  changed();
}

function someOf(skus) {
  return listed(skus.length > 5 ? [...skus.slice(0, 4), `${fixed(skus.length - 4)} more`] : skus);
}

function missingStock() {
  const [missing, mistyped] = [itemsWithoutStock(), mistypedSkus()];
  if (mistyped.length) {
    return callout(
      "error",
      "A stock figure is not a number",
      h("p", `Mend it below, for ${someOf(mistyped)}.`),
    );
  }
  const all = missing.length === state.problem.items.length;
  return card(
    all
      ? "What is in stock today?"
      : `No stock figure for ${someOf(missing.map((item) => item.sku))}`,
    "The decision needs every SKU's stock. Add a stock file or type the figures below. To see how it works, assume some.",
    assumeForm(onEdit),
  );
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
    { id: "decision" },
    h(
      "div",
      h(
        "h2",
        answerOf(decision),
        assumedSkus().length && h("span.badge.warning", "On assumed stock"),
      ),
      h("p", reasonOf(decision)),
      h(
        "p.muted",
        planLabel(policy.type),
        policyInUse() === state.savedPolicy ? " (saved)" : "",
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
          button("load-anyway", "Load a truck anyway", () => decide({ anyway: true })),
  );
}

const aboutStockFile = () =>
  (work.reading.result?.warnings ?? []).filter(
    ({ code, message }) => code !== "stock_missing" && message.startsWith("The stock file"),
  );

function cautions(decision, rows) {
  const [assumed, late] = [
    assumedSkus(),
    rows.filter((row) => row.late).sort((a, b) => a.before - b.before),
  ];
  const leadTime = count(state.problem.lead_time, timeUnit());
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
    warnings("truck", [...decision.warnings, ...aboutStockFile()]),
  ];
}

function pictures({ trucks, anyway, policy }) {
  const title = (index) => (trucks.length > 1 ? `Truck ${index + 1}:` : "");
  const more = trucks.length - MOST_PICTURES;
  const element = card(
    anyway
      ? "If a truck left now, though none is due"
      : trucks.length > 1
        ? "On the trucks"
        : "On the truck",
    null,
    trucks.slice(0, MOST_PICTURES).map((load, index) => loadPicture(load, title(index))),
    more > 0 && h("p.hint", `The download lists ${count(more, "more truck")}.`),
  );
  element.style.setProperty("--policy", PLANS[policy.type].colour);
  return element;
}

function outcome() {
  if (!stockIsWhole())
    return [readingStatus(), work.reading.status !== "running" && missingStock()];
  const decision = work.truck.result;
  if (!decision) return pending(work.truck);
  const [rows, hasLoad] = [coverRows(decision), decision.trucks.length > 0];
  // While new stock is being decided on, the old decision stays in place but cannot be used.
  return h(
    "div.stack",
    { inert: work.truck.status === "running" },
    verdict(decision),
    cautions(decision, rows),
    hasLoad && pictures(decision),
    warnings("policy", policyWarnings()),
    coverCard(rows, hasLoad, PLANS[decision.policy.type].colour),
  );
}

export function render() {
  const ready = policyInUse() && state.problem;
  const lead = state.stockSource
    ? `With the stock from ${state.stockSource}.`
    : "Go or wait, and what to load.";
  const top = heading("Today's truck", lead, ready && takeAway());
  return ready ? [top, outcome(), stockEditor(onEdit)] : [top, unready() || pending(work.compare)];
}

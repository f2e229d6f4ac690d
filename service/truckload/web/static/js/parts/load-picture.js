// A truck's load against its limits: a trailer for space, and a gauge under it for weight.

import { count, figure, fullness, listed } from "../format.js";
import { groupBy, total } from "../rows.js";
import { spaceUnit, unitOf, weightUnit, withUnit } from "../units.js";
import { h } from "./dom.js";

const THINNEST_BLOCK = 1 / 150;
const MOST_UNITS = 3;
const LIMITS = {
  quantity: "This is the policy's load size.",
  space: "The space is full.",
  weight: "The weight limit is reached.",
  max_stock: "Maximum stock levels allow no more.",
  available: "The supplier has no more.",
  need: "More is not worth carrying.",
};

/** "40 kegs and 90 cases". Unlike units are not added up, and a long list of them is left out. */
function unitsInWords(lines, itemOf) {
  const kinds = [...groupBy(lines, (line) => unitOf(itemOf(line))).values()];
  const said = kinds.map((alike) => withUnit(total(alike), itemOf(alike[0])));
  return kinds.length > MOST_UNITS ? "" : listed(said);
}

export function loadInWords(lines, itemOf) {
  const skus = count(new Set(lines.map(({ sku }) => sku)).size, "SKU");
  return [unitsInWords(lines, itemOf), skus].filter(Boolean).join(" of ");
}

/** A block for each stop of a round. Else the largest lines by space, and the rest as one. */
function blocksOf({ lines, space }, itemOf) {
  const block = (label, members) => ({
    label,
    units: unitsInWords(members, itemOf),
    space: total(members, (line) => line.quantity * (itemOf(line).unit_space ?? 1)),
    weight: total(members, (line) => line.quantity * (itemOf(line).unit_weight ?? 0)),
  });
  const stops = groupBy(lines, ({ site }) => site);
  if (stops.size > 1) return [...stops].map(([site, members]) => block(site, members));
  const namesTellApart = new Set(lines.map((line) => itemOf(line).name)).size === lines.length;
  const blocks = lines
    .map((line) => ({ line, ...block((namesTellApart && itemOf(line).name) || line.sku, [line]) }))
    .sort((a, b) => b.space - a.space);
  const rest = blocks.filter((one) => one.space < THINNEST_BLOCK * space).map(({ line }) => line);
  if (rest.length < 2) return blocks;
  blocks.length -= rest.length;
  return [...blocks, block(count(rest.length, blocks.length ? "other SKU" : "SKU"), rest)];
}

function filled(kind, blocks, measure, limit, description) {
  const parts = blocks.map((block) =>
    h(
      "div.block",
      {
        title: [block.label, block.units].filter(Boolean).join(": "),
        style: { width: `${(100 * block[measure]) / limit}%` },
      },
      measure === "space" && h("span", h("bdi", String(block.label)), h("b", block.units)),
    ),
  );
  return h(`div.${kind}`, { role: "img", "aria-label": description }, parts);
}

const usage = (used, limit, unit) =>
  limit
    ? `${figure(used)} of ${figure(limit)} ${unit} (${fullness(used / limit)})`
    : `${figure(used)} ${unit}`;

/** `truck` has the limits, and `itemOf(line)` gives a line's item. */
export function loadPicture(load, title, { capacity, max_weight }, itemOf) {
  const blocks = blocksOf(load, itemOf);
  const space = usage(load.space, capacity, spaceUnit());
  const weight = usage(load.weight, max_weight, weightUnit());
  return h(
    "figure.load",
    h(
      "figcaption",
      h("strong", title),
      ` ${loadInWords(load.lines, itemOf)}. ${LIMITS[load.limited_by] ?? ""}`,
    ),
    h(
      "div.rig",
      filled("trailer", blocks, "space", capacity ?? load.space, `Space: ${space}`),
      h("div.cab"),
      ["rear", "middle", "front"].map((place) => h(`div.wheel.${place}`)),
    ),
    h(
      "div.measures",
      h("p.measure", h("span", "Space"), space),
      load.weight > 0 && h("p.measure", h("span", "Weight"), weight),
      // Without a limit a gauge would always look full.
      load.weight > 0 &&
        max_weight &&
        filled("gauge", blocks, "weight", max_weight, `Weight: ${weight}`),
    ),
  );
}

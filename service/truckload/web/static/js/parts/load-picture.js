// A truck's load against its limits: a trailer for space, and a gauge under it for weight.

import { count, figure, percent, spaceUnit, weightUnit } from "../format.js";
import { state } from "../state.js";
import { h } from "./dom.js";

const THINNEST_BLOCK = 1 / 150;
const LIMITS = {
  quantity: "This is the policy's load size.",
  space: "No further pack fits in the space.",
  weight: "The weight limit is reached.",
  max_stock: "Maximum stock levels allow no more.",
  available: "The supplier has no more.",
  need: "Nothing more is needed.",
};

/** The load's largest lines by space, and then the rest as one. */
function blocksOf(load, items) {
  const names = new Set(load.lines.map(({ sku }) => items.get(sku).name || sku));
  const namesTellApart = names.size === load.lines.length;
  const blocks = load.lines
    .map(({ sku, quantity }) => {
      const { name, unit_space = 1, unit_weight = 0 } = items.get(sku);
      return {
        label: (namesTellApart && name) || sku,
        quantity,
        space: quantity * unit_space,
        weight: quantity * unit_weight,
      };
    })
    .sort((a, b) => b.space - a.space);
  const rest = blocks.filter((block) => block.space < THINNEST_BLOCK * load.space);
  if (rest.length < 2) return blocks;
  blocks.length -= rest.length;
  const sum = (key) => rest.reduce((total, block) => total + block[key], 0);
  const label = count(rest.length, blocks.length ? "other SKU" : "SKU");
  return [
    ...blocks,
    { label, quantity: sum("quantity"), space: sum("space"), weight: sum("weight") },
  ];
}

function filled(kind, blocks, measure, limit, description) {
  const parts = blocks.map((block) =>
    h(
      "div.block",
      {
        title: `${block.label}: ${count(block.quantity, "unit")}`,
        style: { width: `${(100 * block[measure]) / limit}%` },
      },
      measure === "space" &&
        h("span", h("bdi", block.label), h("b", count(block.quantity, "unit"))),
    ),
  );
  return h(`div.${kind}`, { role: "img", "aria-label": description }, parts);
}

const usage = (used, limit, unit) =>
  limit
    ? `${figure(used)} of ${figure(limit)} ${unit} (${percent(used / limit)})`
    : `${figure(used)} ${unit}, with no limit`;

export function loadPicture(load, title) {
  const { capacity, max_weight } = state.problem.truck;
  const blocks = blocksOf(load, new Map(state.problem.items.map((item) => [item.sku, item])));
  const space = usage(load.space, capacity, spaceUnit());
  const weight = usage(load.weight, max_weight, weightUnit());
  return h(
    "figure.load",
    h(
      "figcaption",
      h("strong", title),
      ` ${count(load.quantity, "unit")} of ${count(load.lines.length, "SKU")}. ${LIMITS[load.limited_by] ?? ""}`,
    ),
    h("p.measure", h("span", "Space"), space),
    h(
      "div.rig",
      filled("trailer", blocks, "space", capacity ?? load.space, `Space: ${space}`),
      h("div.cab"),
      ["rear", "middle", "front"].map((place) => h(`div.wheel.${place}`)),
    ),
    load.weight > 0 && h("p.measure", h("span", "Weight"), weight),
    // Without a limit a gauge would always look full.
    load.weight > 0 &&
      max_weight &&
      filled("gauge", blocks, "weight", max_weight, `Weight: ${weight}`),
  );
}

// How long each SKU's stock lasts, before and after the load.

import { amount, fixed, timeUnit } from "../../format.js";
import { badge, card, h, legend } from "../../parts/dom.js";
import { itemTable, SKU_COLUMN } from "../../parts/table.js";
import { study } from "../../study/problem.js";
import { commonUnit } from "../../units.js";

export function coverRows(decision) {
  const positions = new Map(Object.entries(decision.positions));
  const loaded = new Map();
  for (const { sku, quantity } of decision.trucks.flatMap((truck) => truck.lines)) {
    loaded.set(sku, (loaded.get(sku) ?? 0) + quantity);
  }
  return study.problem.items.map((item) => {
    const [position, load] = [positions.get(item.sku), loaded.get(item.sku) ?? 0];
    const cover = (units) => (item.demand_rate ? Math.max(0, units) / item.demand_rate : Infinity);
    // Whatever is sent today comes too late for the demand of the lead time.
    const late = position < item.demand_rate * study.problem.lead_time;
    return {
      ...item,
      position,
      load,
      late,
      before: cover(position),
      after: cover(position + load),
    };
  });
}

function shown(cover) {
  if (cover === Infinity) return "–";
  return cover > 999 ? ">999" : fixed(cover, 1);
}

/** Wide enough for most SKUs. A few slow movers would otherwise flatten every other bar. */
function scaleOf(rows) {
  const covers = rows
    .map((row) => row.after)
    .filter(Number.isFinite)
    .sort((a, b) => a - b);
  const usual = 2.5 * (covers[Math.floor(covers.length / 2)] ?? 0);
  return Math.max(Math.min(covers.at(-1) ?? 0, usual), 2 * study.problem.lead_time) || 1;
}

export function coverCard(rows, hasLoad, colour) {
  const scale = scaleOf(rows);
  const width = (cover) => `${100 * Math.min(1, cover / scale)}%`;
  const bar = (row) =>
    row.after !== Infinity &&
    h(
      `div.cover.${row.after > scale ? "beyond" : "within"}`,
      h("div.after", { style: { width: width(row.after) } }),
      h("div.before", { style: { width: width(row.before) } }),
      h("div.lead", { style: { left: width(study.problem.lead_time) } }),
    );
  const number = (title, unit, key, show = amount) => ({
    title,
    unit,
    key,
    cell: (row) => show(key(row)),
  });
  const time = `${timeUnit()}s`;
  const flag = (row) => row.late && badge(row.position < 0 ? "Owed" : "Low", "error");
  const columns = [
    { ...SKU_COLUMN, cell: (row) => h("div.flagged", SKU_COLUMN.cell(row), flag(row)) },
    number("Position", commonUnit(), (row) => row.position),
    hasLoad &&
      number(
        "Load",
        commonUnit(),
        (row) => row.load,
        (units) => (units ? h("b", amount(units)) : "–"),
      ),
    hasLoad &&
      number(
        "Packs",
        "",
        (row) => row.load / (row.pack_size ?? 1),
        (packs) => (packs ? fixed(packs) : "–"),
      ),
    number(hasLoad ? "Cover before" : "Cover", time, (row) => row.before, shown),
    hasLoad && number("Cover after", time, (row) => row.after, shown),
    { title: "", unit: `0 to ${fixed(scale, scale < 10 ? 1 : 0)} ${time}`, text: true, cell: bar },
  ];
  const sort = hasLoad ? "Cover before" : "Cover";
  const element = card(
    hasLoad ? "The load, and how long stock lasts" : "How long stock lasts",
    "Position is stock on hand and on order, less backorders. Cover is the position divided by forecast demand.",
    itemTable({
      id: hasLoad ? "load" : "cover",
      owner: study.problem,
      label: "cover",
      columns,
      rows,
      sort,
    }),
    legend(["before", "Now"], hasLoad && ["after", "Added by the load"], ["lead", "Lead time"]),
  );
  element.style.setProperty("--policy", colour);
  return element;
}

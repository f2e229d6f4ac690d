// What stops the page from planning, in the planner's words.

import { someOf } from "../format.js";
import { memo } from "../memo.js";
import { state } from "../state.js";
import { allItems, allSales, stockedItems } from "./given.js";
import { laneIsFaulty, lanesInUse } from "./lanes.js";
import { hasFaults } from "./settings.js";
import { itemsWithoutStock, mistypedStock } from "./stock.js";

export const isBlank = () =>
  !Object.keys(state.files).length && !state.opened && !state.ledger.orders.length;

const salesMatchItems = memo(
  () => [allItems(), allSales()],
  (items, sales) => {
    const skus = new Set(items.map((item) => item.sku));
    return sales.some((row) => skus.has(row.sku));
  },
);

/** What the set-up lacks once the files are read, or null. */
export function setUpObstacle() {
  if (!allItems().length) return "There are no items yet. Add your item file.";
  if (allSales().length) {
    if (!salesMatchItems()) {
      return "The sales file has none of the items' SKUs. Check which column holds them.";
    }
    if (state.settings.time_unit === "period") {
      return "Sales have dates, so say whether a period is a day or a week.";
    }
  } else if (stockedItems().some((item) => item.demand_rate === undefined)) {
    return "The items have no demand yet. Add a sales file, or a column of demand rates.";
  }
  if (lanesInUse().some(laneIsFaulty)) return "The truck or its timing is missing or not valid.";
  if (hasFaults(state.settings)) return "A cost or target is missing or not valid.";
  const priced = stockedItems().every((item) => item.holding_cost);
  return priced ? null : "The items have no costs. Add a column of them, or enter a holding cost.";
}

export const placeName = ({ site, sku }) => (site ? `${sku} at ${site}` : sku);

/** What the stock lacks, or null. A missing figure is never taken as zero. */
export function stockObstacle() {
  const [missing, mistyped] = [itemsWithoutStock(), mistypedStock()];
  if (mistyped.length) {
    return `A stock figure is not a number, for ${someOf(mistyped.map(placeName))}.`;
  }
  if (!missing.length) return null;
  return missing.length === stockedItems().length
    ? "There is no stock yet. Add a stock file, or type the figures."
    : `There is no stock figure for ${someOf(missing.map(placeName))}.`;
}

// The plan SKU by SKU, with what will run out in spite of it.

import { memo } from "../memo.js";
import { byKey } from "../rows.js";
import { itemAt } from "../setup/given.js";
import { state } from "../state.js";
import { plannedLanes, planToShow } from "./planning.js";

/**
 * The first time that expected demand empties the shelf, with the trucks: its `date`, the units it
 * will `lack`, and the day `until` which. Less than a unit is no news, and neither is a shortage
 * in the far half of the outlook, which later days will plan for.
 */
export function shortageOf(stock, { demand, receipts, deliveries }, dates, salesAreLost) {
  let [level, found] = [stock, null];
  for (const [at, date] of dates.entries()) {
    const arriving = receipts[at] + deliveries[at];
    if (found && arriving > 0) {
      if (found.lack >= 1) return { ...found, until: date };
      found = null;
    }
    if (!found && at >= dates.length / 2) return null;
    level += arriving - demand[at];
    if (level >= 0) continue;
    found ??= { date, lack: 0, until: null };
    found.lack = salesAreLost ? found.lack - level : -level;
    if (salesAreLost) level = 0;
  }
  return found?.lack >= 1 ? found : null;
}

function rowOf(lane, planned, { stock, owed }) {
  const { projection } = planned;
  const item = itemAt(planned);
  const delivery = lane.dates.find(
    (_, at) => projection.deliveries[at] + projection.receipts[at] > 0,
  );
  const inStock = stock.on_hand - owed;
  // The answer's own figure also has what a successor inherits, and lacks what has expired.
  const usable = planned.sum ? planned.sum.stock - planned.sum.backorders : inStock;
  const isLoaded = !item.discontinued && !item.replaced_by;
  const salesAreLost = state.settings.unmet === "lost";
  const shortage = isLoaded && shortageOf(usable, projection, lane.dates, salesAreLost);
  return { ...item, planned, lane, stock, inStock, delivery, shortage };
}

/** For each key, the item with its `planned` figures, its `lane` and its `stock` line. */
export const planRows = memo(
  () => [planToShow()],
  (plan) =>
    byKey(
      (plan ? plannedLanes(plan) : []).flatMap((lane) =>
        [...byKey(lane.items)].map(([key, item]) => rowOf(lane, item, plan.positions.get(key))),
      ),
    ),
);

// What a daily view shows in place of a plan: what is missing, and the way to supply it.

import { acceptOldStock, planObstacle, unfinishedWork } from "../daily/planning.js";
import { fullDay } from "../dates.js";
import { button, empty, h, link } from "../parts/dom.js";
import { pending, refusal } from "../parts/notices.js";
import { salesSpan } from "../setup/given.js";
import { setUpObstacle, stockObstacle } from "../setup/readiness.js";
import { stockDate } from "../setup/stock.js";
import { today, work } from "../state.js";
import { chooseDay } from "./date-control.js";
import { addFilesButton } from "./dropping.js";
import { nearDay } from "./sentences.js";
import { missingStock } from "./set-up/stock-editor.js";

const VIEWS = {
  reading: () =>
    work.reading.error?.errors?.length
      ? refusal(work.reading.error, link("set-up", "Mend it in the set-up"))
      : pending(work.reading),
  set_up: () => empty("The set-up is not finished", setUpObstacle(), link("set-up", "Finish it")),
  other_date: () => {
    const { first, last, end } = salesSpan();
    return empty(
      `Your sales run from ${fullDay(first)} to ${fullDay(last)}`,
      `They say too little of ${fullDay(today())}. Add newer sales, or plan for the day that follows them.`,
      button("day-after-sales", `Plan for ${fullDay(end)}`, () => chooseDay(end), "primary"),
    );
  },
  stock: () => missingStock(stockObstacle()),
  old_stock: () =>
    h(
      "section.card.empty.vacant",
      { id: "old-stock" },
      h("h2", "Drop today's exports here"),
      h(
        "p.muted",
        `The stock is from ${nearDay(stockDate())}, so a plan made from it would miss what has been sold since. Your sent orders are remembered.`,
      ),
      h(
        "div.actions",
        addFilesButton("Choose files", "primary", "add-first-files"),
        button("accept-old", `Plan on the stock of ${nearDay(stockDate())}`, acceptOldStock),
      ),
    ),
};

export const obstacleView = (obstacle) => VIEWS[obstacle]();

export const inPlaceOfPlan = () =>
  planObstacle() ? obstacleView(planObstacle()) : pending(unfinishedWork());

// What the planner knows and the sales do not: a promotion, a week's figure, a sale that was real.

import { addEdit, removeEdit } from "../../daily/edits.js";
import { addDays, dayAndMonth, isDay, mondayOf } from "../../dates.js";
import { about, money, readNumber } from "../../format.js";
import { button, fold, h, unseen } from "../../parts/dom.js";
import { form, numberField, submit, textField } from "../../parts/fields.js";
import { settle } from "../../parts/redraw.js";
import { table } from "../../parts/table.js";
import { distinct, groupBy, keyOf, placeOf, total } from "../../rows.js";
import { importedRows } from "../../setup/given.js";
import { periodDays, state, today } from "../../state.js";
import { unitOf } from "../../units.js";
import { plain } from "../../words.js";
import { changed } from "../../work.js";
import { nearDay } from "../sentences.js";
import { asideInWords, keepButton } from "../today/attention.js";
import { eventsOf, isMarked, lastDayOf } from "./charts.js";

const [MOST_WEEKS, MOST_FILED] = [5, 3];
let [draft, faults] = [{}, {}];

export function resetForms() {
  [draft, faults] = [{ name: "", date: today(), until: addDays(today(), 6), price: "" }, {}];
}

const ofSku = (list, row) => state.edits[list].filter((edit) => keyOf(edit) === keyOf(row));

const removable = (id, text, list, edit) =>
  h(
    "li",
    h("span", text),
    button(id, ["Remove", unseen(` ${text}`)], () => removeEdit(list, edit), "small"),
  );

/** The forecast's periods by week. A week that has begun is what is left of it. */
function weeksOf(outlook, dates) {
  const periods = dates.map((date, at) => ({ date, quantity: outlook.mean[at] }));
  const weeks = groupBy(periods, ({ date }) => (periodDays() === 7 ? date : mondayOf(date)));
  return [...weeks].slice(0, MOST_WEEKS).map(([date, days]) => ({ date, days }));
}

/** The week's figure is shared among its days as the forecast is. */
function override(row, week, held, input) {
  const { value, fault } = readNumber(input.value);
  faults = { [week.date]: fault ?? (value < 0 && "Must be 0 or more.") };
  settle(input);
  if (faults[week.date] || (value === undefined && !held)) return changed();
  if (value === undefined) return removeEdit("overrides", held);
  const whole = total(week.days);
  const shareOf = (day) => (whole ? day.quantity / whole : 1 / week.days.length);
  const days = week.days.map((day) => ({ date: day.date, quantity: value * shareOf(day) }));
  addEdit("overrides", { ...placeOf(row), date: held?.date ?? week.date, quantity: value, days });
}

function overrides(row, outlook, dates) {
  const name = ({ days }) =>
    `${dayAndMonth(days[0].date)} to ${dayAndMonth(addDays(days.at(-1).date, periodDays() - 1))}`;
  const field = (week, index) => {
    const held = ofSku("overrides", row).find(
      ({ date }) => date >= week.date && date < addDays(week.date, 7),
    );
    const left = held && total(held.days.filter(({ date }) => date >= today()));
    return [
      h("input", {
        id: `override-${index}`,
        type: "text",
        inputMode: "decimal",
        autocomplete: "off",
        value: held ? String(Number(left.toFixed(1))) : "",
        "aria-label": `Your figure for ${name(week)}`,
        onchange: ({ target }) => override(row, week, held, target),
      }),
      faults[week.date] && h("p.fault", { role: "alert" }, faults[week.date]),
    ];
  };
  const weeks = weeksOf(outlook, dates);
  const columns = [
    { title: "Week", text: true, cell: name },
    { title: "Forecast", unit: unitOf(row), cell: ({ days }) => about(total(days)) },
    { title: "Your figure", unit: unitOf(row), cell: (week) => field(week, weeks.indexOf(week)) },
  ];
  return h("section", h("h3", "Override a week"), table("Weeks", columns, weeks));
}

function addPromotion(row) {
  const { value: price, fault } = readNumber(draft.price);
  faults = {
    date: !isDay(draft.date) && "Choose a day.",
    until:
      !(isDay(draft.until) && draft.until >= draft.date) && "Choose the first day or a later one.",
    price: fault ?? (price <= 0 && "Must be above 0."),
  };
  if (Object.values(faults).some(Boolean)) return changed();
  const { date, until } = draft;
  const name = draft.name.trim().slice(0, 200) || undefined;
  resetForms();
  addEdit("promotions", { ...placeOf(row), date, until, name, price, promotion: 1 });
}

function promotions(row) {
  const field = (name, label, more) => ({
    id: `promotion-${name}`,
    label,
    value: draft[name],
    fault: faults[name],
    set: (text) => {
      draft[name] = text;
    },
    ...more,
  });
  const past = importedRows("events");
  const said = (event) =>
    `${event.name ?? "Promotion"}, ${dayAndMonth(event.date)} to ${dayAndMonth(lastDayOf(event))}${event.price ? `, at ${money(event.price, 2)}` : ""}`;
  const hasRecord = [...past, ...state.edits.promotions].some(({ date }) => date < today());
  const fields = () =>
    form(
      () => addPromotion(row),
      h(
        "div.fields.pair",
        textField(field("date", "From", { type: "date" })),
        textField(field("until", "Until", { type: "date" })),
        textField(
          field("name", "Name", {
            suggestions: distinct(past.map(({ name }) => name)).slice(0, 50),
          }),
        ),
        numberField(field("price", "Selling price", { placeholder: "Optional" })),
      ),
      h("div.actions", submit("add-promotion", "Add it", "secondary")),
    );
  const isComing = (event) => isMarked(event) && lastDayOf(event) >= today();
  const [added, filed] = [state.edits.promotions, past].map((all) =>
    eventsOf(row, all).filter(isComing),
  );
  const fromFile = (event) => h("li", h("span", said(event)), h("span.hint", "File"));
  return h(
    "section",
    h("h3", "Promotions"),
    h(
      "p.hint",
      hasRecord
        ? "A promotion's effect is learnt from past ones, best from those of its name."
        : "With no past promotions to learn from, a typical rise is assumed, and shows in the weeks' forecast. If you know better, override the week.",
    ),
    h(
      "ul.edits",
      filed.slice(0, MOST_FILED).map(fromFile),
      added.map((edit, at) => removable(`promotion-${at}`, said(edit), "promotions", edit)),
    ),
    fold("new-promotion", "Add a promotion", fields),
  );
}

function oddSales(row, outlook) {
  const kept = ofSku("keptSales", row);
  const aside = outlook.set_aside.filter((sale) => sale.counted_as < sale.quantity).toReversed();
  if (!aside.length && !kept.length) return null;
  const line = (sale, at) =>
    h(
      "li",
      h("span", asideInWords(row, sale), h("span.hint", plain(sale.reason))),
      keepButton(`keep-${at}`, row, sale),
    );
  return h(
    "section.odd-sales",
    h("h3", "Odd sales"),
    h(
      "ul.edits",
      aside.map(line),
      kept.map((edit, at) =>
        removable(`kept-${at}`, `The sale of ${nearDay(edit.date)} is kept.`, "keptSales", edit),
      ),
    ),
  );
}

export const forecastEdits = (row, outlook, dates) =>
  h("div.forecast-edits", oddSales(row, outlook), overrides(row, outlook, dates), promotions(row));

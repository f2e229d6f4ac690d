// The date that the page plans for.

import { earlier, isDay, localDay } from "../dates.js";
import { button, h } from "../parts/dom.js";
import { state, today, update } from "../state.js";

export function chooseDay(date) {
  // Someone who adds old exports and then sets the date back means them to be of that date.
  const dated = (file) => ({ ...file, date: earlier(file.date, date) });
  if (!state.ledger.orders.length && date < today()) {
    const files = Object.entries(state.files).map(([table, file]) => [table, dated(file)]);
    state.files = Object.fromEntries(files);
    state.knownFiles = state.knownFiles.map(dated);
  }
  update({ day: date === localDay() ? {} : { chosen: date, chosenOn: localDay() } });
}

export function dateControl() {
  // A date that is being typed passes through other real dates, so it counts once it is left.
  const take = ({ target }) => {
    if (isDay(target.value) && target.value !== today()) chooseDay(target.value);
    else target.value = today();
  };
  const input = h("input", {
    id: "today-is",
    type: "date",
    value: today(),
    onkeydown: (event) => {
      event.target.typed = true;
      if (event.key === "Enter") take(event);
    },
    onpointerdown: ({ target }) => {
      target.typed = false;
    },
    onchange: (event) => !event.target.typed && take(event),
    onblur: take,
  });
  return [
    h("label", { htmlFor: "today-is" }, "Plan for"),
    input,
    today() !== localDay() && button("real-date", "Back to today", () => chooseDay(localDay())),
  ];
}

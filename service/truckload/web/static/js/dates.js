// Calendar days, written year-month-day. They compare as text, and have no time zone.

const DAY = 86_400_000;

export const WEEKDAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];

export const addDays = (iso, days) =>
  new Date(Date.parse(iso) + days * DAY).toISOString().slice(0, 10);

export const daysBetween = (from, to) => Math.round((Date.parse(to) - Date.parse(from)) / DAY);

/** From 0 for Monday to 6 for Sunday. */
export const weekdayOf = (iso) => (new Date(iso).getUTCDay() + 6) % 7;

export const mondayOf = (iso) => addDays(iso, -weekdayOf(iso));

export const earlier = (a, b) => [a, b].sort()[0];

export const later = (a, b) => [a, b].sort()[1];

export const isDay = (text) =>
  /^[12]\d{3}-\d\d-\d\d$/.test(text) &&
  !Number.isNaN(Date.parse(text)) &&
  addDays(text, 0) === text;

/** The day of a moment where the browser is. */
export const localDay = (moment = new Date()) =>
  new Date(moment - moment.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);

const MONTHS =
  "January February March April May June July August September October November December".split(
    " ",
  );
const DAY_NAMES = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday".split(" ");

export const weekdayName = (index) => DAY_NAMES[index];

const monthOf = (iso) => MONTHS[Number(iso.slice(5, 7)) - 1];

/** 21 Dec */
export const dayAndMonth = (iso) => `${Number(iso.slice(8))}\u00a0${monthOf(iso).slice(0, 3)}`;

/** Mon 21 Dec */
export const shortDay = (iso) =>
  `${weekdayName(weekdayOf(iso)).slice(0, 3)}\u00a0${dayAndMonth(iso)}`;

/** 21 Dec 2026 */
export const fullDay = (iso) => `${dayAndMonth(iso)}\u00a0${iso.slice(0, 4)}`;

/** Monday 21 December 2026 */
export const longDay = (iso) =>
  `${weekdayName(weekdayOf(iso))} ${Number(iso.slice(8))} ${monthOf(iso)} ${iso.slice(0, 4)}`;

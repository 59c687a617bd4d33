// Days at the plant, written as the API writes them, and the plan's smallest span: a day or a period.

import { capitalised, counted, shortDay, today } from "../core/format.js";

const DAY_MILLISECONDS = 86_400_000;
const WEEKDAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];

const inWords = (options) => {
  const { format } = new Intl.DateTimeFormat(undefined, { weekday: "short", timeZone: "UTC", ...options });
  return (date) => format(new Date(date));
};

export const weekday = inWords({});
export const namedDay = inWords({ day: "numeric", month: "short" });

export const addDays = (date, count) => new Date(Date.parse(date) + count * DAY_MILLISECONDS).toJSON().slice(0, 10);

const dayOfWeek = (date) => (new Date(date).getUTCDay() + 6) % 7;

export const monday = (date) => addDays(date, -dayOfWeek(date));

export function daysBetween(first, last) {
  const count = Math.max((Date.parse(last) - Date.parse(first)) / DAY_MILLISECONDS + 1, 0);
  return Array.from({ length: count }, (_, index) => addDays(first, index));
}

/** By the usual week, so a holiday counts. */
export const isWorkday = (shop, date) => shop.resource.calendar.working_days.includes(WEEKDAYS[dayOfWeek(date)]);

export const plantToday = (shop) => today(shop.resource.calendar.timezone);

export const currentPeriod = (load) =>
  load.periods.find((row) => row.period === load.current_period) ?? load.periods.at(-1);

/** Today, unless the book's clock is elsewhere: in a calendar that has not begun, or in a replay. */
export function firstDay(shop, load) {
  const [{ starts_on: start, ends_on: end }, now] = [currentPeriod(load), plantToday(shop)];
  return start <= now && now <= end ? now : start;
}

/** A fixed plan knows only the period in which work is done. */
export const plansByDay = (shop) => shop.dated && (shop.resource.replan || shop.period === "day");

export const periodName = (shop, date, period) =>
  date ? `${capitalised(shop.period)} of ${shortDay(date)}` : `Period ${period}`;

export const dayOrPeriod = (date, period) => (date ? namedDay(date) : `period ${period}`);

export const timeSpan = (shop, count) => counted(count, shop.dated ? "working day" : "period");

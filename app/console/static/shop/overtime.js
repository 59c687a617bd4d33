// Extra overtime, written into a capacity without disturbing what is there.

import { addDays, daysBetween, isWorkday } from "./days.js";

const inPeriod = (amount, period) => (Array.isArray(amount) ? amount[period - 1] : (amount ?? 0));

export const capacityAt = ({ resource }, centre) => (centre ? resource.work_centres[centre] : resource).capacity;

export const workdaysIn = (shop, from, to) => daysBetween(from, to).filter((day) => isWorkday(shop, day)).length;

/** Regular time on a working day, or on an undated calendar in a period. */
export function usualDay(shop, centre, { period, starts_on: start, ends_on: end }) {
  return inPeriod(capacityAt(shop, centre).regular, period) / (start ? workdaysIn(shop, start, end) || 1 : 1);
}

/** Exceptions count per whole period, and the later one holds, so each day's must include what it has already. */
function exceptionsFor(shop, load, capacity, { extra, from, to }) {
  const added = [];
  for (const { period, starts_on: start, ends_on: end } of load.periods) {
    const more = extra * (workdaysIn(shop, start, end) || 1);
    for (const day of daysBetween(start > from ? start : from, end < to ? end : to)) {
      const known = capacity.exceptions?.findLast((each) => each.from <= day && day <= each.to && "overtime" in each);
      const overtime = Number(((known?.overtime ?? inPeriod(capacity.overtime, period)) + more).toFixed(6));
      const last = added.at(-1);
      if (last?.overtime === overtime && addDays(last.to, 1) === day) last.to = day;
      else added.push({ from: day, to: day, overtime });
    }
  }
  return [...(capacity.exceptions ?? []), ...added];
}

/** The path and body of the PUT that adds `extra` to each working day, or period, between `from` and `to`. */
export function withOvertime(shop, load, { centre, ...wanted }) {
  const before = capacityAt(shop, centre);
  const inList = ({ period }) =>
    inPeriod(before.overtime, period) + (wanted.from <= period && period <= wanted.to ? wanted.extra : 0);
  const change = shop.dated
    ? { exceptions: exceptionsFor(shop, load, before, wanted) }
    : { overtime: load.periods.map(inList) };
  const capacity = { ...before, ...change };
  if (!centre) return [`${shop.path}/capacity`, capacity];
  return [
    `${shop.path}/work-centres/${encodeURIComponent(centre)}`,
    { ...shop.resource.work_centres[centre], capacity },
  ];
}

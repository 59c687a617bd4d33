// The resource being worked on, and the words for its money, units and periods.

import { getAll, getTagged } from "./api.js";
import { capitalised, day, number, shortDay } from "./format.js";

const STORED_AS = "orderworth.resource";
const COUNTABLE = ["hour", "minute", "day", "shift", "unit", "pack", "piece", "tonne"];

export const resourcePath = (id) => `/v1/resources/${id}`;

export const chooseResource = (id) => localStorage.setItem(STORED_AS, id);

function wording({ unit, currency, calendar, work_centres: centres }) {
  const style = currency ? { style: "currency", currency } : { minimumFractionDigits: 2, maximumFractionDigits: 2 };
  const exact = new Intl.NumberFormat(undefined, style);
  const rounded = new Intl.NumberFormat(undefined, { ...style, minimumFractionDigits: 0, maximumFractionDigits: 0 });
  const timeZone = calendar.start ? calendar.timezone : undefined;
  const time = { hour: "numeric", minute: "2-digit", timeZone, timeZoneName: "short" };
  const clock = new Intl.DateTimeFormat(undefined, { day: "numeric", month: "short", ...time });
  const units = COUNTABLE.includes(unit) ? `${unit}s` : unit;
  const period = calendar.period ?? "period";
  const money = (amount) => exact.format(amount);
  const minorUnit = 10 ** -exact.resolvedOptions().maximumFractionDigits;
  const roundUp = (price) => Number((Math.ceil(price / minorUnit - 1e-8) * minorUnit).toFixed(4));
  const when = (date, periodNumber) => (date ? day(date) : `Period ${periodNumber}`);
  return {
    unit,
    units,
    period,
    money,
    /** So that a lowest price, as shown, is one that would be accepted. */
    roundUp,
    lowestPrice: (price) => money(roundUp(price)),
    total: (amount) => (Math.abs(amount) < 1000 && !Number.isInteger(amount) ? exact : rounded).format(amount),
    work: (amount) => `${number(amount)} ${amount === 1 ? unit : units}`,
    centreName: (centre) => centres[centre]?.name ?? centre,
    instant: (timestamp) => clock.format(new Date(timestamp)),
    /** A date where the calendar has dates, and otherwise the period's number. */
    when,
    /** A moving plan has no finish for an order whose work it cannot all place. */
    finish: (plan) => (plan.finish_period === null ? "Not all planned" : when(plan.finish_date, plan.finish_period)),
    /** A chart's rows and horizontal axis, from a row for each period. */
    axis: (rows, dateField = "starts_on") => ({
      rows,
      labels: rows.map((row) => (row[dateField] ? shortDay(row[dateField]) : String(row.period))),
      names: rows.map((row) => (row[dateField] ? day(row[dateField]) : `Period ${row.period}`)),
      xTitle: !calendar.start ? "Period" : dateField === "due_date" ? "Due date" : `${capitalised(period)} starting`,
    }),
  };
}

/** The chosen resource, or the first, or null if there is none. Screens call this the shop. */
export async function openResource() {
  const all = await getAll("/v1/resources");
  const chosen = all.find(({ id }) => id === localStorage.getItem(STORED_AS)) ?? all[0];
  if (!chosen) return null;
  const path = resourcePath(chosen.id);
  const [resource, etag] = await getTagged(path);
  const title = resource.name ?? resource.id;
  const [dated, routed] = [Boolean(resource.calendar.start), Boolean(resource.work_centres)];
  return { all, resource, etag, path, title, dated, routed, ...wording(resource) };
}

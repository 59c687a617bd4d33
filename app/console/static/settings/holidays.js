// The days on which the shop is closed, each of which can be changed.

import { get, getTagged, Problem, save } from "../core/api.js";
import { el } from "../core/dom.js";
import { today } from "../core/format.js";
import { action, form } from "../forms/form.js";
import { object } from "../forms/schema.js";
import { toast } from "../ui/dialog.js";
import { actionButton, live } from "../ui/live.js";
import { folded, hint } from "../ui/parts.js";
import { WEEKDAYS } from "./fields.js";

const DAY = 86_400_000;
const YEAR = 365;
const STYLE = { weekday: "short", day: "numeric", month: "short", year: "numeric", timeZone: "UTC" };

const written = (date) => new Date(date).toLocaleDateString(undefined, STYLE);
const after = (date, days) => new Date(Date.parse(date) + days * DAY).toISOString().slice(0, 10);

function isWorkingWeekday({ working_days: days, working_hours: hours }, date) {
  const weekday = WEEKDAYS[(new Date(date).getUTCDay() + 6) % 7];
  return Array.isArray(hours) ? days.includes(weekday) : hours[weekday]?.length > 0;
}

function datesOf({ from, to = from }) {
  const length = (Date.parse(to) - Date.parse(from)) / DAY + 1;
  if (length < 1 || length > YEAR) throw Problem.at("to", "Choose a day within a year after the first.");
  return Array.from({ length }, (_, index) => after(from, index));
}

export function holidaysEditor(shop) {
  const outlet = el("div.stack");
  // The API no longer names a holiday once it is worked.
  const names = new Map();
  const list = live(draw);

  /** Only the list is drawn again, so that what is typed elsewhere on the screen stays. */
  async function change(dates, addTo) {
    const { calendar } = shop.resource;
    const lists = ["closed", "open"].map((name) => [
      name,
      [...calendar[name].filter((date) => !dates.includes(date)), ...(name === addTo ? dates : [])].sort(),
    ]);
    await save(shop.path, { ...shop.resource, calendar: { ...calendar, ...Object.fromEntries(lists) } }, shop.etag);
    [shop.resource, shop.etag] = await getTagged(shop.path);
    await list.load();
    toast("Saved.");
  }

  function row({ date, state, verb, addTo }) {
    async function toggle() {
      await change([date], addTo);
      (list.node.querySelector(`[data-date="${date}"] button`) ?? list.node.querySelector("button"))?.focus();
    }
    const control = actionButton(verb, outlet, toggle, "small");
    control.ariaLabel = `${verb}: ${written(date)}`;
    const what = [names.get(date), state].filter(Boolean).join(" · ") || "Shop closed";
    return el("li", { "data-date": date }, el("div", el("strong", written(date)), hint(what)), control);
  }

  async function draw() {
    const { calendar } = shop.resource;
    const from = [today(calendar.timezone), calendar.start].sort()[1];
    const days = await get(`${shop.path}/calendar?from=${from}&to=${after(from, YEAR)}`);
    for (const { date, name } of [...days.closed, ...days.other_holidays]) if (name) names.set(date, name);
    const matters = ({ date }) => isWorkingWeekday(calendar, date) && !days.open.includes(date);
    const closed = days.closed
      .filter(matters)
      .map(({ date, name }) => ({ date, verb: "Work this day", addTo: name && "open" }));
    const open = days.open.map((date) => ({ date, state: "Extra working day", verb: "Take it off" }));
    const others = days.other_holidays.map(({ date }) => ({ date, verb: "Close this day", addTo: "closed" }));
    const rows = [...closed, ...open].sort((one, other) => one.date.localeCompare(other.date));
    const listed = (name, entries) => el("ul.days", { "aria-label": name }, entries.map(row));
    return [
      rows.length ? listed("Holidays", rows) : el("p", "No working day is closed in the next twelve months."),
      others.length > 0 && folded("Other holidays that some shops keep", listed("Other holidays", others)),
    ];
  }

  const date = { type: "string", format: "date" };
  const span = object({ from: { ...date, label: "First day" }, to: { ...date, label: "Last day" } }, ["from"]);
  const adding = form(
    span,
    {},
    action("Close these days", async (values) => change(datesOf(values), "closed"), ""),
    action("Work these days", async (values) => change(datesOf(values), "open"), ""),
  );
  return [list.node, outlet, folded("Add a shutdown or an extra working day", adding.node)];
}

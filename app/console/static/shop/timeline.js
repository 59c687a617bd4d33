// Each order's way through the work centres, against its due date.

import { get } from "../core/api.js";
import { el, fill, styled } from "../core/dom.js";
import { counted, number, shortDay } from "../core/format.js";
import { field } from "../forms/field.js";
import { textInput } from "../forms/inputs.js";
import { live } from "../ui/live.js";
import { actions, button, empty, hint } from "../ui/parts.js";
import { addDays, daysBetween, firstDay, isWorkday, namedDay, plansByDay, weekday } from "./days.js";
import { centresOf, centreTitle, labelsOf, orderLink, riskBadge, risksById } from "./jobs.js";

const DAYS = 21;
const PERIODS = 12;
const ORDERS_AT_ONCE = 50;
const COLOURS = 8;

const colour = (shop, centre) => `centre-${centresOf(shop).indexOf(centre) % COLOURS}`;

/** One page of time: its columns, each with the last day that it covers, and the run list's rows in them. */
async function pageOf(shop, load, page) {
  const fetchRows = async (from, to) => (await get(`${shop.path}/schedule?from=${from}&to=${to}`)).items;
  if (plansByDay(shop)) {
    // A night shift belongs to the day on which it began.
    const start = addDays(firstDay(shop, load), page * DAYS);
    const [from, to] = [page ? start : addDays(start, -1), addDays(start, DAYS - 1)];
    const [rows, calendar] = await Promise.all([
      fetchRows(from, to),
      get(`${shop.path}/calendar?from=${from}&to=${to}`),
    ]);
    const isOpen = (day) => day >= start && isWorkday(shop, day) && !calendar.closed.some(({ date }) => date === day);
    const worked = new Set(rows.map((row) => row.date));
    const days = daysBetween(from, to).filter((day) => worked.has(day) || isOpen(day));
    const columns = days.map((day) => ({ key: day, start: day, top: weekday(day), name: shortDay(day) }));
    return { rows, columns, end: to, keyOf: (row) => row.date, isLast: to >= load.periods.at(-1).ends_on };
  }
  const coming = load.periods.filter(({ period }) => period >= load.current_period);
  const periods = coming.slice(page * PERIODS, (page + 1) * PERIODS);
  const columns = periods.map(({ period, starts_on: start }) => ({
    key: period,
    start,
    top: start ? "From" : "Period",
    name: start ? shortDay(start) : String(period),
  }));
  const rows = await fetchRows(periods[0].period, periods.at(-1).period);
  const isLast = periods.at(-1) === coming.at(-1);
  return { rows, columns, end: periods.at(-1).ends_on, keyOf: (row) => row.period, isLast };
}

/** An operation's rows in neighbouring columns make one bar. */
function barsOf(rows, { columns, keyOf }) {
  const bars = [];
  for (const row of rows) {
    const at = columns.findIndex(({ key }) => key === keyOf(row));
    const bar = bars.findLast((each) => each.operation === row.operation && each.last >= at - 1);
    if (bar) Object.assign(bar, { last: at, workload: bar.workload + row.workload });
    else bars.push({ ...row, first: at, last: at });
  }
  return bars;
}

function orderLine(shop, rows, page, risk) {
  const { columns, end } = page;
  const [{ order_id: id, due_date: due }] = rows;
  const drawBar = ({ first, last, workload, work_centre: centre }) => {
    const when = first === last ? columns[first].name : `${columns[first].name} to ${columns[last].name}`;
    const name = centre === null ? null : shop.centreName(centre);
    const title = [name, shop.work(workload), when].filter(Boolean).join(", ");
    const text = [name && el("span", name), el("b", number(workload))];
    const bar = el(`span.bar.${colour(shop, centre)}`, { role: "img", "aria-label": title, title }, text);
    return styled(bar, { gridColumn: `${first + 1} / ${last + 2}` });
  };
  const dueAt = due && due <= end ? columns.findLastIndex(({ start }) => start <= due) + 1 : null;
  const marker = dueAt !== null && styled(el("i.due-mark"), { left: `${(100 * dueAt) / columns.length}%` });
  const about = [due && `Due ${namedDay(due)}`, labelsOf(rows[0])].filter(Boolean).join(" · ");
  return el(
    "li",
    el("div.lane-name", el("div", orderLink(id), riskBadge(shop, risk)), el("p.hint", { title: about }, about)),
    el("div.lane", barsOf(rows, page).map(drawBar), marker),
  );
}

function legend(shop) {
  const centre = (each) => el("span", el(`i.swatch.${colour(shop, each)}`), centreTitle(shop, each));
  const due = shop.dated && el("span", el("i.due-mark"), "Due");
  return el(
    "p.timeline-legend",
    shop.routed && centresOf(shop).map(centre),
    due,
    el("span", `Figures are ${shop.units}.`),
  );
}

export async function timelineTab(shop, load) {
  let [place, page, count] = [0, await pageOf(shop, load, 0), ORDERS_AT_ONCE];
  const [risks, region, search] = [risksById(load.at_risk), live(), textInput({})];

  function picture() {
    earlier.disabled = place === 0;
    later.disabled = page.isLast;
    const wanted = search.read()?.toLowerCase() ?? "";
    const matches = ([row]) => `${row.order_id} ${labelsOf(row)}`.toLowerCase().includes(wanted);
    const orders = [...Map.groupBy(page.rows, (row) => row.order_id).values()].filter(matches);
    if (!orders.length)
      return empty("Nothing planned", `No ${wanted ? "such" : "booked"} order has work in this time.`);
    const scale = page.columns.map(({ top, name }) => el("span", top, el("b", name)));
    const line = (rows) => orderLine(shop, rows, page, risks.get(rows[0].order_id));
    const lanes = el("ol", { "aria-label": "Orders in the timeline" }, orders.slice(0, count).map(line));
    const chart = el("div.timeline", el("div.scale", el("div.lane-name"), el("div.lane", scale)), lanes);
    chart.style.setProperty("--columns", page.columns.length);
    const [tally, foot] = [
      () => hint(`${Math.min(count, orders.length)} of ${counted(orders.length, "order")}`),
      actions(),
    ];
    const more = button("Show more", showMore, "small");
    function showMore() {
      const added = orders.slice(count, (count += ORDERS_AT_ONCE)).map(line);
      lanes.append(...added);
      fill(foot, count < orders.length && more, tally());
      added[0].querySelector("a").focus();
    }
    if (count < orders.length) fill(foot, more, tally());
    const scroller = el("div.scroll", { role: "group", "aria-label": "Timeline", tabindex: 0 }, chart);
    return el("section.card.stack", legend(shop), scroller, foot);
  }

  const turn = (by) =>
    region.load(async () => {
      const wanted = place + by;
      [page, place, count] = [await pageOf(shop, load, wanted), wanted, ORDERS_AT_ONCE];
      return picture();
    });
  const [earlier, later] = [button("Earlier", () => turn(-1)), button("Later", () => turn(1))];
  search.control.addEventListener("input", () => region.show(picture()));
  region.show(picture());
  return [
    el("div.floor-tools", field(search, "Order or customer").node, actions(earlier, later)),
    region.node,
    hint("Booked orders, in the order in which they start. Holds are left out."),
  ];
}

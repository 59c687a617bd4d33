// What each work centre is to run, day by day, with the buttons that report on it.

import { get } from "../core/api.js";
import { el, fill } from "../core/dom.js";
import { capitalised, counted } from "../core/format.js";
import { refresh } from "../core/navigation.js";
import { field } from "../forms/field.js";
import { select } from "../forms/inputs.js";
import { live } from "../ui/live.js";
import { actions, badge, button, card, empty, hint, link, notice } from "../ui/parts.js";
import { addDays, currentPeriod, monday, namedDay, periodName, plansByDay, plantToday } from "./days.js";
import { centresOf, centreTitle, labelsOf, orderLink, riskBadge, risksById } from "./jobs.js";
import { reporter } from "./reporting.js";

const FIRST_JOBS = 40;
const DAYS_AHEAD = 27;
const OLDEST_ORDERS = 100;
const STORED_AS = "orderworth.centre";

let chosenSpan = 0;

/** The stretches of time to choose from. The first is that of the next work, which after closing time is not today. */
function spansOf(shop, load, rows) {
  if (!plansByDay(shop)) {
    const periods = load.periods.filter(({ period }) => period >= load.current_period).slice(0, 2);
    return periods.map(({ period, starts_on: start }, index) => ({
      name: `${index ? "Next" : "This"} ${shop.period}`,
      title: periodName(shop, start, period),
      has: (row) => row.period === period,
    }));
  }
  const [now, first] = [plantToday(shop), rows[0]?.date ?? plantToday(shop)];
  const span = (name, title, from, to) => ({ name, title, has: ({ date }) => from <= date && date <= to });
  const names = { [monday(now)]: "This week", [addDays(monday(now), 7)]: "Next week" };
  const week = (start, name) => span(names[start] ?? name, `Week of ${namedDay(start)}`, start, addDays(start, 6));
  return [
    span(first === now ? "Today" : "Next day", namedDay(first), first, first),
    week(monday(first), "That week"),
    week(addDays(monday(first), 7), "Week after"),
  ];
}

function jobButtons(shop, row, reports) {
  const job = shop.routed ? `${row.order_id}, operation ${row.operation}` : row.order_id;
  const named = (text, onclick) => Object.assign(button(text, onclick), { ariaLabel: `${text}: ${job}` });
  if (!shop.resource.replan) return actions(named("Finish job", () => reports.close(row.order_id)));
  return actions(
    named(`Worked ${shop.work(row.workload)}`, () => reports.worked(row)),
    named(shop.routed ? "Finish operation" : "Finish job", () => reports.finish(row)),
    named("Other…", () => reports.other(row)),
  );
}

function job(shop, row, risk, reports) {
  const step = row.operation && (row.operation_name ? capitalised(row.operation_name) : `Operation ${row.operation}`);
  const standing = riskBadge(shop, risk) ?? (row.slack === 0 && badge("No slack", "warn"));
  return el(
    "li.run-job",
    el("div.job-name", orderLink(row.order_id), hint([step, labelsOf(row)].filter(Boolean).join(" · "))),
    el(
      "div.job-work",
      el("b", shop.work(row.workload)),
      row.overtime > 0 && hint(`${shop.work(row.overtime)} overtime`),
    ),
    el("div.job-due", row.due_date && el("span", `Due ${namedDay(row.due_date)}`), standing),
    jobButtons(shop, row, reports),
  );
}

function centreCard(shop, centre, span, rows, draw) {
  const title = centreTitle(shop, centre);
  const days = el("div.run-days");
  const more = button(`Show all ${counted(rows.length, "job")}`, () => show(Infinity), "small");
  function show(count) {
    const byDay = Map.groupBy(rows.slice(0, count), (row) => row.date);
    const day = ([date, jobs]) => [
      (rows[0].date !== rows.at(-1).date || (plansByDay(shop) && span.title !== namedDay(date))) &&
        el("h3", namedDay(date)),
      el("ol.run-jobs", jobs.map(draw)),
    ];
    fill(days, [...byDay].map(day));
    more.hidden = rows.length <= count;
  }
  show(FIRST_JOBS);
  const total = rows.reduce((sum, row) => sum + row.workload, 0);
  const node = el(
    `section.card.run-card.${rows.length ? "" : "idle"}`,
    { "aria-label": `Run list: ${title}`, onshowall: () => show(Infinity) },
    el("header", el("h2", title), hint(`${span.title} · ${rows.length ? shop.work(total) : "nothing to run"}`)),
    days,
    more,
  );
  return node;
}

// A phone may have been in a pocket for hours.
document.addEventListener("visibilitychange", () => {
  const isIdle = !document.querySelector("dialog, .reported button:not(.quiet)");
  if (!document.hidden && isIdle && document.querySelector(".run-card")) refresh();
});

// A printed list must be whole.
addEventListener("beforeprint", () => {
  for (const node of document.querySelectorAll(".run-card")) node.dispatchEvent(new Event("showall"));
});

/** Time that has passed counts as worked, so an order can leave the run list without anyone having finished it. */
async function workedThrough(shop, reports) {
  const { items } = await get(`${shop.path}/orders?status=booked&limit=${OLDEST_ORDERS}`);
  const line = (order) => {
    const last = { order_id: order.id, operation: order.operations?.findLastIndex((each) => !each.wait) + 1 || null };
    const isAway = order.operations?.at(-1).wait && order.plan.finish_date >= plantToday(shop);
    last.work_centre = order.operations?.[last.operation - 1].work_centre;
    const named = (text, onclick) => Object.assign(button(text, onclick), { ariaLabel: `${text}: ${order.id}` });
    return el(
      "li.run-job",
      el("div.job-name", orderLink(order.id), hint(labelsOf(order))),
      el(
        "div.job-due",
        order.due_date && el("span", `Due ${namedDay(order.due_date)}`),
        isAway && badge("Sent out", "plain"),
      ),
      actions(
        named("Finish job", () => reports.close(order.id)),
        named("Not done yet…", () => reports.other(last)),
      ),
    );
  };
  const orders = items.filter((order) => order.remaining === 0);
  const text = "The plan has no work left for these orders. They stay open until you finish them.";
  return orders.length > 0 && card("Ready to finish", text, el("ul.run-jobs", orders.map(line)));
}

function howItWorks({ resource, period }) {
  if (!resource.replan) {
    return `The plan is fixed, so it knows the ${period} of each job but not its turn, and takes no reports of hours.`;
  }
  return resource.progress === "reported"
    ? "In running order. Work stays on the list until it is reported."
    : "In running order. Planned time counts as worked once it has passed, so report only what went differently.";
}

export async function runListTab(shop, firstLoad, onLoad) {
  let [load, rows] = [firstLoad, []];
  const [lists, ready, switcher] = [
    el("div.stack"),
    live(),
    el("div.switcher", { role: "group", "aria-label": "When" }),
  ];
  const reports = reporter(shop, reload);
  const centres = [[undefined, "All work centres"], ...centresOf(shop).map((each) => [each, centreTitle(shop, each)])];
  const choice = select(centres, localStorage.getItem(STORED_AS) ?? undefined);
  choice.control.addEventListener("change", () => {
    localStorage.setItem(STORED_AS, choice.read() ?? "");
    draw();
  });

  function draw() {
    const [spans, risks] = [spansOf(shop, load, rows), risksById(load.at_risk)];
    if (chosenSpan >= spans.length) chosenSpan = 0;
    const choose = (index) => {
      chosenSpan = index;
      draw();
      switcher.children[index].focus();
    };
    const option = ({ name }, index) =>
      el(
        "button",
        { type: "button", "aria-pressed": String(index === chosenSpan), onclick: () => choose(index) },
        name,
      );
    fill(switcher, spans.map(option));
    const span = spans[chosenSpan];
    const byCentre = Map.groupBy(span ? rows.filter(span.has) : [], (row) => row.work_centre);
    const drawJob = (row) => job(shop, row, risks.get(row.order_id), reports);
    const shown = shop.routed && choice.read() ? [choice.read()] : centresOf(shop);
    const late = `${counted(risks.size, "order")} ${risks.size === 1 ? "is" : "are"} at risk.`;
    fill(
      lists,
      risks.size > 0 && notice("warn", late, link("See why", "#/shop/risk", "small")),
      rows.length && span
        ? shown.map((centre) => centreCard(shop, centre, span, byCentre.get(centre) ?? [], drawJob))
        : empty("Nothing to run", "No booked work is planned for the near future.", link("Quote a job", "#/quote")),
    );
  }

  async function fetchRows() {
    const to = plansByDay(shop) ? addDays(currentPeriod(load).ends_on, DAYS_AHEAD) : load.current_period + 1;
    rows = (await get(`${shop.path}/schedule?to=${to}`)).items;
    draw();
    if (shop.resource.replan) ready.load(() => workedThrough(shop, reports));
  }

  async function reload() {
    load = await get(`${shop.path}/load`);
    onLoad(load);
    await fetchRows();
  }

  await fetchRows();
  const printer = button("Print", () => print());
  return [
    el("div.floor-tools", switcher, shop.routed && field(choice, "Work centre").node, printer),
    lists,
    el("div.stack.screen-only", ready.node, hint(howItWorks(shop))),
    reports.node,
  ];
}

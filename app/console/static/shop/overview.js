// How full each work centre is, and what its time is worth.

import { el } from "../core/dom.js";
import { capitalised, change, counted, percent } from "../core/format.js";
import { field } from "../forms/field.js";
import { select } from "../forms/inputs.js";
import { bar, chart, line } from "../ui/chart.js";
import { live } from "../ui/live.js";
import { card, columns, empty, figures, folded, hint } from "../ui/parts.js";
import { figure, table, text } from "../ui/table.js";
import { getAt } from "./centres.js";
import { centresOf } from "./jobs.js";
import { loadCard, periodsToCome, shopBanner } from "./load.js";

const NEAR_PERIODS = { day: 10, week: 4, month: 2, period: 4 };
const CHARTED_PERIODS = 30;
const COMPARED_PERIODS = 12;
const NEARLY_FULL = 0.85;

const sum = (rows, name) => rows.reduce((total, row) => total + row[name], 0);

const share = (rows) => (sum(rows, "regular") ? sum(rows, "booked") / sum(rows, "regular") : null);

/** Without the periods in which there is neither capacity nor work. */
const openPeriods = (load) => periodsToCome(load).filter((row) => row.regular > 0 || row.booked > 0);

const nearPeriods = (shop, load) => openPeriods(load).slice(0, NEAR_PERIODS[shop.period]);

function summary(shop, load, policy) {
  const [rows, near] = [periodsToCome(load), nearPeriods(shop, load)];
  const { first_come: firstCome, policy: simulated } = policy?.benchmarks ?? {};
  const lead = firstCome > 0 && `${change(simulated / firstCome - 1)} against first come, simulated`;
  const span = counted(near.length, shop.period === "day" ? "working day" : shop.period);
  const headline = figures([
    [`Load, next ${span}`, share(near), percent, "Of regular capacity"],
    ["Booked", sum(rows, "booked") - sum(rows, "held"), shop.work],
    ["Held", sum(rows, "held"), shop.work],
    policy && [`Profit still expected${shop.routed ? ", whole shop" : ""}`, policy.expected_profit, shop.total, lead],
  ]);
  return el("section.card", { "aria-label": "Summary" }, headline);
}

function shareCell(row) {
  const filled = share([row]);
  if (filled === null) return el("span.share", row.booked ? "Overtime" : "Closed");
  const level = filled > 1.001 ? "over" : filled >= NEARLY_FULL ? "full" : filled > 0 ? "some" : "";
  return el(`span.share.${level}`, percent(Math.round(filled * 100) / 100));
}

function centresCard(shop, loads) {
  const open = new Set([...loads.values()].flatMap(openPeriods).map(({ period }) => period));
  const periods = [...loads.values()][0].periods.filter(({ period }) => open.has(period)).slice(0, COMPARED_PERIODS);
  const { labels } = shop.axis(periods);
  const column = ({ period }, index) =>
    figure(labels[index], ([, load]) => load.periods.find((row) => row.period === period), shareCell);
  const layout = [text("Work centre", ([centre]) => shop.centreName(centre)), ...periods.map(column)];
  return card(
    "Load by work centre",
    `The share of each ${shop.period}'s regular time that is promised. Above 100% is overtime.`,
    el("div.shares", table("Load by work centre", layout, [...loads])),
  );
}

function worthChart(shop, periods, centre) {
  const { capacity, work_centres: centres } = shop.resource;
  const overtime = (capacity ?? centres[centre]?.capacity)?.overtime ?? 0;
  return chart({
    title: `Worth of one more ${shop.unit}`,
    ...shop.axis(periods),
    format: shop.money,
    series: [
      bar("Regular time", "light", "regular"),
      overtime !== 0 && line("Overtime, after its cost", "main", "overtime"),
    ],
  });
}

function periodTable(shop, load, values) {
  const worth = new Map(values?.periods.map((row) => [row.period, row.regular]));
  // A moving plan may work overtime for a date early in a period whose regular time is not full.
  const overtimeUsed = (row) =>
    shop.resource.replan && row.period > load.current_period
      ? row.overtime - row.free_overtime
      : Math.min(Math.max(row.booked - row.regular, 0), row.overtime);
  const layout = [
    text(capitalised(shop.period), (row) => shop.when(row.starts_on, row.period)),
    figure("Regular capacity", "regular"),
    figure("Booked", (row) => row.booked - row.held),
    figure("Held", "held"),
    figure("Overtime used", overtimeUsed),
    figure("Free", "free"),
    figure(`Worth per ${shop.unit}`, (row) => worth.get(row.period), shop.money),
  ];
  return el("div.card", folded(`Every ${shop.period} as a table`, table("Load", layout, periodsToCome(load))));
}

export async function overviewTab(shop, wholeLoad) {
  let hasPrices = Boolean(shop.resource.policy.version);
  // The load is worth showing even while the prices cannot be had.
  const priced = (route, centre) =>
    hasPrices
      ? getAt(shop, route, centre).catch((error) => (error.status === 503 ? null : Promise.reject(error)))
      : null;

  const loadAt = async (centre) => [centre, centre === null ? wholeLoad : await getAt(shop, "load", centre)];
  const loads = new Map(await Promise.all(centresOf(shop).map(loadAt)));
  const fullness = (centre) => share(nearPeriods(shop, loads.get(centre))) ?? 0;
  const [busiest] = centresOf(shop).sort((one, other) => fullness(other) - fullness(one));
  const choice = select(shop.routed ? centresOf(shop).map((each) => [each, shop.centreName(each)]) : [], busiest);

  const details = live(async () => {
    const centre = choice.read() ?? null;
    const load = loads.get(centre);
    const [values, policy] = await Promise.all([priced("capacity-values", centre), priced("policy")]);
    const charted = openPeriods(load).slice(0, CHARTED_PERIODS);
    const isCharted = (row) => charted.some(({ period }) => period === row.period);
    const worth = values
      ? [worthChart(shop, values.periods.filter(isCharted), centre), values.explanation && hint(values.explanation)]
      : empty("No prices yet", "They appear once a forecast is solved.");
    return [
      summary(shop, load, policy),
      columns(
        loadCard(shop, { ...load, periods: charted }),
        card(`What one more ${shop.unit} is worth`, "The profit that it would add, given the book.", worth),
      ),
      periodTable(shop, load, values),
    ];
  });
  choice.control.addEventListener("change", () => details.load());

  const banner = shopBanner(shop, () => {
    hasPrices = true;
    details.load();
  });
  const chooser = shop.routed && el("div.floor-tools", field(choice, "Work centre").node);
  return [banner, shop.routed && centresCard(shop, loads), chooser, details.node];
}

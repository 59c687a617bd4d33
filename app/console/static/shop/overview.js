// How full the shop is, what its time is worth, and which promises are in danger.

import { el } from "../core/dom.js";
import { capitalised, change, counted, percent } from "../core/format.js";
import { bar, chart, line } from "../ui/chart.js";
import { live } from "../ui/live.js";
import { actions, card, columns, empty, figures, folded, hint, link, notice } from "../ui/parts.js";
import { figure, table, text } from "../ui/table.js";
import { centreChoice, getAt } from "./centres.js";
import { loadCard, periodsToCome } from "./load.js";
import { orderActions, orderName, ordersCard, statusBadge } from "../orders/list.js";

const NEAR_PERIODS = 4;

const sum = (rows, field) => rows.reduce((total, row) => total + row[field], 0);

function summary(shop, load, policy) {
  const rows = periodsToCome(load);
  const near = rows.slice(0, NEAR_PERIODS);
  const { first_come: firstCome, policy: simulated } = policy?.benchmarks ?? {};
  const lead = firstCome > 0 && `${change(simulated / firstCome - 1)} against first come, simulated`;
  const filled = sum(near, "regular") ? sum(near, "booked") / sum(near, "regular") : null;
  const headline = figures([
    [`Load, next ${counted(near.length, shop.period)}`, filled, percent, "Of regular capacity"],
    ["Booked", sum(rows, "booked") - sum(rows, "held"), shop.work],
    ["Held", sum(rows, "held"), shop.work],
    policy && ["Profit still expected", policy.expected_profit, shop.total, lead],
  ]);
  return el("section.card", { "aria-label": "Summary" }, headline);
}

function atRiskCard(shop, orders, onChanged) {
  const { replan } = shop.resource;
  const lateness = ({ late_by: late }) =>
    late === null ? "Not all planned" : counted(late, shop.dated ? "working day" : "period");
  const outlet = el("div.stack");
  const layout = [
    text("Order", orderName),
    text("Status", statusBadge),
    text("Due", (order) => shop.when(order.due_date, order.due_period)),
    replan && text("Late by", lateness),
    shop.routed && text("Tightest at", "limited_by", shop.centreName),
    replan && figure("Short by", "short_by", shop.work),
    text("", (order) => orderActions(shop, order, outlet, onChanged)),
  ];
  const shortBy = shop.routed ? "the least that the work centre lacks" : "the extra capacity that would save each one";
  const cause = replan
    ? `The plan finishes these orders late. “Short by” is ${shortBy}.`
    : "These orders lack the capacity promised to them, or end after their due date. Latest booked first.";
  const advice = notice("bad", cause, !shop.routed && link("Add capacity", "#/settings/capacity"));
  return card("Orders at risk", null, advice, outlet, table("Orders at risk", layout, orders));
}

function worthChart(shop, { periods }, centre) {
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

export function overviewTab(shop, whenSolved) {
  let hasPrices = Boolean(shop.resource.policy.version);
  // The load is worth showing even while the prices cannot be had.
  const priced = (route, centre) =>
    hasPrices
      ? getAt(shop, route, centre).catch((error) => (error.status === 503 ? null : Promise.reject(error)))
      : null;

  const choice = centreChoice(shop, () => overview.load());
  const overview = live(async () => {
    const centre = choice.read();
    const [load, values, policy] = await Promise.all([
      getAt(shop, "load", centre),
      priced("capacity-values", centre),
      priced("policy"),
    ]);
    const worth = values
      ? [worthChart(shop, values, centre), values.explanation && hint(values.explanation)]
      : empty("No prices yet", "They appear once a forecast is solved.");
    const where = shop.routed && !centre ? " at the work centre that gains most" : "";
    return [
      summary(shop, load, policy),
      load.at_risk.length > 0 && atRiskCard(shop, load.at_risk, reload),
      columns(
        loadCard(shop, load),
        card(`What one more ${shop.unit} is worth`, `The profit that it would add${where}, given the book.`, worth),
      ),
      periodTable(shop, load, values),
    ];
  });
  const orders = ordersCard(shop, reload);

  function reload() {
    overview.load();
    orders.reload();
  }

  whenSolved(() => {
    hasPrices = true;
    overview.load();
  });
  return [choice.node && actions(choice.node), overview.node, orders.node];
}

// How each capacity model's answer is shown. The first figure is the one that a sweep plots.

import { el } from "../core/dom.js";
import { counted, number, percent } from "../core/format.js";
import { money, price } from "../core/money.js";
import { bar, line, mark } from "../ui/chart.js";
import { columns } from "../ui/parts.js";
import { figure, text } from "../ui/table.js";
import { BUDGET, MAKE_TO_ORDER, MAKE_TO_STOCK } from "./capacity-fields.js";
import { all, byWeek, chartOf, tableOf, WEEK } from "./shared.js";

const actualCost = ({ actual }) => actual && ["Cost as demand turns out", actual.expected_cost, money];

const makeToStock = {
  title: "Make to stock",
  question: "How many people should we employ, and how many temps should we book ahead?",
  example: "a plant with a summer peak, where each worker makes one batch a month",
  fields: MAKE_TO_STOCK,
  sentence: ({ permanent, now, expected_cost: cost }) =>
    `Employ ${counted(permanent, "permanent worker")}, make ${number(now.produce)} this month and book ` +
    `${counted(now.order_contingent, "temp")} now. Expect pay, stock and backlog to cost ${money(cost)} in all.`,
  figures: (answer) => [
    ["Expected cost", answer.expected_cost, money],
    ["Permanent workers", answer.permanent],
    ["Make now", answer.now.produce],
    ["Temps to book", answer.now.order_contingent],
    ["Saved by using temps", answer.flexibility_value, percent],
    actualCost(answer),
  ],
  details({ cost_by_permanent: levels, permanent, expected_cost: cost, pipeline }) {
    const picture = chartOf("Cost by permanent staff", {
      rows: levels,
      labels: all(levels, "permanent").map(number),
      xTitle: "Permanent workers",
      series: [line("Expected cost", "main", "expected_cost")],
      marks: levels.flatMap((level, index) =>
        level.permanent === permanent ? [mark("Chosen", index, level.expected_cost, "accent", true)] : [],
      ),
      format: money,
      fromZero: false,
    });
    const layout = [
      text("Permanent workers", "permanent"),
      figure("Expected cost", "expected_cost", money),
      figure("Against the plan", (level) => level.expected_cost - cost, money),
    ];
    const booked =
      pipeline.length > 0 &&
      tableOf("Temps for the first months", [{ ...WEEK, title: "Month" }, figure("Temps", (each) => each)], pipeline);
    return columns(picture, el("div.stack", tableOf("Staffing levels", layout, levels), booked));
  },
};

/** The workers in the shop at each queue length, as the queue grows and as it shrinks again. */
function staffingChart({ permanent, up, down }, { max_workload: most, overtime }) {
  const queue = Array.from({ length: Math.min(Math.max(...up, 5) + 4, most) + 1 }, (_, orders) => orders);
  const step = overtime ? overtime.share * permanent : 1;
  const calledIn = (orders) => step * up.filter((threshold) => orders > threshold).length;
  const kept = (orders) => step * down.filter((threshold) => orders >= threshold).length;
  return chartOf("Staff by queue length", {
    rows: queue,
    labels: queue.map(String),
    xTitle: "Orders in the shop",
    series: [
      bar("Permanent", "main", () => permanent),
      bar("Called in", "accent", calledIn),
      bar("Kept if already in", "spare", (orders) => Math.max(kept(orders) - calledIn(orders), 0)),
    ],
  });
}

const COSTS = {
  capacity: "Pay",
  switching: "Calling in and releasing",
  lost_sales: "Orders turned away",
  wip: "Work in progress",
  earliness: "Finishing early",
  tardiness: "Finishing late",
};

const makeToOrder = {
  title: "Make to order",
  question: "How many people do we need, and how long may the queue get before we call in more?",
  example: "a repair shop that gets about four orders a week and promises each in four weeks",
  fields: MAKE_TO_ORDER,
  sentence({ permanent, up, expected_cost: cost, on_time_probability: onTime }, { overtime }) {
    const help = overtime ? "start overtime" : "call in the first temp";
    const rule = up.length ? `${help} when the queue reaches ${counted(up[0] + 1, "order")}` : "call in nobody else";
    const delivery = onTime === null ? "" : `, and ${percent(onTime)} of orders are on time`;
    return `Keep ${counted(permanent, "permanent worker")}, and ${rule}. That costs ${money(cost)} a week${delivery}.`;
  },
  figures: (answer) => [
    ["Cost per week", answer.expected_cost, money],
    ["Permanent workers", answer.permanent],
    ["Saved by flexibility", answer.flexibility_value, percent],
    ["On time", answer.on_time_probability, percent],
    ["Orders turned away", answer.lost_sale_probability, percent],
    actualCost(answer),
  ],
  details(answer, request) {
    const costs = [
      text("Cost", (name) => COSTS[name]),
      figure("This plan", (name) => answer.costs[name], price),
      figure(`Always ${answer.fixed.permanent} workers`, (name) => answer.fixed.costs[name], price),
    ];
    const rules = [
      text(request.overtime ? "Overtime" : "Temp", (_, index) => index + 1),
      figure("Call in when the queue reaches", (orders) => orders + 1),
      figure("Release when it falls to", (_, index) => answer.down[index] - 1),
    ];
    return [
      columns(staffingChart(answer, request), tableOf("Costs per week", costs, Object.keys(answer.costs))),
      answer.up.length > 0 && tableOf("When to call in and release", rules, answer.up),
    ];
  },
};

const budget = {
  title: "Yearly budget",
  question: "How should we split the year's budget between permanent staff and temps?",
  example: "a plant that needs about 50 workers, and more in some weeks",
  fields: BUDGET,
  sentence({ permanent, periods, now, exhausted_probability: runsOut }) {
    const spend = periods.reduce((sum, week) => sum + week.contingent_spend, 0);
    return (
      (now ? `Call in ${counted(now.call_contingent, "temp")} this week. ` : "") +
      `Employ ${counted(permanent, "permanent worker")}, and expect to spend ${money(spend)} on temps over the year. ` +
      `The chance of using up the budget is ${percent(runsOut)}.`
    );
  },
  figures: (answer) => [
    ["Expected cost", answer.expected_cost, money, "Of shortage and overspending"],
    ["Permanent workers", answer.permanent],
    ["Expected shortage", answer.expected_shortage, number, "Worker-weeks in the year"],
    ["Expected budget left", answer.expected_budget_left, money],
    ["Chance of running out", answer.exhausted_probability, percent],
    answer.now && ["Call in now", answer.now.call_contingent],
    actualCost(answer),
  ],
  details({ periods }) {
    const picture = chartOf("Spending and shortage through the year", {
      ...byWeek(periods),
      series: [bar("Spent on temps", "light", "contingent_spend"), line("Cost of shortage", "main", "shortage_cost")],
      format: money,
    });
    const layout = [
      WEEK,
      figure("Spent on temps", "contingent_spend", money),
      figure("Workers short", "shortage"),
      figure("Cost of shortage", "shortage_cost", money),
    ];
    return columns(picture, tableOf("Expected, by week", layout, periods));
  },
};

export const CAPACITY_MODELS = { "make-to-order": makeToOrder, "make-to-stock": makeToStock, budget };

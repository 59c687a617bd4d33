// How each capacity model's answer is shown. The first figure is the one that a sweep plots.

import { el } from "../core/dom.js";
import { amount, label, number, percent } from "../core/format.js";
import { bar, line, mark } from "../ui/chart.js";
import { columns } from "../ui/parts.js";
import { figure, text } from "../ui/table.js";
import { all, byPeriod, chartOf, PERIOD, tableOf } from "./shared.js";

const actualCost = ({ actual }) => actual && ["Cost under actual demand", actual.expected_cost, amount];

const makeToStock = {
  title: "Make to stock",
  figures: (answer) => [
    ["Expected cost", answer.expected_cost, amount],
    ["Permanent workers", answer.permanent],
    ["Make now", answer.now.produce],
    ["Agency workers to book", answer.now.order_contingent],
    ["Saved by agency work", answer.flexibility_value, percent],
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
      format: amount,
      fromZero: false,
    });
    const layout = [
      text("Permanent workers", "permanent"),
      figure("Expected cost", "expected_cost", amount),
      figure("Against the plan", (level) => level.expected_cost - cost, amount),
    ];
    const booked =
      pipeline.length > 0 &&
      tableOf("Agency workers for the first periods", [PERIOD, figure("Workers", (each) => each)], pipeline);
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

const makeToOrder = {
  title: "Make to order",
  figures: (answer) => [
    ["Cost per time unit", answer.expected_cost, amount],
    ["Permanent workers", answer.permanent],
    ["Saved by flexibility", answer.flexibility_value, percent],
    ["On time", answer.on_time_probability, percent],
    ["Orders lost", answer.lost_sale_probability, percent],
    actualCost(answer),
  ],
  details(answer, request) {
    const costs = [
      text("Cost", (name) => label(name)),
      figure("This policy", (name) => answer.costs[name], amount),
      figure(`Always ${answer.fixed.permanent} workers`, (name) => answer.fixed.costs[name], amount),
    ];
    const rules = [
      text("Extra step", (_, index) => index + 1),
      figure("Call in when the queue reaches", (orders) => orders + 1),
      figure("Release when it falls to", (_, index) => answer.down[index] - 1),
    ];
    return [
      columns(staffingChart(answer, request), tableOf("Costs per time unit", costs, Object.keys(answer.costs))),
      answer.up.length > 0 && tableOf("When to call in and release", rules, answer.up),
    ];
  },
};

const budget = {
  title: "Yearly budget",
  figures: (answer) => [
    ["Expected cost", answer.expected_cost, amount],
    ["Permanent staff", answer.permanent],
    ["Expected shortage", answer.expected_shortage],
    ["Expected budget left", answer.expected_budget_left, amount],
    ["Chance of running out", answer.exhausted_probability, percent],
    answer.now && ["Call in now", answer.now.call_contingent],
    actualCost(answer),
  ],
  details({ periods }) {
    const picture = chartOf("Spending and shortage through the year", {
      ...byPeriod(periods),
      series: [
        bar("Spent on contingent staff", "light", "contingent_spend"),
        line("Cost of shortage", "main", "shortage_cost"),
      ],
      format: amount,
    });
    const layout = [
      PERIOD,
      figure("Contingent spend", "contingent_spend", amount),
      figure("Shortage", "shortage", amount),
      figure("Cost of shortage", "shortage_cost", amount),
    ];
    return columns(picture, tableOf("Expected, by period", layout, periods));
  },
};

export const CAPACITY_MODELS = { "make-to-order": makeToOrder, "make-to-stock": makeToStock, budget };

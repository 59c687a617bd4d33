// How each planning model's answer is shown. The first figure is the one that a sweep plots.

import { amount, number, percent } from "../core/format.js";
import { bar, comparison, dots, level, line } from "../ui/chart.js";
import { badge, columns } from "../ui/parts.js";
import { figure, text } from "../ui/table.js";
import { all, byPeriod, chartOf, nameColumn, PERIOD, tableOf, titled } from "./shared.js";

const DECLINED = () => badge("Declined", "plain");

const total = (values) => Object.values(values).reduce((sum, value) => sum + value, 0);
const outOf = (rows) => (count) => `${count} of ${rows.length}`;

const orderSelection = {
  title: "Order selection",
  figures: ({ profit, orders, flexibility }) => [
    ["Profit", profit, amount],
    ["Orders taken", orders.filter((order) => order.accepted).length, outOf(orders)],
    flexibility && ["Gained by declining", flexibility.selection_value, amount],
    flexibility && ["Gained by moving dates", flexibility.timing_value, amount],
  ],
  details({ orders, periods }, request) {
    const picture = chartOf("Units made and delivered", {
      ...byPeriod(periods),
      series: [
        bar("Delivered", "main", "deliver"),
        bar("Left in stock", "light", "inventory"),
        dots("Made", "accent", "produce"),
      ],
    });
    const layout = [
      nameColumn("Order"),
      text("Decision", (order) => (order.accepted ? badge("Taken", "good") : DECLINED())),
      figure("Made in", "production_period"),
      figure("Delivered in", "period"),
      request.break_even && figure("Break-even price", "break_even_price", amount),
    ];
    return columns(picture, tableOf("Orders", layout, orders));
  },
};

const production = {
  title: "Production",
  figures: ({ profit, revenue, costs, capacity }) => [
    ["Profit", profit, amount],
    ["Revenue", revenue, amount],
    ["Costs", total(costs), amount],
    !Array.isArray(capacity) && ["Regular capacity", capacity],
  ],
  details({ orders, periods, capacity }, request) {
    const bought = (period) => total(period.subcontract);
    const picture = chartOf("Where the units come from", {
      ...byPeriod(periods),
      series: [
        bar("Regular time", "main", "regular"),
        bar("Overtime", "accent", "overtime"),
        bar("Subcontracted", "other", bought),
        line("In stock", "light", "inventory"),
        level("Regular capacity", "neutral", (_, index) => capacity?.[index] ?? capacity),
      ],
    });
    const ordered = (_, index) => request.orders[index].quantity;
    const orderLayout = [nameColumn("Order"), figure("Ordered", ordered), figure("Delivered", "quantity")];
    const periodLayout = [
      PERIOD,
      figure("Regular time", "regular"),
      figure("Overtime", "overtime"),
      ...Object.keys(periods[0].subcontract).map((name) =>
        figure(`From ${name}`, (period) => period.subcontract[name]),
      ),
      figure("In stock", "inventory"),
    ];
    return [columns(picture, tableOf("Orders", orderLayout, orders)), tableOf("The plan", periodLayout, periods)];
  },
};

const pricing = {
  title: "Pricing",
  figures: ({ profit, revenue, costs, unit_price: price }) => [
    ["Profit", profit, amount],
    ["Revenue", revenue, amount],
    ["Costs", total(costs), amount],
    price !== null && ["Price", price, amount],
  ],
  details({ periods, unit_price: onePrice }) {
    const prices = { series: [line("Unit price", "main", "unit_price")], format: amount, fromZero: false };
    const units = { series: [bar("Made", "main", "produce"), line("Sold", "accent", "demand")] };
    const [title, spec] = onePrice === null ? ["Price by period", prices] : ["Units made and sold", units];
    const layout = [
      PERIOD,
      figure("Price", "unit_price", amount),
      figure("Sold", "demand", amount),
      figure("Made", "produce", amount),
      figure("In stock", "inventory", amount),
    ];
    return columns(chartOf(title, { ...byPeriod(periods), ...spec }), tableOf("The plan", layout, periods));
  },
};

const assignment = {
  title: "Assignment",
  figures: ({ expected_profit: profit, demands, greedy }) => [
    ["Expected profit", profit, amount],
    ["Customers served", demands.filter(({ facility }) => facility !== null).length, outOf(demands)],
    ["Gain over the greedy rule", profit - greedy.expected_profit, amount],
  ],
  details({ demands, facilities }, request) {
    const capacity = (_, index) => request.facilities[index].capacity;
    const picture = chartOf("Load against capacity", {
      rows: facilities,
      labels: all(facilities, "id"),
      series: [bar("Mean load", "main", "mean_load"), level("Capacity", "accent", capacity)],
    });
    const demandLayout = [nameColumn("Customer"), text("Served by", ({ facility }) => facility ?? DECLINED())];
    const facilityLayout = [
      nameColumn("Facility"),
      figure("Capacity", capacity),
      figure("Load", (row) => `${number(row.mean_load)} ± ${number(row.std_load)}`, String),
      figure("Chance of overflow", "overflow_probability", percent),
      figure("Expected overflow", "expected_overflow", amount),
    ];
    return [
      columns(picture, tableOf("Customers", demandLayout, demands)),
      tableOf("Facilities", facilityLayout, facilities),
    ];
  },
};

const move = ({ action, order }) => (action === "wait" ? "Wait" : `Start ${order}`);

const startTimes = {
  title: "Start times",
  figures: (answer) => [
    ["Expected cost", answer.expected_cost, amount],
    ["Do now", move(answer), String],
    ["If each were timed alone", answer.rules_of_thumb.independent.expected_cost, amount],
    ["If timed by the mean", answer.rules_of_thumb.mean_based.expected_cost, amount],
  ],
  details(answer) {
    const title = "Expected cost of each choice now";
    const rows = answer.options.map((each) => [
      move(each),
      each.expected_cost,
      move(each) === move(answer) ? "main" : "free",
    ]);
    const layout = [
      nameColumn("Order"),
      figure("Would start in period, with the line to itself", "stand_alone_start_period"),
    ];
    return columns(titled(title, comparison(title, rows, amount)), tableOf("Orders", layout, answer.orders));
  },
};

export const PLANNING_MODELS = {
  "order-selection": orderSelection,
  production,
  pricing,
  assignment,
  "start-times": startTimes,
};

// How each planning model's answer is shown. The first figure is the one that a sweep plots.

import { counted, number, percent } from "../core/format.js";
import { money, price } from "../core/money.js";
import { bar, comparison, dots, level, line } from "../ui/chart.js";
import { badge, columns } from "../ui/parts.js";
import { figure, text } from "../ui/table.js";
import { ASSIGNMENT, ORDER_SELECTION, PRICING, PRODUCTION, START_TIMES } from "./planning-fields.js";
import { all, byWeek, chartOf, nameColumn, tableOf, titled, WEEK } from "./shared.js";

const DECLINED = () => badge("Declined", "plain");

const total = (values) => Object.values(values).reduce((sum, value) => sum + value, 0);
const whole = (count) => number(count < 10 ? count : Math.round(count));
const pieces = (rows) => total(all(rows, "quantity"));
const runs = (weeks) => counted(weeks.filter(({ produce }) => produce > 0).length, "production run");
const taken = (orders) => orders.filter(({ accepted }) => accepted).length;
const served = (customers) => customers.filter(({ facility }) => facility !== null).length;
const outOf = (rows) => (count) => `${count} of ${rows.length}`;

const orderSelection = {
  title: "Order selection",
  question: "Which of the orders on the table should we take, and when should we deliver each?",
  example: "eight orders for small hardware, on a line that is dear to set up",
  fields: ORDER_SELECTION,
  sentence: ({ profit, orders, periods }) =>
    `Take ${taken(orders)} of ${counted(orders.length, "order")} and make them in ${runs(periods)}, ` +
    `for a profit of ${money(profit)}.`,
  figures: ({ profit, orders, flexibility }) => [
    ["Profit", profit, money],
    ["Orders taken", taken(orders), outOf(orders)],
    flexibility && ["Gained by declining", flexibility.selection_value, money],
    flexibility && ["Gained by moving dates", flexibility.timing_value, money],
  ],
  details({ orders, periods }, request) {
    const picture = chartOf("Pieces made and delivered", {
      ...byWeek(periods),
      series: [
        bar("Delivered", "main", "deliver"),
        bar("Left in stock", "light", "inventory"),
        dots("Made", "accent", "produce"),
      ],
    });
    const layout = [
      nameColumn("Order"),
      text("Decision", (order) => (order.accepted ? badge("Taken", "good") : DECLINED())),
      figure("Made in week", "production_period"),
      figure("Delivered in week", "period"),
      request.break_even && figure("Break-even price", "break_even_price", price),
    ];
    return columns(picture, tableOf("Orders", layout, orders));
  },
};

const production = {
  title: "Production",
  question: "What should we make in regular hours, on overtime or outside, and with how much capacity?",
  example: "six weeks of orders for small hardware, with overtime and one subcontractor to fall back on",
  fields: PRODUCTION,
  sentence: ({ profit, orders, capacity }, request) =>
    `${request.capacity_choice ? `Hold capacity for ${counted(capacity, "piece")} a week, and deliver` : "Deliver"} ` +
    `${number(pieces(orders))} of the ${number(pieces(request.orders))} pieces ordered, for a profit of ${money(profit)}.`,
  figures: ({ profit, revenue, costs, capacity }) => [
    ["Profit", profit, money],
    ["Revenue", revenue, money],
    ["Costs", total(costs), money],
    !Array.isArray(capacity) && ["Regular capacity", capacity, number, "Pieces a week"],
  ],
  details({ orders, periods, capacity }, request) {
    const bought = (period) => total(period.subcontract);
    const picture = chartOf("Where the pieces come from", {
      ...byWeek(periods),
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
      WEEK,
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
  question: "What should we charge, week by week, when a higher price sells less?",
  example: "one product over eight weeks, with a peak that the line cannot keep up with",
  fields: PRICING,
  sentence({ profit, periods }) {
    const prices = all(
      periods.filter(({ demand }) => demand > 0),
      "unit_price",
    );
    if (!prices.length) return "Make nothing: no price covers the costs.";
    const [low, high] = [price(Math.min(...prices)), price(Math.max(...prices))];
    const charge = low === high ? low : `from ${low} to ${high}`;
    return `Charge ${charge} a piece and plan ${runs(periods)}, for a profit of ${money(profit)}.`;
  },
  figures: ({ profit, revenue, costs, unit_price: onePrice }) => [
    ["Profit", profit, money],
    ["Revenue", revenue, money],
    ["Costs", total(costs), money],
    onePrice !== null && ["Price", onePrice, price],
  ],
  details({ periods, unit_price: onePrice }) {
    const prices = { series: [line("Price per piece", "main", "unit_price")], format: price, fromZero: false };
    const units = { series: [bar("Made", "main", "produce"), line("Sold", "accent", "demand")] };
    const [title, spec] = onePrice === null ? ["Price by week", prices] : ["Pieces made and sold", units];
    const layout = [
      WEEK,
      figure("Price", "unit_price", price),
      figure("Sold", "demand", whole),
      figure("Made", "produce", whole),
      figure("In stock", "inventory", whole),
    ];
    return columns(chartOf(title, { ...byWeek(periods), ...spec }), tableOf("The plan", layout, periods));
  },
};

const assignment = {
  title: "Assignment",
  question: "Which plant should serve each customer, and whom should we decline?",
  example: "three plants, and eight customers who cannot say exactly how much they will need",
  fields: ASSIGNMENT,
  sentence: ({ expected_profit: profit, demands }) =>
    `Serve ${served(demands)} of ${counted(demands.length, "customer")}, for an expected profit of ${money(profit)}.`,
  figures: ({ expected_profit: profit, demands, greedy }) => [
    ["Expected profit", profit, money],
    ["Customers served", served(demands), outOf(demands)],
    ["Gain over placing them one by one", profit - greedy.expected_profit, money],
  ],
  details({ demands, facilities }, request) {
    const capacity = (_, index) => request.facilities[index].capacity;
    const picture = chartOf("Load against capacity", {
      rows: facilities,
      labels: all(facilities, "id"),
      series: [bar("Expected load", "main", "mean_load"), level("Capacity", "accent", capacity)],
    });
    const demandLayout = [nameColumn("Customer"), text("Served by", ({ facility }) => facility ?? DECLINED())];
    const facilityLayout = [
      nameColumn("Plant"),
      figure("Capacity", capacity),
      figure("Load", (row) => `${number(row.mean_load)} ± ${number(row.std_load)}`, String),
      figure("Chance of running over", "overflow_probability", percent),
      figure("Pieces over, on average", "expected_overflow"),
    ];
    return [
      columns(picture, tableOf("Customers", demandLayout, demands)),
      tableOf("Plants", facilityLayout, facilities),
    ];
  },
};

const move = ({ action, order }) => (action === "wait" ? "Wait" : `Start ${order}`);

const startTimes = {
  title: "Start times",
  question: "Should we start an order before the customer has confirmed it?",
  example: "a machine builder with one assembly bay and four orders, of which three are not yet confirmed",
  fields: START_TIMES,
  sentence: ({ action, order, expected_cost: cost }) =>
    `${action === "wait" ? "Start nothing this week" : `Start the order “${order}” this week`}. ` +
    `From here, expect being early, late or cancelled to cost ${money(cost)} in all.`,
  figures: (answer) => [
    ["Expected cost", answer.expected_cost, money],
    ["Do now", move(answer), String],
    ["If each were timed alone", answer.rules_of_thumb.independent.expected_cost, money],
    ["If timed by the average answer date", answer.rules_of_thumb.mean_based.expected_cost, money],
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
      figure("Would start in week, with the line to itself", "stand_alone_start_period"),
    ];
    return columns(titled(title, comparison(title, rows, money)), tableOf("Orders", layout, answer.orders));
  },
};

export const PLANNING_MODELS = {
  "order-selection": orderSelection,
  production,
  pricing,
  assignment,
  "start-times": startTimes,
};

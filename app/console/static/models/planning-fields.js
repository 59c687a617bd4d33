// What the planning models ask for.

import { cost, oneOf, said } from "./wording.js";

const WEEKS = said("Weeks to plan");

export const ORDER_SELECTION = {
  periods: WEEKS,
  flexibility: said("Show what declining and moving dates gain"),
  break_even: said("Show each order's break-even price"),
  orders: said("Orders on offer"),
  "orders.id": said("Order"),
  "orders.quantity": said("Pieces", "Made and delivered in one lot."),
  "orders.unit_price": cost("Price per piece", "If delivered in the week wanted."),
  "orders.period": said("Week wanted"),
  "orders.earliest": said("Earliest week", "If empty, the week wanted."),
  "orders.latest": said("Latest week", "If empty, the week wanted."),
  "orders.early_cost": cost("Discount if early", "Per piece and week."),
  "orders.late_cost": cost("Discount if late", "Per piece and week."),
  "orders.required": said("Must take"),
  "orders.revenue": said("Or: total price by week", "For each delivery week, with a dash where it will not do."),
};

export const PRODUCTION = {
  periods: WEEKS,
  capacity: said("Regular capacity", "Pieces a week, without overtime."),
  all_or_nothing: said("No part deliveries", "For orders that do not say."),
  orders: said("Orders on offer"),
  "orders.id": said("Order"),
  "orders.period": said("Week due"),
  "orders.quantity": said("Pieces"),
  "orders.all_or_nothing": said("Only in full"),
  capacity_choice: said("Choose the capacity for me", "In place of a given regular capacity."),
  "capacity_choice.current": said("Capacity now", null, "a week"),
  "capacity_choice.min": said("At least", null, "a week"),
  "capacity_choice.max": said("At most", null, "a week"),
  "capacity_choice.unit_cost": cost("Cost of capacity", "For one piece a week, over the whole plan."),
  "capacity_choice.setup_cost": cost("Fixed cost of having any"),
  "capacity_choice.discounts": said("Lower rates for more capacity"),
  overtime: said("Overtime"),
  "overtime.share": said("Most overtime", "As a share of regular capacity: 0.25 for a quarter."),
  "overtime.premium": said("What overtime costs on top"),
  subcontractors: said("Subcontractors"),
  "subcontractors.id": said("Name"),
  "subcontractors.capacity": said("Most pieces a week", "If empty, there is no limit."),
};

export const PRICING = {
  periods: WEEKS,
  price_policy: oneOf("Prices", { per_period: "May change every week", constant: "One price throughout" }),
  capacity: said("Capacity", "Pieces a week. If empty, there is no limit."),
  demand: said("How sales answer to price", "All that is sold in a week is delivered in that week."),
  "demand.kind": oneOf("As the price rises, sales fall", {
    linear: "By a number of pieces",
    exponential: "By a share",
    constant_elasticity: "Per cent for per cent",
  }),
  "demand.market_size": said(
    "Size of the market",
    "Pieces a week if they were free; per cent for per cent, at a price of 1.",
  ),
  "demand.price_sensitivity": said("Sales lost if the price rises by 1", "Pieces, or a share such as 0.05."),
  "demand.elasticity": said("Per cent lost if the price rises 1%", "Above 1. Only for “per cent for per cent”."),
};

export const ASSIGNMENT = {
  must_assign: said("Every customer must be served"),
  facilities: said("Plants"),
  "facilities.id": said("Plant"),
  "facilities.capacity": said("Capacity", "In pieces."),
  "facilities.overflow_cost": cost("Extra cost per piece over", "For overtime or buying in, beyond the capacity."),
  demands: said("Customers", "Each goes to one plant, before its volume is known."),
  "demands.id": said("Customer"),
  "demands.quantity": said("Pieces", "A firm number, or press … for an average and a spread."),
  "demands.unit_cost": cost("Cost per piece", "One cost, or one for each plant that can serve this customer."),
};

export const START_TIMES = {
  period: said("This week's number", "The line is free at its start."),
  orders: said("Orders that share the line"),
  "orders.id": said("Order"),
  "orders.lead_time": said("Weeks to build"),
  "orders.status": oneOf("Status", { unconfirmed: "Unconfirmed", confirmed: "Confirmed", started: "Started" }),
  "orders.confirmation": said("Answer expected in week", "Counted from week 1. Needed until it is confirmed."),
  "orders.holding_cost": cost("Cost per week too early", "While it stands ready and unconfirmed."),
  "orders.delay_cost": cost("Cost per week of waiting", "From the confirmation until it is ready."),
  "orders.cancellation_probability": said("Chance of a no", "0.1 is one in ten."),
  "orders.cancellation_cost": cost("Loss on a no", "If it has been started."),
};

// What the capacity models ask for.

import { cost, oneOf, said } from "./wording.js";

export const MAKE_TO_ORDER = {
  arrival_rate: said("Orders coming in", "On average.", "a week"),
  service_rate: said("One worker finishes", "Orders, on average.", "a week"),
  lead_time: said("Lead time that you promise", null, "weeks"),
  max_workload: said("Longest queue", "Further orders are turned away.", "orders"),
  min_permanent: said("Fewest permanent workers"),
  max_contingent: said("Most temps"),
  max_capacity: said("Most workers in all", "With overtime, the most permanent ones."),
  permanent_cost: cost("Pay of a permanent worker", "Per week."),
  contingent_cost: cost("Pay of a temp", "Per week."),
  hiring_cost: cost("Cost of calling in a temp", "Or of starting overtime."),
  firing_cost: cost("Cost of releasing a temp", "Or of ending overtime."),
  lost_sale_cost: cost("Margin lost", "Per order turned away."),
  wip_cost: cost("Cost of work in progress", "Per order and week in the shop."),
  earliness_cost: cost("Cost of finishing early", "Per order and week."),
  tardiness_cost: cost("Cost of finishing late", "Per order and week."),
  contingent_productivity: said("Speed of a temp", "0.8 is four fifths of a permanent worker's."),
  processing: oneOf("How work is shared", { joint: "All on the oldest order", one_to_one: "One order each" }),
  contingent_billing: oneOf("Who gets the temp's rate", {
    per_worker: "Only the temps",
    whole_crew: "Everyone, while a temp is in",
  }),
  throughput_model: oneOf("Lateness is worked out", { exact: "Exactly", gamma: "By a quick estimate" }),
  overtime: said(
    "Overtime in place of temps",
    "All must work on the oldest order, and only temps get the temp's rate.",
  ),
  "overtime.share": said("Hours that it adds", "As a share: 0.125 for a ninth hour."),
  "overtime.premium": said("Overtime pay", "1.5 for time and a half.", "× pay"),
  policy: said("Cost my own rule", "In place of searching for the best."),
  "policy.permanent": said("Permanent workers"),
  "policy.up": said("Call in at", "For each temp: the queue that a new order must find."),
  "policy.down": said("Release at", "For each temp: the queue at which the next finished order releases them."),
  actual_arrival_rate: said("Orders that really come in", "To see what a wrong forecast costs.", "a week"),
};

const REAL_DEMAND = said("Demand as it turns out", "To see what a wrong forecast costs.");
const FIXED_STAFF = said("Permanent workers", "Leave it empty to have the best number found.");

export const MAKE_TO_STOCK = {
  demand: said("Demand by month", "In batches, one row for each month. Press … to give a range."),
  permanent_cost: cost("Pay of a permanent worker", "Per month."),
  contingent_cost: cost("Pay of a temp", "Per month, busy or idle."),
  holding_cost: cost("Cost of stock", "Per batch in stock at the end of a month."),
  backorder_cost: cost("Cost of a backlog", "Per batch owed at the end of a month."),
  contingent_lead_time: said("Notice that the agency needs", null, "months"),
  initial_inventory: said("In stock now", "Negative for a backlog.", "batches"),
  discount_factor: said("Worth of money a month later", "0.99 is interest of about 1% a month."),
  permanent: FIXED_STAFF,
  pipeline: said("Temps already booked", "For each month of the agency's notice."),
  output: said("Output by crew size", "What 0, 1, 2… workers make in a month. If empty, one batch each."),
  actual_demand: REAL_DEMAND,
  permanent_levels: said("Crew sizes to compare", "If empty, the best and two on either side."),
};

export const BUDGET = {
  budget: cost("Budget for the year", "For permanent workers and temps together."),
  periods: said("Weeks in the year"),
  demand: said("Workers needed in a week", "Press … to give a range."),
  permanent_cost: cost("Pay of a permanent worker", "Per week."),
  contingent_cost: cost("Pay of a temp", "Per week."),
  shortage_penalty: oneOf("Being short-handed hurts", {
    linear: "Evenly",
    quadratic: "More with each one",
    relative_quadratic: "By the share missing",
  }),
  shortage_cost: cost(
    "Cost of being short-handed",
    "Per worker missing and week. By the share, this is the rate when all are missing, and it falls in proportion.",
  ),
  deficit_cost: said("Cost of overspending", "2 counts an overspend twice. If empty, none is allowed.", "×"),
  surplus_reward: said("Worth of money left over", "0.2 counts a fifth of it.", "×"),
  whole_units: said("Whole workers only", "To allow part-timers, being short-handed must hurt evenly."),
  permanent: FIXED_STAFF,
  state: said("How many temps to call in this week", "Also give the number of permanent workers."),
  "state.periods_left": said("Weeks left", "Including this one."),
  "state.budget_left": cost("Budget left", "After the whole year's permanent pay."),
  "state.demand": said("Workers needed this week"),
  actual_demand: REAL_DEMAND,
};

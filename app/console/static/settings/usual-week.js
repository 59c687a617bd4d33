// A forecast from three questions about a usual week.

import { Problem } from "../core/api.js";
import { capitalised } from "../core/format.js";
import { action, form } from "../forms/form.js";
import { object } from "../forms/schema.js";
import { expectation, rough, spanOf } from "./expectation.js";
import { amountField, WEEKDAYS } from "./fields.js";
import { saveShop } from "./saving.js";

// Orders that were all alike would leave nothing to choose between. Each spread averages 1.
const SIZES = [
  { name: "Small order", probability: 0.4, size: 0.5 },
  { name: "Usual order", probability: 0.4, size: 1 },
  { name: "Large order", probability: 0.2, size: 2 },
];
const [CHEAPEST, DEAREST] = [0.6, 1.4];
const POSITIVE = { exclusiveMinimum: 0 };

const centresOf = (shop) => Object.keys(shop.resource.work_centres ?? {});

function questions(shop) {
  const { span } = spanOf(shop);
  const question = (label, description, fields, required = Object.keys(fields)) => ({
    ...object(fields, required),
    label,
    description,
  });
  // Fields are keyed by position, since a centre's id may be any text.
  const atCentres = centresOf(shop).map((id, index) => [`at${index}`, amountField(shop.centreName(id), shop.units)]);
  const work = shop.routed
    ? Object.fromEntries(atCentres)
    : { at0: amountField(`${capitalised(shop.units)} of work`, shop.units, POSITIVE) };
  const margin = amountField("Price less material", shop.resource.currency, POSITIVE);
  const properties = {
    count: question(`How many orders could you win in a usual ${span}?`, "Count those that you turn down, too.", {
      orders: amountField(`Orders a ${span}`, "orders", POSITIVE),
    }),
    order: question(
      "What is an average order like?",
      shop.routed ? "Its time at each work centre, and what it brings. Leave out those that it skips." : null,
      { ...work, margin },
      shop.routed ? ["margin"] : undefined,
    ),
    due: question("How soon do customers want it?", null, {
      wait: amountField("Usual lead time", `${span}s`, POSITIVE),
    }),
  };
  return object(properties, Object.keys(properties));
}

function leadTime(periods) {
  const [usual, spread] = [Math.max(1, Math.round(periods)), Math.floor(periods / 2)];
  // The API counts the period in which the order comes.
  const values = [usual - spread + 1, usual + 1, usual + spread + 1];
  return spread ? { kind: "discrete", values, probabilities: [0.25, 0.5, 0.25] } : usual + 1;
}

function arrivals(shop, orders) {
  if (shop.period !== "day") return { arrivals: { kind: "poisson", per_period: orders }, weekday_factors: null };
  const { working_days: days, working_hours: hours } = shop.resource.calendar;
  const factors = WEEKDAYS.map((day) => Number(Array.isArray(hours) ? days.includes(day) : hours[day]?.length > 0));
  return {
    arrivals: { kind: "poisson", per_period: orders / factors.filter(Boolean).length },
    weekday_factors: factors,
  };
}

function forecastFrom(shop, { count, order, due }) {
  const steps = (shop.routed ? centresOf(shop) : [null])
    .map((centre, index) => ({ work_centre: centre, workload: order[`at${index}`] }))
    .filter(({ workload }) => workload > 0);
  if (!steps.length) throw Problem.at("order.at0", "Give the time at one work centre at least.");
  const rate = order.margin / steps.reduce((total, { workload }) => total + workload, 0);
  const type = ({ size, ...kind }) => {
    const operations = steps.map((step) => ({ ...step, workload: step.workload * size }));
    return {
      ...kind,
      ...(shop.routed ? { operations } : { workload: operations[0].workload }),
      lead_time: leadTime(due.wait * spanOf(shop).periods),
      unit_margin: { kind: "uniform", low: rate * CHEAPEST, high: rate * DEAREST },
    };
  };
  return { seasons: shop.resource.forecast?.seasons, ...arrivals(shop, count.orders), order_types: SIZES.map(type) };
}

export const cameFromQuestions = (forecast) =>
  String(forecast?.order_types.map(({ name }) => name)) === String(SIZES.map(({ name }) => name));

function answersIn(shop, forecast) {
  const { orders, workAt, margin, wait } = expectation(shop, forecast);
  const exact = (value) => Number(value.toFixed(2)) || undefined;
  const work = (shop.routed ? centresOf(shop) : [null]).map((centre, index) => [`at${index}`, exact(workAt(centre))]);
  return {
    count: { orders: exact(orders) },
    order: { ...Object.fromEntries(work), margin: exact(margin) },
    due: { wait: rough(wait) },
  };
}

export function usualWeekForm(shop) {
  const { forecast } = shop.resource;
  const store = async (answers) => saveShop(shop, "forecast", forecastFrom(shop, answers));
  const known = cameFromQuestions(forecast) ? answersIn(shop, forecast) : {};
  return form(questions(shop), known, action("Use these answers", store)).node;
}

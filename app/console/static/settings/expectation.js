// What a forecast comes to in a usual week, as figures and as a sentence.

import { counted } from "../core/format.js";

const sum = (values) => values.reduce((total, value) => total + value, 0);

function mean(value) {
  if (typeof value === "number") return value;
  if (Array.isArray(value)) return sum(value) / value.length;
  if (value?.kind === "uniform") return (value.low + value.high) / 2;
  if (value?.kind === "discrete") return sum(value.values.map((each, index) => each * value.probabilities[index]));
  return value?.mean ?? 0;
}

/** The span that people think in, and how many of the calendar's periods it has. */
export const spanOf = ({ period }) => (period === "day" ? { span: "week", periods: 7 } : { span: period, periods: 1 });

function arrivalPeriods(shop, { weekday_factors: factors }) {
  if (shop.period !== "day") return 1;
  return factors ? sum(factors) : 7;
}

export function expectation(shop, forecast) {
  const { arrivals, order_types: types } = forecast;
  const average = (of) => sum(types.map((type) => mean(type.probability) * of(type)));
  const work = (type, centre) =>
    sum(
      (type.operations ?? [type])
        .filter((step) => !centre || step.work_centre === centre)
        .map((step) => mean(step.workload)),
    );
  return {
    orders: mean(arrivals.per_period) * mean(arrivals.probability ?? 1) * arrivalPeriods(shop, forecast),
    workAt: (centre) => average((type) => work(type, centre)),
    margin: average((type) => mean(type.margin) + mean(type.unit_margin) * work(type)),
    wait: average((type) => mean(type.lead_time) - 1) / spanOf(shop).periods,
  };
}

export const rough = (value) => Number(value.toFixed(value < 1 ? 2 : 1));

export function forecastSentence(shop, forecast) {
  const { orders, workAt, margin, wait } = expectation(shop, forecast);
  const { span } = spanOf(shop);
  return (
    `You can expect about ${counted(rough(orders), "order")} a ${span}. On average, one takes ` +
    `${shop.work(rough(workAt()))}, brings ${shop.total(Math.round(margin))} after material, ` +
    `and is wanted in ${counted(rough(wait), span)}.`
  );
}

// The orders to expect: in a sentence, from three questions, or in every detail.

import { contract } from "../core/contract.js";
import { capitalised } from "../core/format.js";
import { action, form } from "../forms/form.js";
import { adapt, pick } from "../forms/schema.js";
import { actions, card, folded, hint, lead, link } from "../ui/parts.js";
import { forecastSentence } from "./expectation.js";
import { edited, saveShop } from "./saving.js";
import { cameFromQuestions, usualWeekForm } from "./usual-week.js";

const BLANK = { arrivals: { kind: "poisson" }, order_types: [{ probability: 1 }] };
const ONE_SHARE = { oneOf: null, anyOf: null, type: "number", minimum: 0, maximum: 1 };

function typeFields(shop, schema, types) {
  const varies = types.some(({ probability }) => Array.isArray(probability));
  const fields = adapt(schema, {
    name: { featured: true },
    probability: { ...(!varies && ONE_SHARE), label: "Share of orders", description: "The shares add up to 1." },
    workload: { label: capitalised(shop.units), description: "On the bottleneck." },
    lead_time: { label: `Lead time in ${shop.period}s` },
    margin: { label: "Margin per order", description: "Price less material. Give only one of the two margins." },
    unit_margin: { label: `Margin per ${shop.unit}`, featured: true },
  });
  const [used, unused] = shop.routed ? ["operations", "workload"] : ["workload", "operations"];
  delete fields.properties[unused];
  return { ...fields, required: [...fields.required, used] };
}

function detailsForm(shop, schema) {
  const forecast = shop.resource.forecast ?? BLANK;
  const { arrivals, order_types: types } = schema.properties;
  const one = shop.resource.calendar.rolling && { oneOf: null, type: "number" };
  const fields = pick(schema, {
    arrivals: {
      ...pick(arrivals, {
        per_period: { label: `Orders a ${shop.period}`, description: "On average.", ...one },
        kind: { label: "They come", optionLabels: ["On a fixed schedule", "At any time"] },
        dispersion: { label: "Swings in demand", description: "1 is usual. Use 2 or 3 if orders come in waves." },
        probability: { label: "Share that really come", description: "On a fixed schedule.", advice: "" },
      }),
      label: "How orders come",
    },
    order_types: {
      label: "Kinds of order",
      items: typeFields(shop, types.items, forecast.order_types),
      description: "Type a number, or press … for a range.",
    },
    ...(shop.dated && {
      seasons: { label: "Busy and quiet seasons", description: "A factor of 1.3 means 30% more orders." },
      month_factors: { label: "Busy and quiet months" },
      weekday_factors: { label: "Busy and quiet weekdays" },
    }),
  });
  const store = (values) => saveShop(shop, "forecast", edited(forecast, fields, values));
  return form(fields, forecast, action("Save forecast", store)).node;
}

export async function forecastTab(shop) {
  const schema = (await contract()).schema("Forecast");
  const { forecast } = shop.resource;
  const details = folded("For experts: every detail");
  // A fitted forecast may have hundreds of rows.
  details.addEventListener("toggle", () => details.lastChild.append(detailsForm(shop, schema)), { once: true });
  const questions =
    forecast && !cameFromQuestions(forecast)
      ? folded("Answer three questions instead", hint("The answers replace this forecast."), usualWeekForm(shop))
      : usualWeekForm(shop);
  return card(
    "The orders that you expect",
    "They set what an hour is worth: the more good work is to come, the dearer it is.",
    forecast && lead(forecastSentence(shop, forecast)),
    actions(link("Forecast from an export", "#/setup/export")),
    questions,
    details,
  );
}

// Editing the forecast by hand.

import { contract } from "../core/contract.js";
import { capitalised } from "../core/format.js";
import { action, form } from "../forms/form.js";
import { adapt, pick } from "../forms/schema.js";
import { card, link, notice } from "../ui/parts.js";
import { onlyInApi } from "../shop/centres.js";
import { saveShop } from "./saving.js";

const BLANK = { arrivals: { kind: "poisson" }, order_types: [{ probability: 1 }] };
const ONE_SHARE = { oneOf: null, anyOf: null, type: "number", minimum: 0, maximum: 1 };

function forecastSchema(shop, schema) {
  const { arrivals, order_types: types } = schema.properties;
  const { rolling } = shop.resource.calendar;
  const perPeriod = { label: `Orders a ${shop.period}`, description: "On average; or the number of slots." };
  const arrivalFields = pick(arrivals, {
    per_period: { ...perPeriod, ...(rolling && { oneOf: null, type: "number" }) },
    kind: { label: "They come", optionLabels: ["In fixed slots", "At random"] },
    dispersion: { label: "Burstiness", description: "1 is pure chance. Above 1, random orders come in bursts." },
    probability: { label: "Chance per slot", description: "That a slot brings an order.", advice: "" },
  });
  const typeFields = adapt(types.items, {
    name: { featured: true },
    probability: { ...ONE_SHARE, label: "Share of orders", description: "From 0 to 1. The shares add up to 1." },
    workload: { label: capitalised(shop.units), description: "On the bottleneck.", featured: true },
    lead_time: { label: `Lead time in ${shop.period}s` },
    margin: { label: "Margin per order", description: "Price less variable cost. Give only one of the two margins." },
    unit_margin: { label: `Margin per ${shop.unit}`, featured: true },
  });
  // Operations, like shares that vary by period, are for work centres.
  delete typeFields.properties.operations;
  typeFields.required = [...typeFields.required, "workload"];
  const seasons = { label: "Busy and quiet seasons", description: "A factor of 1.3 means 30% more orders." };
  return pick(schema, {
    arrivals: arrivalFields,
    order_types: { items: typeFields, description: "Type a number, or press … for a range or a spread." },
    ...(shop.dated && { seasons, month_factors: {}, weekday_factors: {} }),
  });
}

export async function forecastTab(shop) {
  const { schema } = await contract();
  const { forecast } = shop.resource;
  const store = action("Save forecast", (values) => saveShop(shop, "forecast", values));
  return card(
    "Forecast",
    "The orders that you would win if you accepted them all.",
    shop.routed
      ? onlyInApi(shop, "a forecast for work centres", "forecast")
      : form(forecastSchema(shop, schema("Forecast")), forecast ?? BLANK, store).node,
    notice("info", "An export of past orders can fill this in for you.", link("Fit it from history", "#/setup")),
  );
}

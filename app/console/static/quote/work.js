// The fields that describe an order, shared by the quote desk and the editing of an order.

import { get } from "../core/api.js";
import { capitalised, today } from "../core/format.js";
import { object } from "../forms/schema.js";

const PARTS_SUGGESTED = 1000;

export const storedParts = async (shop) =>
  shop.routed ? (await get(`${shop.path}/parts?limit=${PARTS_SUGGESTED}`)).items : [];

export const LABEL_FIELDS = {
  customer: { type: "string", featured: true },
  reference: { type: "string", featured: true },
  description: { type: "string", featured: true },
};

export const moneyField = (shop, description) => ({
  type: "number",
  featured: true,
  suffix: shop.resource.currency,
  description,
});

export const dateField = (shop) => ({
  type: "string",
  format: "date",
  earliest: today(shop.resource.calendar.timezone),
});

export const deadlineField = (shop) =>
  shop.dated
    ? { due_date: dateField(shop) }
    : { lead_time: { type: "integer", suffix: "periods", description: "Counting the current one." } };

function operation(shop) {
  const centres = Object.keys(shop.resource.work_centres);
  return object({
    work_centre: { enum: centres, optionLabels: centres.map(shop.centreName), emptyLabel: "Outside", featured: true },
    workload: { type: "number", label: capitalised(shop.units), featured: true },
    wait: { type: "integer", label: shop.dated ? "Days outside" : "Periods outside", featured: true },
    name: { type: "string" },
    machines: { type: "integer", label: "Machines at once", default: 1 },
  });
}

/** `kind` is the API's field for the work: workload, part, lines or operations. */
export function workFields(shop, kind, parts) {
  if (kind === "workload") return { workload: { type: "number", label: capitalised(shop.units) } };
  if (kind === "operations") return { operations: { type: "array", items: operation(shop) } };
  const line = { part: { type: "string", suggestions: parts.map(({ id }) => id) }, quantity: { type: "number" } };
  return kind === "part" ? line : { lines: { type: "array", items: object(line, ["part", "quantity"]) } };
}

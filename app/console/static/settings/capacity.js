// Editing capacity, and asking how much of it to hold.

import { solve } from "../core/api.js";
import { contract } from "../core/contract.js";
import { el, fill } from "../core/dom.js";
import { number, percent } from "../core/format.js";
import { action, form } from "../forms/form.js";
import { pick } from "../forms/schema.js";
import { chart, line, mark } from "../ui/chart.js";
import { card, lead, notice } from "../ui/parts.js";
import { figure, table, text } from "../ui/table.js";
import { onlyInApi } from "../shop/centres.js";
import { saveShop } from "./saving.js";

const LINE_TONES = ["main", "other", "light", "neutral"];

/** The capacity's everyday fields. A rolling calendar takes no list of periods. */
export function capacityFields({ units, unit, period, currency, rolling }) {
  const one = rolling ? { oneOf: null, type: "number", featured: true } : { featured: true };
  return {
    regular: {
      ...one,
      label: "Regular time",
      suffix: units,
      description: `What it can do in a ${period} without holidays.`,
    },
    overtime: { ...one, suffix: units, description: `The most in a ${period}.` },
    overtime_cost: { ...one, suffix: currency, description: `Extra, for each ${unit} of overtime.` },
  };
}

function recommendation(shop, { explanation, best, levels, complete }) {
  const distinct = (field) => [...new Set(levels.map((level) => level[field]))].sort((one, other) => one - other);
  const regulars = distinct("regular");
  const profit = (regular, overtime) =>
    levels.find((level) => level.regular === regular && level.overtime === overtime)?.expected_profit ?? null;
  const curve = (overtime, index) =>
    line(`${shop.work(overtime)} of overtime`, LINE_TONES[index % 4], (regular) => profit(regular, overtime));
  const layout = [
    figure("Regular", "regular"),
    figure("Overtime", "overtime"),
    figure("Expected profit", "expected_profit", shop.total),
    figure("Against today", "gain", shop.total),
    figure("Utilisation", "utilisation", percent),
    figure("Orders accepted", "share_accepted", percent),
  ];
  const title = "Expected profit by capacity";
  return [
    lead(explanation),
    !complete && notice("warn", "The time limit ended the search before every level was tried."),
    chart({
      title,
      rows: regulars,
      labels: regulars.map(number),
      xTitle: `Regular ${shop.units} a ${shop.period}`,
      series: distinct("overtime").map(curve),
      marks: [mark("Best", regulars.indexOf(best.regular), best.expected_profit, "accent")],
      format: shop.total,
      fromZero: false,
    }),
    table(title, layout, levels),
  ];
}

function adviceCard(shop, schema) {
  const result = el("div.stack");
  const money = { suffix: shop.resource.currency, featured: true };
  const fields = pick(schema, {
    regular_cost: { ...money, description: `Of one regular ${shop.unit}, used or not.` },
    standby_cost: { ...money, description: `Of keeping one ${shop.unit} of overtime on call.` },
    regular_levels: {},
    overtime_levels: {},
    time_limit: {},
  });
  const run = async (request, onJob) =>
    fill(result, recommendation(shop, await solve(`${shop.path}/capacity-recommendations`, request, onJob)));
  const question = form(fields, {}, action("Compare levels", run, ""));
  return card(
    "How much capacity should you hold?",
    "Tries other levels on your forecast. It changes nothing.",
    question.node,
    result,
  );
}

function centresCard(shop) {
  const amount = (name, format) => (row) => (Array.isArray(row.capacity[name]) ? "Varies" : format(row.capacity[name]));
  const layout = [
    text("Work centre", "id", shop.centreName),
    figure("Machines", "machines"),
    figure("Regular time", amount("regular", shop.work), String),
    figure("Overtime", amount("overtime", shop.work), String),
    figure("Overtime cost", amount("overtime_cost", shop.money), String),
  ];
  const rows = Object.entries(shop.resource.work_centres).map(([id, centre]) => ({ id, ...centre }));
  return card(
    "Work centres",
    `What all of a centre's machines can do in a ${shop.period} without holidays or exceptions.`,
    table("Work centres", layout, rows, Infinity),
    onlyInApi(shop, "work centres", "work-centres/{centre}"),
  );
}

export async function capacityTab(shop) {
  if (shop.routed) return centresCard(shop);
  const { schema } = await contract();
  const { capacity, calendar, currency, forecast } = shop.resource;
  const exceptions = {
    featured: true,
    description: `Other capacity between two dates, still per whole ${shop.period}: a shutdown, or an extra shift.`,
  };
  const fields = pick(schema("Capacity"), {
    ...capacityFields({ ...shop, currency, rolling: calendar.rolling }),
    bookable_share: { featured: true },
    ...(shop.dated && { exceptions }),
  });
  const editor = form(
    fields,
    capacity,
    action("Save capacity", (values) => saveShop(shop, "capacity", values)),
  );
  return [
    card("Capacity", "No order is dropped by a cut: those that no longer fit are listed as at risk.", editor.node),
    forecast && adviceCard(shop, schema("CapacityRequest")),
  ];
}

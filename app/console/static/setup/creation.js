// The questions that describe a new shop.

import { Problem, save } from "../core/api.js";
import { today } from "../core/format.js";
import { unusedId } from "../core/naming.js";
import { go } from "../core/navigation.js";
import { chooseResource, resourcePath } from "../core/resource.js";
import { action, form, renaming } from "../forms/form.js";
import { object } from "../forms/schema.js";
import {
  currencyField,
  holidayCode,
  holidayFields,
  isListed,
  rateField,
  timezoneField,
  WEEKDAYS,
} from "../settings/fields.js";
import { centreId, machinesEditor } from "./machines.js";

const CURRENCIES = { US: "USD", GB: "GBP", CA: "CAD", AU: "AUD", NZ: "NZD", CH: "CHF", IN: "INR", MX: "MXN" };

const OWN_FIELDS = [
  [/^calendar\.holidays$/, "week.region"],
  [/^calendar\.timezone$/, "week.timezone"],
  [/^calendar\.working_hours.*/, "week.closes"],
];

/** A shift may run past midnight. */
function hoursBetween(opens, closes) {
  const [from, to] = [opens, closes].map((time) => Number(time.slice(0, 2)) + Number(time.slice(3, 5)) / 60);
  return (to - from + 24) % 24 || 24;
}

function lastMonday() {
  const date = new Date(today());
  date.setUTCDate(date.getUTCDate() - ((date.getUTCDay() + 6) % 7));
  return date.toISOString().slice(0, 10);
}

function plantOf({ routed, rows }, { opens, closes, days }) {
  // Work centres are planned by the day, and a bottleneck by the week.
  const perPeriod = (weekly) => Number((routed ? weekly / days.length : weekly).toFixed(4));
  const capacity = ({
    machines = 1,
    hours = hoursBetween(opens, closes) * days.length,
    overtime = 0,
    overtime_cost,
  }) => ({
    regular: perPeriod(machines * hours),
    overtime: perPeriod(overtime),
    overtime_cost,
  });
  if (!routed) return { capacity: capacity(rows[0]) };
  if (!rows.length) throw Problem.at("machines", "Add a work centre.");
  const centres = new Map();
  rows.forEach((row, index) => {
    const isRepeated = rows.findIndex(({ name }) => name === row.name) < index;
    if (isRepeated) throw Problem.at(`machines.${index}.name`, "Another work centre has this name.");
    centres.set(centreId(row.name, [...centres.keys()]), {
      name: row.name,
      machines: row.machines,
      capacity: capacity(row),
    });
  });
  return { work_centres: Object.fromEntries(centres) };
}

async function create({ week, machines, ...values }) {
  if (!week.days.length) throw Problem.at("week.days", "Tick the days on which you work.");
  const calendar = {
    ...(machines.routed ? { period: "day", periods: 91 } : { period: "week", periods: 26 }),
    start: lastMonday(),
    rolling: true,
    timezone: week.timezone,
    working_days: week.days,
    working_hours: [week.opens, week.closes],
    holidays: holidayCode(week.country, week.region),
  };
  const resource = { ...values, unit: "hour", step: 0.25, replan: true, calendar, ...plantOf(machines, week) };
  const id = await unusedId("/v1/resources", values.name, "shop");
  await save(resourcePath(id), resource).catch(renaming(...OWN_FIELDS));
  chooseResource(id);
  go("#/setup");
  scrollTo(0, 0);
}

export function creationForm() {
  const { region } = new Intl.Locale(navigator.language).maximize();
  const currency = CURRENCIES[region] ?? "EUR";
  const time = { type: "string", format: "time" };
  const days = { type: "array", items: { enum: WEEKDAYS }, label: "Working days" };
  const week = object({ opens: time, closes: time, ...holidayFields(), timezone: timezoneField, days }, [
    "opens",
    "closes",
    "days",
  ]);
  const properties = {
    name: { type: "string", label: "Shop name" },
    currency: currencyField(),
    minimum_margin: rateField({ resource: { currency }, unit: "hour" }),
    week: { ...week, label: "When do you work?" },
    machines: {
      label: "Which machines limit what you can take on?",
      editor: machinesEditor,
      rateUnit: `${currency}/h`,
    },
  };
  const { timeZone: timezone } = Intl.DateTimeFormat().resolvedOptions();
  const usual = {
    opens: "08:00",
    closes: "16:00",
    days: WEEKDAYS.slice(0, 5),
    timezone,
    country: isListed(region) ? region : undefined,
  };
  const { node, read } = form(
    object(properties, Object.keys(properties)),
    { currency, week: usual },
    action("Save and go on", create),
  );
  node.addEventListener("input", () => {
    const unit = `${read().currency}/h`;
    for (const suffix of node.querySelectorAll(".suffix"))
      if (suffix.textContent.endsWith("/h")) suffix.textContent = unit;
  });
  return node;
}

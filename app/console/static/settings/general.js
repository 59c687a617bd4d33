// The shop's name, money and calendar.

import { send } from "../core/api.js";
import { contract } from "../core/contract.js";
import { el } from "../core/dom.js";
import { go } from "../core/navigation.js";
import { action, form, renaming } from "../forms/form.js";
import { pick } from "../forms/schema.js";
import { confirmLoss, toast } from "../ui/dialog.js";
import { actionButton } from "../ui/live.js";
import { actions, card, hint } from "../ui/parts.js";
import { currencyField, holidayCode, holidayFields, rateField, timezoneField } from "./fields.js";
import { holidaysEditor } from "./holidays.js";
import { hoursInput } from "./hours.js";
import { edited, saveShop } from "./saving.js";

const folded = (fields) =>
  Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, { ...field, featured: false }]));

function calendarFields(shop, schema, country) {
  const periods = { label: "Plan ahead for", suffix: `${shop.period}s`, description: null };
  if (!shop.dated) return pick(schema, { periods });
  const fields = pick(schema, {
    working_hours: { featured: true, editor: hoursInput, description: null },
    ...holidayFields(country),
    timezone: timezoneField,
    working_days: { featured: true },
    ...folded({
      periods,
      period: { label: "Plan by", description: "Capacity and the forecast are counted in it, so change them too." },
      start: { label: "First day of the plan", description: null },
      rolling: { label: "Moves on with the date" },
      holiday_categories: { label: "Kinds of holiday", description: "Such as public and catholic." },
    }),
  });
  const description = "When work can run. How much gets done in that time is under Capacity.";
  return { ...fields, label: "Working week", description, moreLabel: "More about the calendar" };
}

function generalFields(shop, schema, country) {
  const plan = shop.routed
    ? { handover: { label: "Between operations", suffix: "days", description: "With 1, the next starts a day later." } }
    : {
        replan: { label: "Moving plan", description: "Booked work may shift to make room, and keeps its due date." },
        method: { label: "Calculation", description: "Only for a plan that does not move." },
      };
  const fields = pick(schema, {
    name: { featured: true, label: "Shop name" },
    currency: currencyField(shop.resource.currency),
    minimum_margin: rateField(shop),
    calendar: { description: null, ...calendarFields(shop, schema.properties.calendar, country) },
    ...folded({
      progress: { label: "Work counts as done", optionLabels: ["As time passes", "When reported"], description: null },
      ...plan,
      unit: { label: "Work is counted in", description: "Such as hour or tonne." },
      step: { label: "Round work up to", suffix: shop.units, description: null },
      max_lead_time: { label: "Longest lead time", suffix: `${shop.period}s`, description: null },
      interest_rate: { description: `For one ${shop.period}: 0.001 is 0.1%.` },
    }),
  });
  return { ...fields, moreLabel: "For experts" };
}

function deletionCard(shop) {
  const outlet = el("div.stack");
  const consequence = "Its orders, open ones included, and its history are deleted with it. This cannot be undone.";
  async function remove() {
    if (!(await confirmLoss(`Delete ${shop.title}?`, consequence, "Delete"))) return;
    await send("DELETE", `${shop.path}?force=true`);
    toast(`${shop.title} is deleted.`);
    go("#/setup");
  }
  return card("Delete this shop", consequence, actions(actionButton("Delete…", outlet, remove, "danger")), outlet);
}

export async function settingsTab(shop) {
  const [, country, region] = shop.resource.calendar.holidays?.match(/^([^-]+)-?(.+)?$/) ?? [];
  const fields = generalFields(shop, (await contract()).schema("Resource"), country);
  function store({ calendar: { country, region, ...values }, ...rest }) {
    const calendar = edited(shop.resource.calendar, fields.properties.calendar, values);
    const body = {
      ...edited(shop.resource, fields, rest),
      calendar: { ...calendar, holidays: holidayCode(country, region) },
    };
    return saveShop(shop, null, body).catch(renaming([/^calendar\.holidays$/, "calendar.region"]));
  }
  const shown = { ...shop.resource, calendar: { ...shop.resource.calendar, country, region } };
  const editor = form(fields, shown, action("Save settings", store));
  return [
    card("Your shop", null, editor.node, hint(`Other programs know it as “${shop.resource.id}”.`)),
    shop.dated && card("Holidays", "The working days that are closed in the next twelve months.", holidaysEditor(shop)),
    deletionCard(shop),
  ];
}

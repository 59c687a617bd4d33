// The resource's name, money and calendar.

import { send } from "../core/api.js";
import { contract } from "../core/contract.js";
import { el } from "../core/dom.js";
import { today } from "../core/format.js";
import { go } from "../core/navigation.js";
import { action, form } from "../forms/form.js";
import { pick } from "../forms/schema.js";
import { confirmLoss, toast } from "../ui/dialog.js";
import { actionButton } from "../ui/live.js";
import { actions, card } from "../ui/parts.js";
import { hoursInput } from "./hours.js";
import { saveShop } from "./saving.js";

/** The fields that describe a resource, apart from its capacity and its forecast. */
export function settingFields(schema) {
  const calendar = pick(schema.properties.calendar, {
    period: { label: "Plan by", featured: true, emptyLabel: "Numbered periods, no dates" },
    periods: { label: "Periods ahead", description: "How far the plan reaches." },
    timezone: { featured: true, suggestions: Intl.supportedValuesOf("timeZone") },
    holidays: { featured: true, label: "Public holidays", description: "Such as US, or DE-BY for a region." },
    working_days: { featured: false },
    working_hours: { featured: false, editor: hoursInput, description: null },
    start: { featured: false, description: "The first day of period 1. By default, that of the current one." },
    rolling: { featured: false, description: "The plan moves on with the date." },
    holiday_categories: { description: "The kinds of holiday that are closed, such as public and catholic." },
    closed: { label: "Closed days" },
    open: { label: "Extra working days" },
  });
  return {
    name: { featured: true, description: "The machine, line or team that limits your output." },
    unit: { featured: true, description: "What its work is counted in." },
    currency: { featured: true, suggestions: Intl.supportedValuesOf("currency"), description: "Such as EUR or USD." },
    calendar: { ...calendar, description: null },
    replan: {
      featured: true,
      label: "Moving plan",
      description: "Booked work may shift to make room, and keeps its due date. Unticked, it stays as booked.",
    },
    progress: {
      label: "Work counts as done",
      optionLabels: ["As time passes", "When reported"],
      description: "Reports need a moving plan, and are sent through the API.",
    },
    minimum_margin: { description: "The least that each unit of work must earn, after variable cost and overtime." },
    step: { featured: false },
    interest_rate: {},
    max_lead_time: {},
    method: {},
  };
}

function startOfCurrent(period) {
  const date = new Date(today());
  if (period === "week") date.setUTCDate(date.getUTCDate() - ((date.getUTCDay() + 6) % 7));
  if (period === "month") date.setUTCDate(1);
  return date.toISOString().slice(0, 10);
}

/** The form's values as the API takes them: a calendar has either a start or nothing but its length. */
export function completed({ calendar, currency, ...values }) {
  const dated = calendar.period && { start: startOfCurrent(calendar.period), ...calendar };
  return { ...values, currency: currency?.toUpperCase(), calendar: dated || { periods: calendar.periods } };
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
  return card("Delete this resource", consequence, actions(actionButton("Delete…", outlet, remove, "danger")), outlet);
}

export async function settingsTab(shop) {
  const schema = (await contract()).schema("Resource");
  const { capacity, work_centres, handover, forecast, win_curve } = shop.resource;
  const kept = { capacity, work_centres, handover, forecast, win_curve };
  const store = (values) => saveShop(shop, null, { ...completed(values), ...kept });
  const fields = settingFields(schema);
  if (shop.routed) {
    // Work centres always have a moving plan.
    delete fields.replan;
    fields.name.description = "What you call the shop.";
  }
  const editor = form(pick(schema, fields), shop.resource, action("Save settings", store));
  return [card("Settings", `Programs know this resource as “${shop.resource.id}”.`, editor.node), deletionCard(shop)];
}

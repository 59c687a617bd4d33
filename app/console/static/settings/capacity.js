// How much the machines can do: one bottleneck, or each work centre.

import { Problem, send } from "../core/api.js";
import { contract } from "../core/contract.js";
import { el } from "../core/dom.js";
import { capitalised, counted } from "../core/format.js";
import { refresh } from "../core/navigation.js";
import { action, form, renaming } from "../forms/form.js";
import { adapt, object, pick } from "../forms/schema.js";
import { centreId } from "../setup/machines.js";
import { confirmLoss, toast } from "../ui/dialog.js";
import { card, folded, hint } from "../ui/parts.js";
import { adviceCard } from "./advice.js";
import { amountField, machinesField, rateField, rateUnit } from "./fields.js";
import { hoursInput } from "./hours.js";
import { edited, saveShop } from "./saving.js";

const NO_ORDER_DROPPED = "A cut drops no order: those that no longer fit are listed as at risk.";

const scaled = (amount, factor) =>
  Array.isArray(amount) ? amount.map((each) => scaled(each, factor)) : Number((amount * factor).toFixed(4));

/** An amount that already differs from period to period is edited as a list. */
function capacityFields(shop, schema, capacity, regular) {
  const amount = (name, label, suffix, description) =>
    Array.isArray(capacity[name])
      ? { label, suffix, description, featured: true }
      : amountField(label, suffix, { description });
  const perPeriod = `${capitalised(shop.units)} a ${shop.period}`;
  const exceptions = {
    label: "Breakdowns and extra shifts",
    featured: true,
    addLabel: "Add dates",
    wraps: true,
    description: `Other ${shop.units} a ${shop.period} between two dates, for all machines together. 0 is a standstill.`,
    items: adapt(schema.properties.exceptions.items, {
      to: { description: null },
      regular: { label: perPeriod },
    }),
  };
  return pick(schema, {
    regular: amount("regular", perPeriod, shop.units, regular),
    overtime: amount("overtime", `Overtime a ${shop.period}`, shop.units, "At most, on all machines together."),
    overtime_cost: amount("overtime_cost", "Overtime costs extra", rateUnit(shop)),
    bookable_share: {
      label: "Share to promise",
      featured: false,
      description: "0.9 keeps a tenth for the unforeseen.",
    },
    ...(shop.dated && { exceptions }),
  });
}

function bottleneckCard(shop, schema) {
  const { capacity, calendar, forecast } = shop.resource;
  const fields = capacityFields(shop, schema("Capacity"), capacity, "On all machines together, without overtime.");
  const store = (values) => saveShop(shop, "capacity", edited(capacity, fields, values));

  async function split({ name, machines }) {
    const loss = "The forecast names no work centres, so it is dropped. You can make a new one afterwards.";
    if (forecast && !(await confirmLoss("Change to work centres?", loss, "Change"))) return;
    const centres = { [centreId(name, [])]: { name, machines, capacity } };
    await saveShop(shop, null, {
      ...shop.resource,
      capacity: null,
      forecast: null,
      replan: true,
      work_centres: centres,
    });
  }
  const first = object({ name: { type: "string", label: "Name of this machine" }, machines: machinesField }, ["name"]);
  const splitting = folded(
    "Plan several work centres instead",
    hint("The bottleneck becomes the first, and you then add the others. This needs a book without open orders."),
    form(first, { machines: 1 }, action("Change to work centres", split, "")).node,
  );
  const editor = form(fields, capacity, action("Save capacity", store));
  return card("Your bottleneck", NO_ORDER_DROPPED, editor.node, calendar.period !== "month" && splitting);
}

/** Without an `id`, the form adds a work centre. */
function centreForm(shop, schema, id) {
  const centres = shop.resource.work_centres;
  const { capacity = {}, ...centre } = centres[id] ?? { machines: 1 };
  const own = schema("WorkCentre").properties;
  const amounts = capacityFields(shop, schema("Capacity"), capacity, "On each machine, without overtime.");
  const properties = {
    name: { type: "string" },
    machines: machinesField,
    ...amounts.properties,
    minimum_margin: { ...rateField(shop), label: "Its own rate", description: "If it differs from the shop rate." },
    ...(shop.dated && {
      working_hours: { label: "Its own working hours", editor: hoursInput },
      closed: { ...own.closed, label: "Days when it alone is closed", description: null, addLabel: "Add a day" },
    }),
  };
  const fields = object(properties, ["name", "machines", "regular"]);
  const shown = { ...centre, ...capacity, name: centre.name ?? id };
  if (id) shown.regular = scaled(capacity.regular, 1 / centre.machines);
  const route = (key) => `work-centres/${encodeURIComponent(key)}`;

  async function store({ name, machines, minimum_margin, working_hours, closed, ...values }) {
    const isTaken = Object.keys(centres).some((other) => other !== id && shop.centreName(other) === name);
    if (isTaken) throw Problem.at("name", "Another work centre has this name.");
    const isSame = machines === centre.machines && String(values.regular) === String(shown.regular);
    const regular = isSame ? capacity.regular : scaled(values.regular, machines);
    const body = edited(centre, fields, { name, machines, minimum_margin, working_hours, closed });
    body.capacity = edited(capacity, amounts, { ...values, regular });
    await saveShop(shop, route(id ?? centreId(name, Object.keys(centres))), body).catch(renaming([/^capacity\./, ""]));
  }

  async function remove() {
    if (!(await confirmLoss(`Remove ${shown.name}?`, "No more work can be planned there.", "Remove"))) return;
    await send("DELETE", `${shop.path}/${route(id)}`, undefined, { Prefer: "respond-async" });
    toast(`${shown.name} is removed.`);
    refresh();
  }

  const saving = action(id ? "Save work centre" : "Add work centre", store);
  return form(fields, shown, saving, id && action("Remove…", remove, "danger")).node;
}

function centresCard(shop, schema) {
  const inWords = (amount) => (Array.isArray(amount) ? `varying ${shop.units}` : shop.work(amount));
  function entry([id, { machines, capacity }]) {
    const facts = [
      counted(machines, "machine"),
      `${inWords(capacity.regular)} a ${shop.period}${machines > 1 ? " in all" : ""}`,
      capacity.overtime !== 0 && `${inWords(capacity.overtime)} of overtime`,
    ];
    const summary = [el("strong", shop.centreName(id)), " ", el("span.hint", facts.filter(Boolean).join(" · "))];
    return folded(summary, centreForm(shop, schema, id));
  }
  const entries = Object.entries(shop.resource.work_centres).map(entry);
  const adding = folded("Add a work centre", centreForm(shop, schema));
  return card("Work centres", `Open one to change it. ${NO_ORDER_DROPPED}`, el("div.centre-list", entries, adding));
}

export async function capacityTab(shop) {
  const { schema } = await contract();
  return [
    (shop.routed ? centresCard : bottleneckCard)(shop, schema),
    shop.resource.forecast && adviceCard(shop, schema("CapacityRequest")),
  ];
}

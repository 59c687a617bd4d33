// Changing an order. Only what was edited is sent, since new terms are decided again and a new customer's name is not.

import { Problem, send } from "../core/api.js";
import { el, fill } from "../core/dom.js";
import { refresh } from "../core/navigation.js";
import { action, form } from "../forms/form.js";
import { object } from "../forms/schema.js";
import { whyNot } from "../quote/offers.js";
import { deadlineField, LABEL_FIELDS, moneyField, storedParts, workFields } from "../quote/work.js";
import { toast } from "../ui/dialog.js";
import { actionButton } from "../ui/live.js";
import { card, notice } from "../ui/parts.js";
import { orderPath } from "./list.js";

const ADVICE = {
  booked: "New terms are checked against the book. If they are declined, the order stands as it was.",
  held: "New terms are checked against the book. It stays a hold.",
  declined: "New terms are decided afresh, and if they are taken the order is booked.",
  expired: "New terms are decided afresh.",
};

/** Lines that mix parts and typed operations have no form here. */
async function workOf(shop, { lines }) {
  if (!lines) return workFields(shop, "workload");
  if (lines.length === 1) return lines[0].part ? { quantity: { type: "number" } } : workFields(shop, "operations");
  if (!lines.every(({ part }) => part)) return {};
  const description = "Changing a line takes up the parts' present routings and costs.";
  return { lines: { ...workFields(shop, "lines", await storedParts(shop)).lines, description } };
}

async function schemaFor(shop, order) {
  if (!ADVICE[order.status]) return object(LABEL_FIELDS);
  const work = await workOf(shop, order);
  // The date of an overdue order lies in the past, and must not block other changes.
  const deadline = shop.dated
    ? { due_date: { type: "string", format: "date", featured: true } }
    : { lead_time: { ...deadlineField(shop).lead_time, label: "New lead time", featured: true } };
  const properties = {
    ...deadline,
    ...work,
    price: moneyField(shop, "For the whole order."),
    variable_cost: moneyField(shop, work.quantity && "Left as it is, it follows the quantity."),
    ...LABEL_FIELDS,
    earliest_start: shop.dated ? { type: "string", format: "date" } : { type: "integer", suffix: "period" },
  };
  return object(properties, [...Object.keys(work), order.due_date && "due_date"]);
}

function valuesOf(order) {
  const operations = order.operations?.map((each) => ({ ...each, workload: each.workload || null }));
  const start = order.earliest_start?.slice?.(0, 10) ?? order.earliest_start;
  const values = { ...order, operations, quantity: order.lines?.[0].quantity, earliest_start: start };
  return JSON.parse(JSON.stringify(values), (_, value) => value ?? undefined);
}

function differences(before, after) {
  const names = Object.keys({ ...before, ...after });
  const changed = names.filter((name) => JSON.stringify(before[name]) !== JSON.stringify(after[name]));
  return Object.fromEntries(changed.map((name) => [name, after[name] ?? (name === "variable_cost" ? 0 : null)]));
}

function refusal(shop, quote, price) {
  const later = quote.counter_offers.find(({ kind }) => kind !== "price");
  const when = later && (shop.dated ? `by ${shop.when(later.due_date)}` : `with a lead time of ${later.lead_time}`);
  const way = later && (later.kind === "date" ? ` It would be taken ${when}.` : ` It would fit ${when}.`);
  return [el("strong", "Not changed. "), whyNot(shop, quote, price), way];
}

export async function editCard(shop, order, firstTag, onDeclined) {
  const outcome = el("div.stack", { tabindex: -1 });
  let etag = firstTag;

  async function amend(changes) {
    const response = await send("PATCH", orderPath(shop, order.id), changes, { "If-Match": etag });
    const { amended, amendment: quote } = await response.json();
    if (amended) {
      toast(`${order.id} is changed.`);
      return refresh();
    }
    etag = response.headers.get("ETag");
    const insist = () => amend({ ...changes, force: true });
    const anyway = quote.reason === "below_threshold" && actionButton("Change anyway", outcome, insist);
    fill(outcome, notice("warn", refusal(shop, quote, changes.price ?? order.price), anyway)).focus();
    onDeclined();
  }

  async function save(values) {
    const changes = differences(before, values);
    if (!Object.keys(changes).length) throw new Problem({ code: "cancelled", detail: "Nothing has been changed." });
    await amend(changes);
  }

  const editing = form(await schemaFor(shop, order), valuesOf(order), action("Save changes", save));
  const before = editing.read();
  editing.node.addEventListener("input", () => fill(outcome));
  return card("Change the order", ADVICE[order.status], el("div.request", editing.node), outcome);
}

// The request for quote: one form for each way to describe the work, with the other terms carried across.

import { el, fill, newId } from "../core/dom.js";
import { action, form } from "../forms/form.js";
import { object } from "../forms/schema.js";
import { hint } from "../ui/parts.js";
import { dateField, deadlineField, LABEL_FIELDS, moneyField, workFields } from "./work.js";

const KINDS = { part: "A part", lines: "Several lines", operations: "Operations" };

/** The last RFQ of each resource, so that a look at another screen does not lose it. */
const drafts = new Map();

function schemaFor(shop, kind, parts) {
  const needed = { ...workFields(shop, kind, parts), ...deadlineField(shop) };
  const cost = ["part", "lines"].includes(kind)
    ? moneyField(shop, "For the whole order, if not as stored.")
    : { ...moneyField(shop, "Material and other costs of this order."), default: 0 };
  const start = shop.dated ? dateField(shop) : { type: "integer", suffix: "period" };
  const unbroken = "Untick if the work must run without a break.";
  const properties = {
    ...needed,
    // It fills the place beside the date, so that the price and the cost share a row.
    ...(kind !== "workload" && { customer: LABEL_FIELDS.customer }),
    price: moneyField(shop, "For the whole order, if you have one yet."),
    variable_cost: cost,
    ...LABEL_FIELDS,
    earliest_start: { ...start, description: "If the work must wait." },
    ...(!shop.routed && { splittable: { type: "boolean", default: true, description: unbroken } }),
  };
  return object(properties, Object.keys(needed));
}

function kindChoice(chosen, onChoose) {
  const name = newId();
  const option = ([kind, text]) =>
    el("label", el("input", { type: "radio", name, checked: kind === chosen, onchange: () => onChoose(kind) }), text);
  return el("div.kinds", { role: "radiogroup", "aria-label": "What to quote" }, Object.entries(KINDS).map(option));
}

function blankDraft(shop, parts) {
  if (!shop.routed) return { kind: "workload", values: {} };
  const operations = [{ work_centre: Object.keys(shop.resource.work_centres)[0] }];
  return { kind: parts.length ? "part" : "operations", values: { lines: [{}, {}], operations } };
}

/** Like a form, with `change(values)` to alter some of its terms. */
export function requestForm(shop, parts, ask) {
  const key = `${shop.resource.id}/${shop.routed}`;
  const draft = drafts.get(key) ?? drafts.set(key, blankDraft(shop, parts)).get(key);
  const holder = el("div");
  let schema = null;
  let current = null;

  function draw() {
    schema = schemaFor(shop, draft.kind, parts);
    current = form(schema, draft.values, action("Quote", ask));
    // A form puts its tables last, but the work is what a clerk reads off an enquiry first.
    const rows = current.node.querySelector(".fields > .group");
    rows?.parentNode.prepend(rows);
    fill(holder, current.node).dispatchEvent(new Event("input", { bubbles: true }));
  }

  function remember() {
    const values = current.read();
    for (const name of Object.keys(schema.properties)) draft.values[name] = values[name];
  }

  function change(values) {
    Object.assign(draft.values, values);
    draw();
  }

  function choose(kind) {
    draft.kind = kind;
    draw();
  }

  holder.addEventListener("input", remember);
  draw();
  const toParts = el(
    "a",
    { href: "#/settings/parts" },
    parts.length ? "Edit the stored parts" : "Store your first part",
  );
  const node = el(
    "div.stack.request",
    shop.routed && kindChoice(draft.kind, choose),
    holder,
    shop.routed && hint(toParts),
  );
  return { node, change, read: () => current.read(), submit: () => current.submit() };
}

// A file of open orders, and what it would change in the book.

import { el } from "../core/dom.js";
import { counted, day, label, number } from "../core/format.js";
import { field } from "../forms/field.js";
import { select } from "../forms/inputs.js";
import { folded, notice } from "../ui/parts.js";
import { table, text } from "../ui/table.js";

const NAMES = { remaining: "Work left", workload: "Work", variable_cost: "Material" };
const MISSING = [
  [undefined, "Keep them booked"],
  ["complete", "They are finished"],
  ["cancel", "They are cancelled"],
];

function changesIn(shop, answer) {
  const formats = {
    due_date: day,
    price: shop.money,
    variable_cost: shop.money,
    remaining: shop.work,
    workload: shop.work,
  };
  function written(name, value) {
    if (value === null) return "none";
    return typeof value === "number" || name === "due_date" ? (formats[name] ?? number)(value) : value;
  }
  const difference = ({ field: name, book, file }) =>
    `${NAMES[name] ?? label(name)}: ${written(name, book)} → ${written(name, file)}`;
  const absent = new Set(answer.missing.map(({ id }) => id));
  const closed =
    (word) =>
    ({ id }) => ({ id, what: absent.has(id) ? `${word}, since it is not in the file` : word });
  const detailed = ({ id, changes }) => ({ id, what: changes.map(difference).join("; ") });
  return {
    taken: [
      ...answer.changed.map(detailed),
      ...answer.completed.map(closed("Finished")),
      ...answer.cancelled.map(closed("Cancelled")),
      ...answer.new.map((id) => ({ id, what: "New" })),
    ],
    kept: answer.kept.map(detailed),
  };
}

function missingChoice({ missing }, options, recheck) {
  const ids = missing.filter(({ imported }) => imported).map(({ id }) => id);
  if (!ids.length) return null;
  const choice = select(MISSING, options.missing);
  choice.control.addEventListener("change", async () => {
    await recheck({ ...options, missing: choice.read() });
    document.querySelector(".missing-orders select")?.focus();
  });
  const listed = `${ids.slice(0, 10).join(", ")}${ids.length > 10 ? ` and ${ids.length - 10} more` : ""}`;
  return el("div.fields.missing-orders", field(choice, "Orders no longer in the file", listed).node);
}

function effects(shop, answer, options, recheck) {
  const { taken, kept } = changesIn(shop, answer);
  const layout = [text("Order", "id"), text("Change", ({ what }) => el("span.wraps", what))];
  const lateLayout = [text("Order", "id"), text("Due", "due_date", day), text("Finished by", "finish_date", day)];
  return [
    taken.length > 0 && [el("h3", "What will change in the book"), table("Changes", layout, taken, 12)],
    kept.length > 0 && folded(`${counted(kept.length, "order")} kept as in the book`, table("Kept", layout, kept)),
    missingChoice(answer, options, recheck),
    answer.late.length > 0 && [
      notice("warn", `${counted(answer.late.length, "order")} cannot be on time, and will be booked as late.`),
      table("Late orders", lateLayout, answer.late, 12),
    ],
  ];
}

const updates = (answer) => answer.changed.length + answer.completed.length + answer.cancelled.length;

export const BACKLOG = {
  route: "orders/import",
  savedAs: "backlog",
  noun: "open orders",
  needs: "It needs an order number, a due date and the hours still to do.",
  fields: [
    "order_id",
    "due_date",
    "workload",
    "remaining",
    "price",
    "variable_cost",
    "customer",
    "description",
    "outcome",
  ],
  // The orders are promised already, so one that is late is shown as such and not refused.
  query: { update: true, allow_late: true },
  effects,
  count: (answer) => answer.booked + updates(answer),
  verb: (answer) => (updates(answer) ? "Bring the book up to date" : `Book ${counted(answer.booked, "order")}`),
  done: () => "The order book is up to date.",
};

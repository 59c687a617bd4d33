// Holding or booking a quoted order. The order number is fixed before the click, so a repeated click books once.

import { Problem, randomHex, send } from "../core/api.js";
import { el, fill } from "../core/dom.js";
import { today } from "../core/format.js";
import { action, form } from "../forms/form.js";
import { object } from "../forms/schema.js";
import { orderAddress, orderPath } from "../orders/list.js";
import { button, link, notice } from "../ui/parts.js";

const HOLDS = { PT4H: "4 hours", P1D: "1 day", P3D: "3 days", P7D: "1 week", P14D: "2 weeks", P30D: "30 days" };
const SCHEMA = object(
  {
    order_id: { type: "string" },
    hold_for: { enum: Object.keys(HOLDS), optionLabels: Object.values(HOLDS), label: "A hold lasts" },
  },
  ["order_id", "hold_for"],
);

/** Each resource's next order number. It outlasts a new quote, so that a booking whose answer was lost is found. */
const nextNumbers = new Map();

function nextNumber({ id, calendar }) {
  const stamp = today(calendar.timezone).replaceAll("-", "").slice(2);
  if (!nextNumbers.get(id)) nextNumbers.set(id, `Q-${stamp}-${randomHex(3).toUpperCase()}`);
  return nextNumbers.get(id);
}

function outcome(shop, order, isNew, requote) {
  const name = el("strong", order.id);
  const is = isNew ? " is" : " was already";
  const taken = (how) => notice("good", [name, `${is} ${how}.`], link("Open the order", orderAddress(order.id)));
  const { status, plan } = order;
  if (status === "booked") {
    // A moving plan promises only the due date.
    const promised = shop.resource.replan ? shop.when(order.due_date, order.due_period) : shop.finish(plan);
    return taken(`booked, to be finished by ${promised}`);
  }
  if (status === "held") return taken(`held until ${shop.instant(order.hold_until)}`);
  const why = isNew ? `: the shop has changed since this quote. ${order.quote.explanation}` : ". Use another number.";
  return notice("warn", [name, `${is} ${status}${why}`], button("Quote again", requote));
}

export function bookingForm(shop, terms, quote, onDecided, requote) {
  const node = el("div", { tabindex: -1 });
  const force = quote.decision === "reject";

  async function place(id, reservation) {
    const response = await send("PUT", orderPath(shop, id), { ...terms, ...reservation, force }).catch((error) => {
      if (error.code === "id_taken") throw Problem.at("order_id", "Another order has this number.");
      throw error;
    });
    nextNumbers.delete(shop.resource.id);
    fill(node, outcome(shop, await response.json(), response.status === 201, requote)).focus();
    onDecided();
  }

  const named = (verb) => (force ? `${verb} anyway` : verb);
  const canBook = terms.price !== undefined;
  const booking = form(
    SCHEMA,
    { order_id: nextNumber(shop.resource), hold_for: "P3D" },
    canBook && action(named("Book"), ({ order_id }) => place(order_id, {}), force ? "" : "primary"),
    action(named("Hold"), ({ order_id, hold_for }) => place(order_id, { hold_for }), canBook ? "" : "primary"),
  );
  booking.node.classList.add("inline");
  booking.node.addEventListener("input", () => nextNumbers.set(shop.resource.id, booking.read().order_id));
  return fill(node, booking.node);
}

// Holding or booking a quoted order. The order number is fixed before the click, so a repeated click books once.

import { Problem, randomHex, send } from "../core/api.js";
import { el, fill } from "../core/dom.js";
import { today } from "../core/format.js";
import { action, form } from "../forms/form.js";
import { object } from "../forms/schema.js";
import { orderPath } from "../shop/orders.js";
import { button, link, notice } from "../ui/parts.js";

const HOLDS = { PT4H: "4 hours", P1D: "1 day", P3D: "3 days", P7D: "1 week", P14D: "2 weeks", P30D: "30 days" };
const SCHEMA = object(
  {
    order_id: { type: "string" },
    hold_for: { enum: Object.keys(HOLDS), optionLabels: Object.values(HOLDS), label: "A hold lasts" },
  },
  ["order_id", "hold_for"],
);

function newNumber({ calendar }) {
  return `Q-${today(calendar.timezone).replaceAll("-", "").slice(2)}-${randomHex(3).toUpperCase()}`;
}

function outcome(shop, order, isNew, requote) {
  const name = el("strong", order.id);
  const is = isNew ? " is" : " was already";
  const toShop = link("See the orders", "#/shop");
  if (order.status === "booked") {
    const finish = shop.when(order.plan.finish_date, order.plan.finish_period);
    return notice("good", [name, `${is} booked, to be finished by ${finish}.`], toShop);
  }
  if (order.status === "held")
    return notice("good", [name, `${is} held until ${shop.instant(order.hold_until)}.`], toShop);
  const why = isNew ? `: the shop has changed since this quote. ${order.quote.explanation}` : ". Use another number.";
  return notice("warn", [name, `${is} ${order.status}${why}`], button("Quote again", requote));
}

export function bookingForm(shop, terms, quote, onDecided, requote) {
  const node = el("div", { tabindex: -1 });
  const force = quote.decision === "reject";

  async function place(id, reservation) {
    const response = await send("PUT", orderPath(shop, id), { ...terms, ...reservation, force }).catch((error) => {
      if (error.code === "id_taken") throw Problem.at("order_id", "Another order has this number.");
      throw error;
    });
    fill(node, outcome(shop, await response.json(), response.status === 201, requote)).focus();
    onDecided();
  }

  const named = (verb) => (force ? `${verb} anyway` : verb);
  const canBook = terms.price !== undefined;
  const booking = form(
    SCHEMA,
    { order_id: newNumber(shop.resource), hold_for: "P3D" },
    canBook && action(named("Book"), ({ order_id }) => place(order_id, {}), force ? "" : "primary"),
    action(named("Hold"), ({ order_id, hold_for }) => place(order_id, { hold_for }), canBook ? "" : "primary"),
  );
  booking.node.classList.add("inline");
  return fill(node, booking.node);
}

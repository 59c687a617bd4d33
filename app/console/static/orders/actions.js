// Confirming and cancelling an order.

import { call } from "../core/api.js";
import { el } from "../core/dom.js";
import { field } from "../forms/field.js";
import { checkbox } from "../forms/inputs.js";
import { whyNot } from "../quote/offers.js";
import { dialog, toast } from "../ui/dialog.js";
import { actionButton } from "../ui/live.js";
import { orderPath } from "./list.js";

export function orderActions(shop, { id, status, price }, outlet, onChanged) {
  async function change(verb, body) {
    const order = await call("POST", `${orderPath(shop, id)}/${verb}`, body);
    const why = order.status === "declined" ? ` ${whyNot(shop, order.quote, order.price)}` : "";
    toast(`${id} is ${order.status}.${why}`);
    onChanged();
  }

  async function confirm() {
    const warning = el("p", "It has no price yet. You can enter one under “Change the order”.");
    if (price !== null || (await dialog(`Book ${id} without a price?`, warning, "Book it")))
      await change("confirm", {});
  }

  async function cancel() {
    const lost = checkbox({}, false);
    const content = [
      el("p", `Its ${shop.units} become free for other orders. This cannot be undone.`),
      field(lost, "The customer went elsewhere", "Forecasts then do not count the order as demand.").node,
    ];
    if (!(await dialog(`Cancel ${id}?`, content, "Cancel the order", "danger"))) return;
    await change("cancel", lost.read() ? { reason: "lost" } : {});
  }

  return [
    ["held", "expired"].includes(status) && actionButton("Confirm order", outlet, confirm, "primary"),
    ["booked", "held", "expired"].includes(status) && actionButton("Cancel order", outlet, cancel, "danger"),
  ];
}

// The clerk's orders: the list, or the one order that the address names.

import { heading, link } from "../ui/parts.js";
import { ordersCard } from "./list.js";
import { orderPage } from "./order.js";

/** An address that was typed by hand may hold a bare %. */
function decoded(part) {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

export function ordersScreen(part, shop) {
  if (part) return orderPage(shop, decoded(part));
  return [heading("Orders", shop.title, link("New quote", "#/quote", "primary")), ordersCard(shop).node];
}

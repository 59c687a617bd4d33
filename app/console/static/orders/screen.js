// The clerk's list of orders.

import { heading } from "../ui/parts.js";
import { ordersCard } from "./list.js";

export function ordersScreen(_, shop) {
  const orders = ordersCard(shop, () => orders.reload());
  return [heading("Orders", shop.title), orders.node];
}

// One order: its terms, its routing and plan, its history, and the form that changes it.

import { getTagged } from "../core/api.js";
import { el } from "../core/dom.js";
import { refresh } from "../core/navigation.js";
import { whyNot } from "../quote/offers.js";
import { planTable, routingCard } from "../quote/routing.js";
import { live } from "../ui/live.js";
import { actions, badge, card, empty, figures, folded, heading, hint, link, notice } from "../ui/parts.js";
import { orderActions } from "./actions.js";
import { editCard } from "./editing.js";
import { historyOf } from "./history.js";
import { isLate, orderPath, partsOf, statusBadge } from "./list.js";

function standing(shop, order) {
  const { status, hold_until: until, quote } = order;
  if (status === "held") return `Reserved until ${shop.instant(until)}.`;
  if (status === "expired") return "The hold has run out. Confirming it decides the order afresh.";
  if (status === "declined") return quote && whyNot(shop, quote, order.price);
  if (status === "cancelled") return order.reason === "lost" ? "The customer went elsewhere." : order.reason;
  return order.forced && quote?.reason === "below_threshold" && "Taken below the lowest price.";
}

function termsCard(shop, order) {
  const { lines, price, plan, quote } = order;
  const pieces = lines?.length === 1 && lines[0].quantity;
  const facts = [
    ["Parts", partsOf(order)],
    ["Description", order.description],
    ["Reference", order.reference],
    ["Variable cost", shop.money(order.variable_cost)],
    ["Lowest price when decided", quote?.plan && shop.lowestPrice(quote.threshold)],
  ].filter(([, value]) => value);
  const note = standing(shop, order);
  return el(
    "section.card.stack",
    { "aria-label": "Terms" },
    actions(statusBadge(order), isLate(order) && badge("Late", "bad"), note && hint(note)),
    figures([
      ["Due", shop.when(order.due_date, order.due_period), String],
      plan && ["Planned finish", plan, shop.finish],
      ["Price", price, shop.money, pieces && price !== null && `${shop.money(price / pieces)} a piece`],
      ["Work", order.workload, shop.work, order.done > 0 && `${shop.work(order.done)} done`],
    ]),
    el(
      "dl.facts",
      facts.map(([name, value]) => [el("dt", name), el("dd", value)]),
    ),
  );
}

function planCard(shop, { operations, plan, lines }) {
  const byPeriod = plan?.allocation.length > 0 && planTable(shop, plan);
  if (!operations) return byPeriod && card("Plan", null, byPeriod);
  const planned = operations.map((each, index) => ({ ...plan?.operations[index], ...each }));
  return routingCard(shop, planned, lines, byPeriod && folded(`The plan by ${shop.period}`, byPeriod));
}

export async function orderPage(shop, id) {
  const back = link("All orders", "#/orders");
  const [order, etag] = await getTagged(orderPath(shop, id)).catch((error) => {
    if (error.status !== 404) throw error;
    return [];
  });
  if (!order)
    return [heading(id, shop.title), empty("No such order", "This shop has no order with that number.", back)];
  const outlet = el("div.stack");
  const history = live(() => historyOf(shop, id));
  const late = isLate(order) && notice("warn", "As the plan stands, it is late.", link("To the shop floor", "#/shop"));
  const details = el("div.stack", termsCard(shop, order), planCard(shop, order), card("History", null, history.node));
  return [
    heading(id, order.customer ?? shop.title, back, orderActions(shop, order, outlet, refresh)),
    outlet,
    late,
    el("div.order", details, await editCard(shop, order, etag, () => history.load())),
  ];
}

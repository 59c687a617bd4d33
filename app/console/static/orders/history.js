// What has happened to an order, from the event feed.

import { get } from "../core/api.js";
import { el } from "../core/dom.js";
import { day, label, number, shown } from "../core/format.js";
import { whyNot } from "../quote/offers.js";
import { hint } from "../ui/parts.js";
import { partsOf } from "./list.js";

const PAGE = 1000;
const TITLES = {
  amended: "Changed",
  amendment_declined: "Change declined",
  expired: "Hold ran out",
  progressed: "Progress reported",
  at_risk: "Running late",
  recovered: "On time again",
};

const described = (shop, order) => ({
  Due: shop.when(order.due_date, order.due_period),
  Price: shown(order.price, shop.money),
  Parts: partsOf(order),
  Work: shop.work(order.workload),
  "Variable cost": shop.money(order.variable_cost),
  "Earliest start": shown(order.earliest_start, (start) => (typeof start === "string" ? day(start) : number(start))),
  Customer: order.customer,
  Reference: order.reference,
  Description: order.description,
});

function details(shop, kind, order, before) {
  if (kind === "amendment_declined") return [whyNot(shop, order.amendment, order.asked.price ?? order.price)];
  if (kind === "progressed") return [`${shop.work(order.done)} done, ${shop.work(order.remaining)} to do.`];
  const now = described(shop, order);
  if (!before) return [`${now.Work}, due ${now.Due}${order.price === null ? "" : `, for ${now.Price}`}.`];
  const changed = Object.entries(described(shop, before)).filter(([name, was]) => was !== now[name]);
  return changed.map(([name, was]) => `${name}: ${was || "–"} → ${now[name] || "–"}`);
}

export async function historyOf(shop, id) {
  const query = new URLSearchParams({ resource: shop.resource.id, order: id, limit: PAGE });
  const events = [];
  for (let page = null; !page || page.items.length === PAGE;) {
    page = await get(`/v1/events?${query}&after=${page?.next ?? 0}`);
    events.push(...page.items);
  }
  function entry({ type, at, actor, data }, index) {
    const kind = type.replace("order.", "");
    const by = ["local", "system"].includes(actor) ? "" : ` · ${actor}`;
    const lines = details(shop, kind, data, events[index - 1]?.data).map((text) => el("p", text));
    return el("li", el("p", el("strong", TITLES[kind] ?? label(kind)), el("span.hint", shop.instant(at), by)), lines);
  }
  return events.length
    ? el("ol.history", { "aria-label": "History" }, events.map(entry).reverse())
    : hint("None is kept.");
}

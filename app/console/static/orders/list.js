// The order list. The server searches, sorts and pages, so the page holds few rows however long the book is.

import { get, send } from "../core/api.js";
import { el } from "../core/dom.js";
import { capitalised, number } from "../core/format.js";
import { field } from "../forms/field.js";
import { select, textBox } from "../forms/inputs.js";
import { actionButton, live } from "../ui/live.js";
import { actions, badge, button, download, empty, hint, link } from "../ui/parts.js";
import { figure, table, text } from "../ui/table.js";

const PAGE = 50;
const TYPING_MILLISECONDS = 250;
const TONES = {
  booked: "good",
  held: "info",
  completed: "plain",
  expired: "warn",
  declined: "plain",
  cancelled: "plain",
};
const OPEN = "status=booked&status=held";
const FILTERS = [
  [OPEN, "Booked and held"],
  ...Object.keys(TONES).map((status) => [`status=${status}`, capitalised(status)]),
  ["", "All"],
];
const SORTS = [
  ["newest_first=true", "Newest first"],
  ["sort=due", "Due soonest"],
  ["sort=-due", "Due latest"],
  ["sort=customer", "Customer"],
  ["sort=id", "Order number"],
  ["sort=-price", "Highest price"],
  ["sort=price", "Smallest price"],
  ["sort=-workload", "Most work"],
];

/** Each resource's search and page, to come back to after opening an order. */
const views = new Map();

export const orderPath = (shop, id) => `${shop.path}/orders/${encodeURIComponent(id)}`;

export const orderAddress = (id) => `#/orders/${encodeURIComponent(id)}`;

export const orderName = (order) => el("span.wraps", order.id);

export const orderLink = ({ id }) => el("a.wraps", { href: orderAddress(id) }, id);

export const statusBadge = ({ status }) => badge(capitalised(status), TONES[status]);

export const partsOf = ({ lines }) =>
  (lines ?? []).flatMap(({ part, quantity }) => (part ? `${number(quantity)} × ${part}` : [])).join(", ");

export const isLate = ({ status, plan, due_date: date, due_period: period }) =>
  status === "booked" &&
  Boolean(plan) &&
  (plan.finish_period === null || (date && plan.finish_date ? plan.finish_date > date : plan.finish_period > period));

function orderTable(shop, orders) {
  const job = (order) => [partsOf(order), order.description].filter(Boolean).join(" · ");
  const layout = [
    text("Order", orderLink),
    text("Customer and job", (order) =>
      el("div.order-job", order.customer && el("p", order.customer), hint(job(order))),
    ),
    text("Status", (order) => actions(statusBadge(order), isLate(order) && badge("Late", "bad"))),
    figure(capitalised(shop.units), "workload"),
    figure("Price", "price", shop.money),
    text("Due", (order) => shop.when(order.due_date, order.due_period)),
    text("Planned finish", ({ plan }) => plan && shop.finish(plan)),
  ];
  return table("Orders", layout, orders, Infinity);
}

export function ordersCard(shop) {
  const { id } = shop.resource;
  const view = views.get(id) ?? views.set(id, { search: "", filter: OPEN, sort: SORTS[0][0], cursors: [] }).get(id);
  const [search, filter, sort] = [
    textBox({}, view.search, String, {
      type: "search",
      maxlength: 200,
      placeholder: "Order, customer, part or reference",
    }),
    select(FILTERS, view.filter),
    select(SORTS, view.sort),
  ];
  const outlet = el("div.stack");
  const shownRows = el("p.hint", { role: "status" });
  let typing = null;

  const query = () =>
    [view.filter, view.sort, view.search && `search=${encodeURIComponent(view.search)}`].filter(Boolean).join("&");

  function look() {
    clearTimeout(typing);
    const words = (search.read() ?? "").replace(/\s/g, " ");
    Object.assign(view, { search: words, filter: filter.read(), sort: sort.read(), cursors: [] });
    list.load();
  }

  function lookEverywhere() {
    filter.control.selectedIndex = FILTERS.length - 1;
    search.control.focus();
    look();
  }

  async function turnTo(cursors) {
    view.cursors = cursors;
    await list.load();
    list.node.querySelector("a")?.focus();
  }

  function nothing() {
    const wider = view.filter && button("Look in all orders", lookEverywhere);
    if (view.search) return empty("No order matches", "Every word must occur in the order.", wider || null);
    return empty("No orders here", "Orders appear once you hold or book them.", link("Quote one", "#/quote"));
  }

  async function page() {
    const [{ cursors }, asked] = [view, query()];
    const after = cursors.length ? `&after=${cursors.at(-1)}` : "";
    const { items, next } = await get(`${shop.path}/orders?${asked}&limit=${PAGE}${after}`);
    if (!items.length && cursors.length) {
      view.cursors = cursors.slice(0, -1);
      return page();
    }
    const before = cursors.length * PAGE;
    const range = items.length ? `Orders ${number(before + 1)} to ${number(before + items.length)}` : "";
    if (asked === query()) shownRows.textContent = range;
    if (!items.length) return nothing();
    const pager = actions(
      cursors.length > 0 && button("Previous page", () => turnTo(cursors.slice(0, -1))),
      next && button("Next page", () => turnTo([...cursors, next])),
    );
    return [orderTable(shop, items), pager];
  }

  async function exportAll() {
    const response = await send("GET", `${shop.path}/orders?${query()}`, undefined, { Accept: "text/csv" });
    download(await response.blob(), `${id}-orders.csv`);
  }

  const list = live(() => page());
  search.control.addEventListener("input", () => {
    clearTimeout(typing);
    typing = setTimeout(look, TYPING_MILLISECONDS);
  });
  for (const { control } of [filter, sort]) control.addEventListener("change", look);
  const tools = el(
    "div.finder",
    { role: "search" },
    field(search, "Search").node,
    field(filter, "Orders to show").node,
    field(sort, "Sort by").node,
  );
  const foot = el("div.list-foot", shownRows, actionButton("Download as CSV", outlet, exportAll, "small"));
  return { node: el("section.card.stack.order-list", tools, list.node, foot, outlet) };
}

// The order list, with confirm and cancel.

import { call, get, send } from "../core/api.js";
import { el } from "../core/dom.js";
import { capitalised } from "../core/format.js";
import { field } from "../forms/field.js";
import { checkbox, select } from "../forms/inputs.js";
import { dialog, toast } from "../ui/dialog.js";
import { actionButton, live } from "../ui/live.js";
import { actions, badge, card, download, empty, hint, link } from "../ui/parts.js";
import { figure, table, text } from "../ui/table.js";

const PAGE = 50;
const TONES = {
  booked: "good",
  held: "info",
  completed: "plain",
  expired: "warn",
  declined: "plain",
  cancelled: "plain",
};
const FILTERS = [
  [["booked", "held"], "Booked and held"],
  ...Object.keys(TONES).map((status) => [[status], capitalised(status)]),
  [[], "All"],
];

export const orderPath = (shop, id) => `${shop.path}/orders/${encodeURIComponent(id)}`;

export const orderName = (order) => el("span.wraps", order.id);

export const statusBadge = ({ status }) => badge(capitalised(status), TONES[status]);

export function orderActions(shop, { id, status }, outlet, onChanged) {
  async function change(verb, body) {
    const order = await call("POST", `${orderPath(shop, id)}/${verb}`, body);
    toast(order.status === "declined" ? `${id} is declined. ${order.quote.explanation}` : `${id} is ${order.status}.`);
    onChanged();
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

  const offer = (verb, work) =>
    Object.assign(actionButton(verb, outlet, work, "small"), { ariaLabel: `${verb} ${id}` });
  return actions(
    ["held", "expired"].includes(status) && offer("Confirm", () => change("confirm", {})),
    ["booked", "held"].includes(status) && offer("Cancel", cancel),
  );
}

function orderTable(shop, orders, outlet, onChanged) {
  const note = (order) =>
    (order.status === "held" && `until ${shop.instant(order.hold_until)}`) ||
    (order.forced && (order.quote?.reason === "below_threshold" ? "below the lowest price" : "booked regardless"));
  const layout = [
    text("Order", orderName),
    text("Status", (order) => actions(statusBadge(order), note(order) && hint(note(order)))),
    figure(capitalised(shop.units), "workload"),
    figure("Price", "price", shop.money),
    text("Due", (order) => shop.when(order.due_date, order.due_period)),
    text("Finished by", ({ plan }) => plan && shop.finish(plan)),
    text("", (order) => orderActions(shop, order, outlet, onChanged)),
  ];
  return table("Orders", layout, orders, Infinity);
}

export function ordersCard(shop, onChanged) {
  const outlet = el("div.stack");
  const filter = select(FILTERS);
  const query = () => ["newest_first=true", ...filter.read().map((status) => `status=${status}`)].join("&");

  async function page(before = [], cursor = null) {
    const { items, next } = await get(
      `${shop.path}/orders?${query()}&limit=${PAGE}${cursor ? `&after=${cursor}` : ""}`,
    );
    const orders = [...before, ...items];
    if (!orders.length) {
      return empty("No orders here", "Orders appear once you hold or book them.", link("Quote one", "#/quote"));
    }
    const older = next && actionButton("Show older orders", outlet, () => list.load(() => page(orders, next)), "small");
    return [orderTable(shop, orders, outlet, onChanged), actions(older)];
  }

  async function exportAll() {
    const response = await send("GET", `${shop.path}/orders?${query()}`, undefined, { Accept: "text/csv" });
    download(await response.blob(), `${shop.resource.id}-orders.csv`);
  }

  const list = live(() => page());
  filter.control.ariaLabel = "Orders to show";
  filter.control.addEventListener("change", () => list.load());
  const tools = actions(filter.node, actionButton("Download as CSV", outlet, exportAll));
  return { node: card("Orders", null, tools, outlet, list.node), reload: () => list.load() };
}

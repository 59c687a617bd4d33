// The parts that a shop quotes by number: find, add, change and delete.

import { get, getTagged, Problem, send } from "../core/api.js";
import { el, fill } from "../core/dom.js";
import { counted } from "../core/format.js";
import { field } from "../forms/field.js";
import { action, form } from "../forms/form.js";
import { textInput } from "../forms/inputs.js";
import { object } from "../forms/schema.js";
import { confirmLoss, toast } from "../ui/dialog.js";
import { actionButton, live } from "../ui/live.js";
import { actions, button, card, empty, hint, link } from "../ui/parts.js";
import { figure, table, text } from "../ui/table.js";
import { routingEditor, waitUnit } from "./routing.js";

const SHOWN = 50;

const find = (shop, search, limit) =>
  get(`${shop.path}/parts?${new URLSearchParams({ limit, ...(search && { search }) })}`);

function partPath(shop, id) {
  // A browser would resolve these to the address of the list, or of the shop itself.
  if (id === "." || id === "..") throw Problem.at("id", "A part number needs more than full stops.");
  return `${shop.path}/parts/${encodeURIComponent(id)}`;
}

/** `part` and `etag` are absent for a new one. */
function partCard(shop, close, part, etag) {
  const fields = {
    ...(!part && { id: { type: "string", label: "Part number" } }),
    name: { type: "string", label: "Description" },
    variable_cost: {
      type: "number",
      label: "Material and bought-in cost",
      suffix: `${shop.resource.currency ?? ""} a piece`,
    },
    operations: {
      label: "Routing",
      description: "In the order in which the steps run. An outside step, such as plating, takes time but no capacity.",
      editor: (_, operations) => routingEditor(shop, operations),
    },
  };

  async function store({ id = part.id, ...definition }) {
    if (!part && (await find(shop, id, 1000)).items.some((each) => each.id === id)) {
      throw Problem.at("id", "There is already a part with this number.");
    }
    await send("PUT", partPath(shop, id), definition, etag && { "If-Match": etag });
    toast(`${id} is saved.`);
    close();
  }

  const editor = form(object(fields, ["id", "operations"]), part ?? { operations: [{}] }, action("Save part", store));
  editor.node.querySelector(":scope > .actions").append(button("Cancel", close));
  const note = part && "Booked orders keep the routing that they were booked with.";
  return card(part ? `Part ${part.id}` : "New part", note, editor.node);
}

function partsTable(shop, parts, rowButtons) {
  const step = ({ name, work_centre: centre, wait }) =>
    wait ? `${name ?? "outside"} (${counted(wait, waitUnit(shop))})` : shop.centreName(centre);
  const layout = [
    text("Part", ({ id, name }) => el("span.wraps", el("strong", id), name && hint(name))),
    text("Routing", ({ operations }) => el("span.wraps", operations.map(step).join(" → "))),
    figure("Cost a piece", "variable_cost", shop.money),
    text("", rowButtons),
  ];
  return table("Parts", layout, parts);
}

export function partsTab(shop) {
  if (!shop.routed) {
    const why = "A part is a routing across work centres. This shop has one bottleneck, and quotes by the work needed.";
    return empty("Parts need work centres", why, link("Set up another shop", "#/setup/new"));
  }
  const [editing, outlet] = [el("div.stack"), el("div.stack")];
  const search = field(textInput({}), "Search by number or description");

  function open(part, etag) {
    fill(editing, partCard(shop, close, part, etag))
      .querySelector("input")
      .focus();
    listing.hidden = true;
  }

  function close() {
    fill(editing);
    listing.hidden = false;
    search.control.focus();
    found.load();
  }

  async function remove(id) {
    if (!(await confirmLoss(`Delete ${id}?`, "It can no longer be quoted. Its booked orders stay.", "Delete"))) return;
    await send("DELETE", partPath(shop, id));
    toast(`${id} is deleted.`);
    close();
  }

  function rowButtons({ id }) {
    const named = (verb, work) =>
      Object.assign(actionButton(verb, outlet, work, "small"), { ariaLabel: `${verb} ${id}` });
    const edit = async () => open(...(await getTagged(partPath(shop, id))));
    return actions(
      named("Edit", edit),
      named("Delete", () => remove(id)),
    );
  }

  const found = live(async () => {
    const words = search.read();
    const { items, next } = await find(shop, words, SHOWN);
    if (items.length)
      return [partsTable(shop, items, rowButtons), next && hint(`The first ${SHOWN}. Search for others.`)];
    return words
      ? empty("No such part", "Try fewer letters of its number or description.")
      : empty("No parts yet", "Store a part's routing once, and a quote needs only its number and a quantity.");
  });
  search.control.addEventListener("input", () => found.load());
  const tools = el(
    "div.list-tools",
    search.node,
    button("Add a part", () => open(), "primary"),
  );
  const listing = card(
    "Parts",
    "What the quote desk can price from a number and a quantity.",
    tools,
    outlet,
    found.node,
  );
  return [editing, listing];
}

// The quote desk: an RFQ on the left, and what to do about it on the right.

import { call, get } from "../core/api.js";
import { el } from "../core/dom.js";
import { capitalised, today } from "../core/format.js";
import { action, form } from "../forms/form.js";
import { object } from "../forms/schema.js";
import { getAt, onlyInApi } from "../shop/centres.js";
import { chosenLoadCard, shopBanner } from "../shop/load.js";
import { live } from "../ui/live.js";
import { guardedAnswer } from "../ui/outdated.js";
import { card, empty, heading, hint } from "../ui/parts.js";
import { quoteAnswer } from "./answer.js";
import { tellingCentre } from "./routing.js";

/** The last RFQ of each resource, so that a look at another screen does not lose it. */
const drafts = new Map();

const PARTS_SUGGESTED = 1000;

/** `parts` are those to suggest, in a shop with work centres. */
function rfqSchema({ resource, dated, routed, units }, parts) {
  const money = { type: "number", featured: true, suffix: resource.currency };
  const date = dated && { type: "string", format: "date", earliest: today(resource.calendar.timezone) };
  const deadline = dated
    ? { due_date: date }
    : { lead_time: { type: "integer", suffix: "periods", description: "Counting the current one." } };
  const work = routed
    ? {
        part: { type: "string", suggestions: parts.map(({ id }) => id), description: "The number of a stored part." },
        quantity: { type: "number" },
      }
    : { workload: { type: "number", label: capitalised(units), description: "On the bottleneck." } };
  const cost = routed
    ? { description: "For the whole order. Leave it empty to use the part's." }
    : { default: 0, description: "Material and other costs of this order." };
  const unbroken = "Untick if the work must run without a break.";
  const properties = {
    ...work,
    ...deadline,
    price: { ...money, description: "For the whole order. Leave it empty to see the lowest price." },
    variable_cost: { ...money, ...cost },
    earliest_start: { ...(date || { type: "integer", suffix: "period" }), description: "If the work must wait." },
    ...(!routed && { splittable: { type: "boolean", default: true, description: unbroken } }),
  };
  return object(properties, Object.keys({ ...work, ...deadline }));
}

export async function quoteScreen(_, shop) {
  const { path, resource, routed } = shop;
  const parts = routed ? (await get(`${path}/parts?limit=${PARTS_SUGGESTED}`)).items : [];
  const invitation = `Enter its ${routed ? "part, the quantity" : shop.units} and when it is due. Nothing is reserved until you book.`;
  const answer = live(async () => [empty("What is this order worth?", invitation), await chosenLoadCard(shop)]);

  function requote(changes) {
    rfq.set({ ...rfq.read(), ...changes });
    rfq.submit();
  }

  async function ask(terms) {
    const { due_date: _date, lead_time: _lead, ...anyDate } = terms;
    const quote = await call("POST", `${path}/quotes`, terms);
    const centre = tellingCentre(quote);
    const [{ thresholds }, load] = await Promise.all([
      call("POST", `${path}/thresholds`, anyDate),
      getAt(shop, "load", centre),
    ]);
    answer.show(quoteAnswer(shop, { terms, quote, thresholds, load, centre }, requote));
    guarded.answered(terms);
    answer.node.querySelector("h2").focus();
  }

  const rfq = form(rfqSchema(shop, parts), drafts.get(resource.id) ?? {}, action("Quote", ask));
  const guarded = guardedAnswer(rfq, answer.node, "Quote again");
  rfq.node.addEventListener("input", () => drafts.set(resource.id, rfq.read()));
  const more = routed && [
    !parts.length && onlyInApi(shop, "parts", "parts/{part}"),
    hint(parts.length ? "Several lines, or operations without a part, need the API." : "No part is stored so far."),
  ];
  const desk = el("div.desk", card("Request for quote", null, rfq.node, more), guarded.node);
  return [heading("Quote desk", shop.title), shopBanner(shop), (resource.forecast || resource.replan) && desk];
}

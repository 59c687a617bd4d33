// The quote desk: an RFQ on the left, and what to do about it on the right.

import { call, get } from "../core/api.js";
import { el } from "../core/dom.js";
import { capitalised, today } from "../core/format.js";
import { action, form } from "../forms/form.js";
import { object } from "../forms/schema.js";
import { loadCard, shopBanner } from "../shop/load.js";
import { live } from "../ui/live.js";
import { guardedAnswer } from "../ui/outdated.js";
import { card, empty, heading } from "../ui/parts.js";
import { quoteAnswer } from "./answer.js";

/** The last RFQ of each resource, so that a look at another screen does not lose it. */
const drafts = new Map();

function rfqSchema({ resource, dated, units }) {
  const money = { type: "number", featured: true, suffix: resource.currency };
  const date = dated && { type: "string", format: "date", earliest: today(resource.calendar.timezone) };
  const deadline = dated
    ? { due_date: date }
    : { lead_time: { type: "integer", suffix: "periods", description: "Counting the current one." } };
  const properties = {
    workload: { type: "number", label: capitalised(units), description: "On the bottleneck." },
    ...deadline,
    price: { ...money, description: "For the whole order. Leave it empty to see the lowest price." },
    variable_cost: { ...money, default: 0, description: "Material and other costs of this order." },
    earliest_start: { ...(date || { type: "integer", suffix: "period" }), description: "If the work must wait." },
    splittable: { type: "boolean", default: true, description: "Untick if the work must run without a break." },
  };
  return object(properties, ["workload", ...Object.keys(deadline)]);
}

export function quoteScreen(_, shop) {
  const { path, resource } = shop;
  const invitation = `Enter its ${shop.units} and when it is due. Nothing is reserved until you book.`;
  const answer = live(async () => [
    empty("What is this order worth?", invitation),
    loadCard(shop, await get(`${path}/load`)),
  ]);

  function requote(changes) {
    rfq.set({ ...rfq.read(), ...changes });
    rfq.submit();
  }

  async function ask(terms) {
    const { due_date: _date, lead_time: _lead, ...anyDate } = terms;
    const quote = await call("POST", `${path}/quotes`, terms);
    const [{ thresholds }, load] = await Promise.all([
      call("POST", `${path}/thresholds`, anyDate),
      get(`${path}/load`),
    ]);
    answer.show(quoteAnswer(shop, { terms, quote, thresholds, load }, requote));
    guarded.answered(terms);
    answer.node.querySelector("h2").focus();
  }

  const rfq = form(rfqSchema(shop), drafts.get(resource.id) ?? {}, action("Quote", ask));
  const guarded = guardedAnswer(rfq, answer.node, "Quote again");
  rfq.node.addEventListener("input", () => drafts.set(resource.id, rfq.read()));
  const desk = el("div.desk", card("Request for quote", null, rfq.node), guarded.node);
  return [heading("Quote desk", shop.title), shopBanner(shop), (resource.forecast || resource.replan) && desk];
}

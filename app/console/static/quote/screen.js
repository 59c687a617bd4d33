// The quote desk: an RFQ on the left, and what to do about it on the right.

import { call, get } from "../core/api.js";
import { el } from "../core/dom.js";
import { capitalised, today } from "../core/format.js";
import { action, form } from "../forms/form.js";
import { object } from "../forms/schema.js";
import { loadChart, shopBanner } from "../shop/load.js";
import { live } from "../ui/live.js";
import { button, card, empty, heading, notice } from "../ui/parts.js";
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
    price: { ...money, description: "For the whole order. Leave it empty to see only the lowest price." },
    variable_cost: { ...money, default: 0, description: "Material and other costs of this order alone." },
    earliest_start: { ...(date || { type: "integer", suffix: "period" }), description: "If the work must wait." },
    splittable: { type: "boolean", default: true, description: "Untick if the work must run without a break." },
  };
  return object(properties, ["workload", ...Object.keys(deadline)]);
}

export async function quoteScreen(_, shop) {
  const { path, resource } = shop;
  const drafted = drafts.get(resource.id) ?? {};
  const outdated = el(
    "div",
    { hidden: true },
    notice(
      "warn",
      "The terms have changed.",
      button("Quote again", () => rfq.submit()),
    ),
  );
  const answer = live(async () => [
    empty(
      "What is this order worth?",
      `Enter its ${shop.units} and when it is due. Nothing is reserved until you book.`,
    ),
    card("Load", `${capitalised(shop.units)} promised and free.`, loadChart(shop, await get(`${path}/load`))),
  ]);

  /** An answer to other terms than those in the form must not be booked by mistake. */
  function markOutdated(isOutdated) {
    outdated.hidden = !isOutdated;
    answer.node.inert = isOutdated;
    answer.node.classList.toggle("outdated", isOutdated);
  }

  let quoted = null;
  const compareTerms = () => markOutdated(quoted !== null && quoted !== JSON.stringify(rfq.read()));

  function requote(changes) {
    rfq.set({ ...rfq.read(), ...changes });
    compareTerms();
    rfq.submit();
  }

  async function ask(terms) {
    const { due_date: _date, lead_time: _lead, ...anyDate } = terms;
    const quote = await call("POST", `${path}/quotes`, terms);
    const [{ thresholds }, load] = await Promise.all([
      call("POST", `${path}/thresholds`, anyDate),
      get(`${path}/load`),
    ]);
    quoted = JSON.stringify(terms);
    answer.show(quoteAnswer(shop, { terms, quote, thresholds, load }, requote));
    compareTerms();
    answer.node.querySelector("h2").focus();
  }

  const rfq = form(rfqSchema(shop), drafted, action("Quote", ask));
  rfq.node.addEventListener("input", () => {
    drafts.set(resource.id, rfq.read());
    compareTerms();
  });
  const desk = el("div.desk", card("Request for quote", null, rfq.node), el("div.stack", outdated, answer.node));
  return [heading("Quote desk", shop.title), shopBanner(shop), resource.forecast && desk];
}

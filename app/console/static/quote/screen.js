// The quote desk: an RFQ on the left, and what to do about it on the right.

import { call } from "../core/api.js";
import { el } from "../core/dom.js";
import { getAt } from "../shop/centres.js";
import { chosenLoadCard, shopBanner } from "../shop/load.js";
import { live } from "../ui/live.js";
import { guardedAnswer } from "../ui/outdated.js";
import { card, empty, heading } from "../ui/parts.js";
import { quoteAnswer } from "./answer.js";
import { requestForm } from "./request.js";
import { tellingCentre } from "./routing.js";
import { storedParts } from "./work.js";

export async function quoteScreen(_, shop) {
  const { path, resource } = shop;
  const parts = await storedParts(shop);
  const invitation = "Enter the work and when it is due. Nothing is reserved until you hold or book it.";
  const answer = live(async () => [empty("What is this order worth?", invitation), await chosenLoadCard(shop)]);

  function requote(changes) {
    rfq.change(changes);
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

  const rfq = requestForm(shop, parts, ask);
  const guarded = guardedAnswer(rfq, answer.node, "Quote again");
  const desk = el("div.desk.quoting", card("Request for quote", null, rfq.node), guarded.node);
  return [heading("Quote desk", shop.title), shopBanner(shop), (resource.forecast || resource.replan) && desk];
}

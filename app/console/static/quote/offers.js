// What to tell the customer. The lowest price is a floor, so nothing here enters it as the price.

import { el } from "../core/dom.js";
import { percent } from "../core/format.js";
import { button, card, hint } from "../ui/parts.js";

/** A reason for a no, in a sentence. */
export function whyNot(shop, quote, price) {
  if (quote.reason === "below_threshold") return `The price is ${shop.lowestPrice(quote.threshold - price)} too low.`;
  const sentence = quote.explanation.replace(/^Reject: (.)/, (_, first) => first.toUpperCase());
  // The API's sentence names a work centre by its id.
  const centre = Object.keys(shop.resource.work_centres ?? {}).find((id) => sentence.includes(` at ${id},`));
  return centre ? sentence.replace(` at ${centre},`, () => ` at ${shop.centreName(centre)},`) : sentence;
}

export function offersCard(shop, { terms, quote, thresholds }, requote) {
  // An offer that keeps the period keeps the date to the day, unless the order does not fit by then.
  const keepsDate = (offer) => quote.plan && offer.lead_time === quote.lead_time && offer.kind !== "date";
  const dueDate = (offer) => (keepsDate(offer) ? terms.due_date : offer.due_date);
  const due = (offer) => shop.when(dueDate(offer), thresholds[0].period + offer.lead_time - 1);

  function row(name, headline, note, offer, more) {
    const deadline = shop.dated ? { due_date: dueDate(offer) } : { lead_time: offer.lead_time };
    const use = button("Use", () => requote({ ...deadline, ...more }), "small");
    use.ariaLabel = `Use: ${name}`;
    return el("li", el("div", hint(name), el("strong", headline), hint(note)), use);
  }

  function otherDate(offer) {
    if (offer.kind === "date") return row("Later date", due(offer), "Your price is enough by then.", offer);
    return row("Earliest date", due(offer), `The lowest price is then ${shop.lowestPrice(offer.price)}.`, offer);
  }

  function bidRow(bid) {
    const price = shop.roundUp(bid.price);
    const note = `Due ${due(bid)}. By your past quotes it wins ${percent(bid.win_probability)} of the time.`;
    return row("Recommended bid", shop.money(price), note, bid, { price });
  }

  const rows = [
    quote.recommended && bidRow(quote.recommended),
    ...quote.counter_offers.filter(({ kind }) => kind !== "price").map(otherDate),
  ].filter(Boolean);
  const fitsNowhere = !quote.plan && thresholds.every((each) => each.threshold === null);
  const advice =
    (fitsNowhere && "The order does not fit by any date on the calendar.") ||
    (quote.plan &&
      !quote.recommended &&
      quote.decision !== "accept" &&
      "Price the job as you usually would, and check it here. The lowest price only says when to walk away.");
  if (!advice && !rows.length) return null;
  return card("What to offer", null, advice && el("p", advice), rows.length > 0 && el("ul.offers", rows));
}

// A quote, laid out: the decision, what the lowest price is made of, other offers, and the plan.

import { el } from "../core/dom.js";
import { capitalised, counted, percent } from "../core/format.js";
import { centreChoice, getAt } from "../shop/centres.js";
import { loadChart } from "../shop/load.js";
import { chart, comparison, line, mark } from "../ui/chart.js";
import { live } from "../ui/live.js";
import { badge, button, card, columns, figures, folded, hint, verdict } from "../ui/parts.js";
import { figure, table, text } from "../ui/table.js";
import { bookingForm } from "./booking.js";
import { centreCard, planAt, routingCard } from "./routing.js";

const FEWEST_PERIODS = 12;
const OFFER_KINDS = { price: "Higher price", date: "Later date", price_and_date: "Earliest date" };

/** Enough periods to see what lies beyond the due date. */
const periodsShown = (quote) =>
  Math.max(FEWEST_PERIODS, ...[quote, ...quote.counter_offers].map((each) => each.lead_time + 3));

function decision(shop, { terms, quote }) {
  if (quote.decision === "accept") return ["good", "Accept", "The price covers what this order costs the shop."];
  if (quote.decision === "offer") return ["info", "It fits", "Ask for the lowest price or more."];
  if (quote.reason === "below_threshold") {
    return ["bad", "Reject", `The price is ${shop.lowestPrice(quote.threshold - terms.price)} too low.`];
  }
  return ["bad", "Reject", quote.explanation.replace(/^Reject: (.)/, (_, first) => first.toUpperCase())];
}

function keyFigures(shop, { threshold, expected_gain: gain, plan, available, policy, limited_by: centre }) {
  const { replan } = shop.resource;
  return figures([
    plan && ["Lowest price", threshold, shop.lowestPrice, policy.method === "approximate" && "Estimated"],
    gain !== null && ["Expected gain", -shop.roundUp(-gain) || 0, shop.money, "Against declining"],
    plan && ["Finished by", plan, shop.finish, replan && "As the plan stands"],
    !shop.routed && [replan ? "Fits by the due date" : "Free by the due date", available, shop.work],
    shop.routed && !plan && ["Limited by", centre ? shop.centreName(centre) : "The routing's length", String],
    centre && !plan && ["Free there in time", available, shop.work],
  ]);
}

function breakdownCard(shop, { breakdown, threshold, policy }) {
  const { variable_cost: variable, overtime_cost: overtime, opportunity_cost: crowdedOut, interest } = breakdown;
  const topUp = breakdown.minimum_margin ?? 0;
  const lowest = shop.roundUp(threshold);
  const rounding = lowest - threshold;
  const rows = [
    ["Variable cost", variable, "neutral"],
    ["Overtime", overtime, "accent"],
    // The top-up, or else the estimated part, takes the rounding, so that the parts add up.
    policy.method !== "none" && ["Profit crowded out", crowdedOut && crowdedOut + (topUp ? 0 : rounding), "light"],
    topUp > 0 && ["To reach the minimum margin", topUp + rounding, "other"],
    interest !== 0 && ["Interest", interest, "other"],
    ["Lowest price", lowest, "main"],
  ];
  const lead =
    policy.method === "none"
      ? "Without a forecast, only the order's own costs are known."
      : `Crowded out: what later orders would have earned in the same ${shop.units}.`;
  return card("What makes up the lowest price", lead, comparison("Parts of the lowest price", rows, shop.money));
}

function offersCard(shop, { terms, quote, thresholds }, requote) {
  const { recommended, counter_offers: counterOffers, decision, threshold, lead_time } = quote;
  const offers = [
    ...counterOffers.map((offer) => ({ ...offer, name: OFFER_KINDS[offer.kind] })),
    decision === "offer" && { name: "Lowest price", price: threshold, lead_time, due_date: terms.due_date },
    recommended && { ...recommended, name: `Best bid, wins ${percent(recommended.win_probability)}` },
  ].filter(Boolean);
  if (!offers.length) {
    const fitsNowhere = thresholds.every((row) => row.threshold === null);
    return fitsNowhere && card("Counter-offers", "There is none: the order does not fit by any date on the calendar.");
  }
  // An offer that keeps the date keeps it to the day.
  const dueDate = (offer) => (offer.lead_time === lead_time ? terms.due_date : offer.due_date);
  function use(offer) {
    const deadline = shop.dated ? { due_date: dueDate(offer) } : { lead_time: offer.lead_time };
    const node = button("Use", () => requote({ price: shop.roundUp(offer.price), ...deadline }), "small");
    node.ariaLabel = `Use: ${offer.name}`;
    return el("div.actions", node);
  }
  const layout = [
    text("Offer", "name"),
    figure("Price", "price", shop.lowestPrice),
    text("Due", (offer) => shop.when(dueDate(offer), thresholds[0].period + offer.lead_time - 1)),
    text("", use),
  ];
  return card(decision === "reject" ? "Counter-offers" : "What to offer", null, table("Offers", layout, offers));
}

function thresholdCard(shop, { terms, quote, thresholds }) {
  const rows = thresholds.slice(0, periodsShown(quote));
  const at = Math.max(Math.min(quote.lead_time, rows.length) - 1, -0.5);
  const accepted = quote.decision === "accept";
  const offer =
    terms.price !== undefined &&
    mark(`Offer ${shop.total(terms.price)}`, at, terms.price, accepted ? "good" : "bad", !accepted);
  const title = "Lowest price by due date";
  const picture = chart({
    title,
    ...shop.axis(rows, "due_date"),
    series: [line("Lowest price", "main", "threshold")],
    marks: offer ? [offer] : quote.plan ? [mark("Asked for", at, quote.threshold, "accent")] : [],
    format: shop.lowestPrice,
    fromZero: false,
  });
  return card(title, "Any offer on or above the line is worth taking.", picture);
}

function planOnLoad(shop, load, quote, plan) {
  const layout = [
    text(capitalised(shop.period), (row) => shop.when(row.starts_on, row.period)),
    figure("Regular time", "regular", shop.work),
    figure("Overtime", "overtime", shop.work),
  ];
  const rows = plan && folded("The plan as a table", table("Plan", layout, plan.allocation));
  const shifted = `${counted(quote.move_count, "booked order")} would shift, roughly as drawn, and none would be late.`;
  return [loadChart(shop, load, periodsShown(quote), plan), plan && quote.move_count > 0 && hint(shifted), rows];
}

export function quoteAnswer(shop, asked, requote) {
  const { terms, quote, load } = asked;
  const [tone, word, reason] = decision(shop, asked);
  const plan = live();
  let undecided = quote.plan;
  const draw = (rows) => planOnLoad(shop, rows, quote, planAt(undecided, choice.read()));
  const redraw = () => plan.load(async () => draw(await getAt(shop, "load", choice.read())));
  const choice = centreChoice(shop, redraw, asked.centre);
  plan.show(draw(load));
  function showBooked() {
    undecided = null;
    redraw();
  }
  const stale = quote.policy.stale && badge("Previous prices: a change is not solved yet", "warn");
  const booking = quote.plan && bookingForm(shop, terms, quote, showBooked, () => requote({}));
  return [
    el(`section.card.stack.decision.${tone}`, verdict(word, reason, stale), keyFigures(shop, quote), booking),
    columns(quote.breakdown && breakdownCard(shop, quote), offersCard(shop, asked, requote)),
    shop.routed && quote.plan && columns(centreCard(shop, quote), routingCard(shop, quote.plan)),
    columns(
      thresholdCard(shop, asked),
      card(quote.plan ? "The plan on the shop's load" : "The shop's load", `In ${shop.units}.`, choice.node, plan.node),
    ),
  ];
}

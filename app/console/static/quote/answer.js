// A quote, laid out: the decision, what the lowest price is made of, other offers, and the plan.

import { el } from "../core/dom.js";
import { counted } from "../core/format.js";
import { orderLink } from "../orders/list.js";
import { centreChoice, getAt } from "../shop/centres.js";
import { loadChart } from "../shop/load.js";
import { chart, comparison, line, mark } from "../ui/chart.js";
import { live } from "../ui/live.js";
import { badge, card, columns, figures, folded, hint, verdict } from "../ui/parts.js";
import { table, text } from "../ui/table.js";
import { bookingForm } from "./booking.js";
import { compareCard } from "./compare.js";
import { offersCard, whyNot } from "./offers.js";
import { centreCard, planAt, planTable, routingCard } from "./routing.js";

const FEWEST_PERIODS = 12;
const FIRST_MOVES = 6;

/** Enough periods to see what lies beyond the due date. */
const periodsShown = (quote) =>
  Math.max(FEWEST_PERIODS, ...[quote, ...quote.counter_offers].map((each) => each.lead_time + 3));

function decision(shop, { terms, quote }) {
  if (quote.decision === "accept") return ["good", "Accept", "The price covers what this order costs the shop."];
  if (quote.decision === "offer") return ["info", "It fits", "Enter your price to check it and to book."];
  return ["bad", quote.plan ? "Too cheap" : "Does not fit", whyNot(shop, quote, terms.price)];
}

function keyFigures(shop, { terms, quote }) {
  const { threshold, expected_gain: gain, plan, available, limited_by: centre } = quote;
  const apiece = (price, format) => terms.part && `${format(price / terms.quantity)} a piece`;
  const { replan } = shop.resource;
  return figures([
    plan && terms.price !== undefined && ["Your price", terms.price, shop.money, apiece(terms.price, shop.money)],
    plan && ["Lowest price", threshold, shop.lowestPrice, "Your floor, not your offer"],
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
      : `Crowded out: an estimate of what later orders would have earned in the same ${shop.units}.`;
  return card("What makes up the lowest price", lead, comparison("Parts of the lowest price", rows, shop.money));
}

/** A row for each period, and the quote's own for the date that was asked for, which may lie within a period. */
function priceRows(shop, { terms, quote, thresholds }) {
  const own = {
    lead_time: quote.lead_time,
    period: thresholds[0].period + quote.lead_time - 1,
    due_date: terms.due_date,
    threshold: quote.threshold,
  };
  const key = shop.dated ? "due_date" : "lead_time";
  const others = thresholds.slice(0, periodsShown(quote)).filter((row) => row[key] !== own[key]);
  const earlier = others.filter((row) => row[key] < own[key]);
  return [[...earlier, own, ...others.slice(earlier.length)], earlier.length];
}

function thresholdCard(shop, asked) {
  const { terms, quote } = asked;
  const [rows, at] = priceRows(shop, asked);
  if (rows.every((row) => row.threshold === null)) return null;
  const accepted = quote.decision === "accept";
  const point = () =>
    terms.price === undefined
      ? mark("Asked for", at, quote.threshold, "accent")
      : mark(`Offer ${shop.total(terms.price)}`, at, terms.price, accepted ? "good" : "bad", !accepted);
  const title = "Lowest price by due date";
  const picture = chart({
    title,
    ...shop.axis(rows, "due_date"),
    series: [line("Lowest price", "main", "threshold")],
    marks: quote.plan ? [point()] : [],
    format: shop.lowestPrice,
    fromZero: false,
  });
  const lead = quote.plan
    ? "A price on or above the line is worth taking."
    : "Where there is no line, the order does not fit at any price.";
  return card(title, lead, picture);
}

function movesCard(shop, { plan, moves, move_count: count }) {
  if (!plan || !count) return null;
  const layout = [
    text("Order", orderLink),
    text("Finishes now", (move) => shop.when(move.from_date, move.from_period)),
    text("Would finish", (move) => shop.when(move.to_date, move.to_period)),
  ];
  const lead = `${counted(count, "booked order")} would shift, and none would be late.`;
  const partly = moves && moves.length < count && hint(`The first ${moves.length} are listed.`);
  return card(
    "Jobs that would shift",
    lead,
    moves && table("Jobs that would shift", layout, moves, FIRST_MOVES),
    partly,
  );
}

const planOnLoad = (shop, load, quote, plan) => [
  loadChart(shop, load, periodsShown(quote), plan),
  plan && folded("The plan as a table", planTable(shop, plan)),
];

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
  const [routed, shifts] = [shop.routed && quote.plan, movesCard(shop, quote)];
  return [
    el(`section.card.stack.decision.${tone}`, verdict(word, reason, stale), keyFigures(shop, asked), booking),
    columns(offersCard(shop, asked, requote), quote.breakdown && breakdownCard(shop, quote)),
    (routed || shifts) && columns(routed && centreCard(shop, quote), shifts),
    compareCard(shop, terms, requote),
    routed && routingCard(shop, quote.plan.operations, terms.lines),
    columns(
      thresholdCard(shop, asked),
      card(quote.plan ? "The plan on the shop's load" : "The shop's load", `In ${shop.units}.`, choice.node, plan.node),
    ),
  ];
}

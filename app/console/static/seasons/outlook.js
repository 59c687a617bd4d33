// What a season is expected to bring, and what safety costs.

import { el } from "../core/dom.js";
import { counted, number, percent } from "../core/format.js";
import { money } from "../core/money.js";
import { chart, comparison, line, mark } from "../ui/chart.js";
import { card, figures, folded, hint, lead, notice } from "../ui/parts.js";
import { figure, table } from "../ui/table.js";

export function outlookCard({ capacity, target, waiting }, { outlook, feasible }) {
  const asked = target?.probability > 0 && `${percent(target.probability)} asked for at the start`;
  const headline = figures([
    ["Shifts left", outlook.remaining_capacity, number, `Of ${number(capacity)}`],
    ["Customers to come", waiting.length],
    ["Margin booked", outlook.booked_margin, money],
    ["Margin expected in all", outlook.expected_margin, money],
    target && [`Chance of filling ${percent(target.utilization)}`, outlook.target_probability, percent, asked],
  ]);
  const filling = target
    ? `, with a chance of ${percent(outlook.target_probability)} that ${percent(target.utilization)} of the shifts are sold`
    : "";
  const sentence = waiting.length
    ? `Follow the advice on each call, and expect a margin of ${money(outlook.expected_margin)}${filling}.`
    : `Everyone has called: the season earns ${money(outlook.booked_margin)}, ` +
      `with ${counted(outlook.remaining_capacity, "shift")} unsold.`;
  const tooSure =
    !feasible && notice("warn", "No choice of orders is as sure to fill the plant as you asked. This is the surest.");
  return el("section.card.stack", { "aria-label": "Outlook" }, lead(sentence), headline, tooSure);
}

export function frontierCard({ target }, policy) {
  const { frontier, first_come: firstCome } = policy;
  if (!target) {
    const rows = [
      ["This advice", policy.expected_margin, "main"],
      ["First come, first served", firstCome.expected_margin, "neutral"],
    ];
    const advice = hint("Give the season a target to see margin against safety.");
    return card("Expected margin", "From the season's start.", comparison("Expected margin", rows, money), advice);
  }
  const title = "Margin against safety";
  const chance = `Chance of filling ${percent(target.utilization)}`;
  const point = (name, { target_probability, expected_margin }, tone) =>
    mark(name, target_probability, expected_margin, tone, true);
  const picture = chart({
    title,
    rows: frontier,
    positions: frontier.map((each) => each.target_probability),
    series: [line("Best expected margin", "main", "expected_margin")],
    marks: [point("This advice", policy, "accent"), point("First come, first served", firstCome, "neutral")],
    xTitle: chance,
    xFormat: percent,
    format: money,
    fromZero: false,
  });
  const layout = [figure(chance, "target_probability", percent), figure("Expected margin", "expected_margin", money)];
  return card(title, "From the season's start.", picture, folded("As a table", table(title, layout, frontier)));
}

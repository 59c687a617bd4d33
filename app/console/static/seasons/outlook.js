// What a season is expected to bring, and what safety costs.

import { el } from "../core/dom.js";
import { amount, number, percent } from "../core/format.js";
import { chart, comparison, line, mark } from "../ui/chart.js";
import { card, figures, folded, hint, notice } from "../ui/parts.js";
import { figure, table } from "../ui/table.js";

export function outlookCard({ capacity, target, waiting }, { outlook, feasible, explanation }) {
  const asked = target?.probability > 0 && `${percent(target.probability)} asked for at the start`;
  const headline = figures([
    ["Capacity left", outlook.remaining_capacity, number, `Of ${number(capacity)}`],
    ["Prospects to come", waiting.length],
    ["Margin booked", outlook.booked_margin, amount],
    ["Margin expected in all", outlook.expected_margin, amount],
    target && [`Chance of filling ${percent(target.utilization)}`, outlook.target_probability, percent, asked],
  ]);
  return el("section.card.stack", { "aria-label": "Outlook" }, headline, !feasible && notice("warn", explanation));
}

export function frontierCard({ target }, policy) {
  const { frontier, first_come: firstCome } = policy;
  if (!target) {
    const rows = [
      ["This policy", policy.expected_margin, "main"],
      ["First come", firstCome.expected_margin, "neutral"],
    ];
    const advice = hint("Give the season a target to see margin against safety.");
    return card("Expected margin", "From the season's start.", comparison("Expected margin", rows, amount), advice);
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
    marks: [point("This policy", policy, "accent"), point("First come", firstCome, "neutral")],
    xTitle: chance,
    xFormat: percent,
    format: amount,
    fromZero: false,
  });
  const layout = [figure(chance, "target_probability", percent), figure("Expected margin", "expected_margin", amount)];
  return card(title, "From the season's start.", picture, folded("As a table", table(title, layout, frontier)));
}

// The policy beside first come and a flat rate, on the shop's own past orders.

import { solve } from "../core/api.js";
import { el, fill } from "../core/dom.js";
import { change, counted, day, percent } from "../core/format.js";
import { action, form } from "../forms/form.js";
import { object } from "../forms/schema.js";
import { chart, line } from "../ui/chart.js";
import { figures, hint, notice, warnings } from "../ui/parts.js";
import { figure, table, text } from "../ui/table.js";
import { selectionFields } from "./fit.js";

const RULES = [
  { key: "policy", name: "Orderworth", tone: "main" },
  { key: "flat_rate", name: "Best flat rate", tone: "accent" },
  { key: "first_come", name: "First come", tone: "neutral" },
];
const VERDICT_TONES = { wins: "good", ahead: "good", ties: "info", behind: "warn", loses: "warn" };

function backtestView(shop, test) {
  const advantage = (name, { gain, share }) => [
    name,
    gain.value,
    shop.total,
    `${share === null ? "" : `${change(share)}; `}likely ${shop.total(gain.low)} to ${shop.total(gain.high)}`,
  ];
  const result = (field) => (rule) => test[rule.key][field].value;
  const layout = [
    text("Rule", "name"),
    figure("Profit", result("profit"), shop.total),
    figure("Time in use", result("utilisation"), percent),
    figure("Overtime", result("overtime"), shop.work),
    figure("Orders accepted", result("share_accepted"), percent),
  ];
  const earned = ({ key, name, tone }) => line(name, tone, (row) => row.cumulative_profit[key]);
  return [
    notice(VERDICT_TONES[test.verdict], test.explanation),
    figures([
      advantage("Gain over first come", test.against_first_come),
      advantage("Gain over the best flat rate", test.against_flat_rate),
      ["Most possible, with hindsight", test.hindsight_bound, shop.total],
    ]),
    warnings(test.warnings),
    chart({
      title: "Profit so far",
      rows: test.periods,
      labels: test.periods.map((row) => day(row.starts_on)),
      series: RULES.map(earned),
      format: shop.total,
    }),
    table("Backtest", layout, RULES),
    hint(`${counted(test.orders, "order")} replayed, from ${day(test.split_date)} to ${day(test.last_date)}.`),
  ];
}

export function backtestStep(shop) {
  const result = el("div.stack");
  const fields = object({
    ...selectionFields(shop),
    split_date: { type: "string", format: "date", label: "Replay from", description: "By default, halfway." },
    refit_every: {
      type: "integer",
      label: "New forecast every",
      suffix: `${shop.period}s`,
      description: "By default, each quarter.",
    },
  });
  async function run(request, onJob) {
    fill(result, backtestView(shop, await solve(`${shop.path}/backtests`, request, onJob)));
  }
  return [form(fields, {}, action("Replay my orders", run, "")).node, result];
}

// Fitting a forecast or a win curve from history: look at it first, then put it to use.

import { solve } from "../core/api.js";
import { el, fill } from "../core/dom.js";
import { capitalised, percent } from "../core/format.js";
import { action, form } from "../forms/form.js";
import { object } from "../forms/schema.js";
import { forecastSentence } from "../settings/expectation.js";
import { bar, chart, dots, level, line } from "../ui/chart.js";
import { lead, notice, warnings } from "../ui/parts.js";

const DATE = { type: "string", format: "date", featured: false };

/** The fields that narrow the history down, all folded away. */
export const selectionFields = (shop) => ({
  from: { ...DATE, description: "Leaves out earlier orders." },
  to: { ...DATE, description: "Leaves out later orders." },
  segment: { type: "string", featured: false, description: "Uses only the orders of this segment." },
  ...(!shop.dated && { period: { enum: ["day", "week", "month"], default: "week", label: "A period is a" } }),
});

/** `view(fit)` shows a fit, and `applied(fit)` says that it is in use. */
function fitting(shop, { route, noun, verb, view, applied, atOnce }) {
  const result = el("div.stack");
  const fit = (request, onJob) => solve(`${shop.path}/${route}/fit`, request, onJob);

  async function preview(selection, onJob) {
    const decision = el("div");
    const apply = async (_, onApplyJob) =>
      fill(decision, applied(await fit({ ...selection, apply: true }, onApplyJob)));
    fill(decision, form(object({}), {}, action(`Use this ${noun}`, apply)).node);
    fill(result, view(await fit(selection, onJob)), decision);
  }

  const fields = { ...object(selectionFields(shop)), moreLabel: "Use only some of the orders" };
  const question = form(fields, {}, action(verb, preview, ""));
  if (atOnce) question.submit();
  return [question.node, result];
}

function forecastView(shop, { per_period: usual, demand, ...fit }) {
  const regular = usual.load && !shop.routed ? usual.workload / usual.load : null;
  return [
    lead(forecastSentence(shop, fit.forecast)),
    usual.load > 0 &&
      el(
        "p",
        `That would fill ${percent(Number(usual.load.toFixed(2)))} of the regular time${shop.routed ? " at your busiest work centre" : ""}.`,
      ),
    warnings(fit.warnings),
    chart({
      title: "Past demand",
      ...shop.axis(demand),
      labels: shop.axis(demand).names,
      format: shop.work,
      series: [
        bar(`${capitalised(shop.units)} asked for`, "light", "workload"),
        level("Forecast", "main", () => usual.workload),
        regular && level("Regular capacity", "accent", () => regular),
      ],
    }),
  ];
}

export function forecastFit(shop, atOnce, onApplied) {
  function applied({ policy }) {
    if (policy.status === "failed")
      return notice("bad", `It is stored, but prices could not be worked out: ${policy.error}`);
    onApplied();
    return null;
  }
  const view = (fit) => forecastView(shop, fit);
  return fitting(shop, {
    route: "forecast",
    noun: "forecast",
    verb: "Forecast from these orders",
    view,
    applied,
    atOnce,
  });
}

export function winCurveStep(shop) {
  const view = ({ explanation, bands, ...fit }) => [
    lead(explanation),
    warnings(fit.warnings),
    chart({
      title: "Chance of winning by price",
      rows: bands,
      positions: bands.map((band) => band.unit_price),
      xTitle: `Price per ${shop.unit}`,
      format: percent,
      yFormat: percent,
      series: [line("Expected", "main", "fitted_share_won"), dots("Share won", "accent", "share_won")],
    }),
  ];
  const applied = () => notice("good", "Quotes now recommend a bid.");
  return fitting(shop, { route: "win-curve", noun: "for bids", verb: "Learn from won and lost quotes", view, applied });
}

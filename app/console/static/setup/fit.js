// Fitting a forecast or a win curve from history: look at it first, then put it to use.

import { solve } from "../core/api.js";
import { el, fill } from "../core/dom.js";
import { capitalised, percent } from "../core/format.js";
import { action, form } from "../forms/form.js";
import { object } from "../forms/schema.js";
import { bar, chart, dots, level, line } from "../ui/chart.js";
import { actions, figures, lead, link, notice, warnings } from "../ui/parts.js";

const DATE = { type: "string", format: "date", featured: false };

/** The fields that narrow the history down, all folded away. */
export const selectionFields = (shop) => ({
  from: { ...DATE, description: "Leaves out earlier orders." },
  to: { ...DATE, description: "Leaves out later orders." },
  segment: { type: "string", featured: false, description: "Uses only the orders of this segment." },
  ...(!shop.dated && { period: { enum: ["day", "week", "month"], default: "week", label: "A period is a" } }),
});

/** `view(fit)` shows a fit, and `applied(fit)` says that it is in use. */
function fitting(shop, { route, noun, kind, view, applied }) {
  const result = el("div.stack");
  const fit = (request, onJob) => solve(`${shop.path}/${route}/fit`, request, onJob);

  async function preview(selection, onJob) {
    const decision = el("div");
    const apply = async (_, onApplyJob) =>
      fill(decision, applied(await fit({ ...selection, apply: true }, onApplyJob)));
    fill(decision, form(object({}), {}, action(`Use this ${noun}`, apply)).node);
    fill(result, view(await fit(selection, onJob)), decision);
  }

  return [form(object(selectionFields(shop)), {}, action(`Fit a ${noun}`, preview, kind)).node, result];
}

function forecastView(shop, { explanation, per_period: usual, demand, ...fit }) {
  const regular = usual.load ? usual.workload / usual.load : null;
  return [
    lead(explanation),
    figures([
      [`Orders a ${shop.period}`, usual.orders],
      [`${capitalised(shop.units)} a ${shop.period}`, usual.workload],
      [`Margin a ${shop.period}`, usual.margin, shop.total],
      ["Demand over capacity", usual.load, percent],
    ]),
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

export function fitStep(shop, hasHistory, hasForecast, onApplied) {
  const toDesk = () => link("Go to the quote desk", "#/quote", "primary");
  const state = el("div.stack", hasForecast && notice("good", "A forecast is in use.", toDesk()));
  function applied({ policy }) {
    onApplied();
    fill(state);
    if (policy.status === "failed") return notice("bad", `It is stored, but could not be solved: ${policy.error}`);
    return notice("good", "This forecast is now in use.", toDesk());
  }
  if (!hasHistory) {
    return [state, !shop.routed && actions(link(hasForecast ? "Edit it by hand" : "Or enter one by hand", "#/settings/forecast"))];
  }
  const view = (fit) => forecastView(shop, fit);
  return [
    state,
    fitting(shop, { route: "forecast", noun: "forecast", kind: hasForecast ? "" : "primary", view, applied }),
  ];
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
      series: [line("Fitted", "main", "fitted_share_won"), dots("Share won", "accent", "share_won")],
    }),
  ];
  const applied = () => notice("good", "Quotes now recommend a bid.");
  return fitting(shop, { route: "win-curve", noun: "win curve", kind: "", view, applied });
}

// From nothing to a first quote: a resource, its history, a forecast, and the proof that it pays.

import { get, send } from "../core/api.js";
import { el } from "../core/dom.js";
import { counted, day } from "../core/format.js";
import { confirmLoss } from "../ui/dialog.js";
import { actionButton, live } from "../ui/live.js";
import { actions, card, heading, link } from "../ui/parts.js";
import { backtestStep } from "./backtest.js";
import { creationForm } from "./creation.js";
import { fitStep, winCurveStep } from "./fit.js";
import { BACKLOG, HISTORY, importer } from "./importer.js";

const STEPS = {
  centres: ["Describe the shop", "Its calendar and its work centres."],
  resource: ["Describe the bottleneck", "The one resource whose time runs out first."],
  history: ["Add past orders", "An export with order date, due date, workload and price. Lost quotes help too."],
  forecast: ["Fit a forecast", "How many orders come, how large, how urgent and how profitable."],
  backtest: ["See what it would have earned", "Replays the later half of your history, knowing only what came before."],
};

function step(name, isDone, ...content) {
  const node = card(...STEPS[name], content);
  node.classList.add("step");
  node.classList.toggle("done", isDone);
  return node;
}

async function newResource() {
  const later = ["history", "forecast", "backtest"].map((name) => step(name, false));
  return [
    heading("Set-up", "Four steps from an order export to your first quote."),
    el("div.steps.stack", step("resource", false, await creationForm()), later),
  ];
}

function resourceSummary(shop) {
  const ahead = counted(shop.resource.calendar.periods, shop.period);
  const capacity = link(shop.routed ? "See the work centres" : "Edit capacity", "#/settings/capacity", "small");
  const edit = [capacity, link("Edit settings", "#/settings/general", "small")];
  return actions(el("p", `${shop.title}, planned ${ahead} ahead.`), edit);
}

function historySummary(shop, { orders, first_date: first, last_date: last }, reload) {
  const outlet = el("div.stack");
  async function forget() {
    if (!(await confirmLoss("Forget the past orders?", "The forecast and the order book stay.", "Forget them"))) return;
    await send("DELETE", `${shop.path}/history`);
    reload();
  }
  const stored = el("p", `${counted(orders, "order")} from ${day(first)} to ${day(last)}.`);
  return [actions(stored, actionButton("Forget them…", outlet, forget, "small")), outlet];
}

function extras(shop, hasHistory, reload) {
  const backlog = ["Book your open orders", "So that quotes know what is already promised."];
  const bidding = ["Learn what to bid", "From won and lost quotes: the chance of winning at each price."];
  const cards = [
    shop.dated && card(...backlog, importer(shop, BACKLOG, reload)),
    hasHistory && card(...bidding, winCurveStep(shop)),
  ];
  return cards.some(Boolean) && [el("h2", "Optional"), cards];
}

async function steps(shop, reload) {
  const [{ totals }, { forecast }] = await Promise.all([get(`${shop.path}/history?limit=1`), get(shop.path)]);
  const [hasHistory, hasForecast] = [totals.orders > 0, Boolean(forecast)];
  // The sample names no work centres.
  const offersSample = !hasHistory && !shop.routed;
  const history = [hasHistory && historySummary(shop, totals, reload), importer(shop, HISTORY, reload, offersSample)];
  const fit = step(
    "forecast",
    hasForecast,
    fitStep(shop, hasHistory, hasForecast, () => fit.classList.add("done")),
  );
  const proof = step("backtest", false, hasHistory && backtestStep(shop, () => proof.classList.add("done")));
  return [
    el(
      "div.steps.stack",
      step(shop.routed ? "centres" : "resource", true, resourceSummary(shop)),
      step("history", hasHistory, history),
      fit,
      proof,
    ),
    extras(shop, hasHistory, reload),
  ];
}

export function setupScreen(part, shop) {
  if (!shop || part === "new") return newResource();
  const region = live(() => steps(shop, () => region.load()));
  return [heading("Set-up", shop.title, link("New resource", "#/setup/new")), region.node];
}

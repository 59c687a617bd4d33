// From nothing to a first quote: a resource, its history, a forecast, and the proof that it pays.

import { get } from "../core/api.js";
import { el } from "../core/dom.js";
import { counted, day } from "../core/format.js";
import { live } from "../ui/live.js";
import { actions, card, heading, link } from "../ui/parts.js";
import { backtestStep } from "./backtest.js";
import { creationForm } from "./creation.js";
import { fitStep, winCurveStep } from "./fit.js";
import { BACKLOG, HISTORY, importer } from "./importer.js";

const STEPS = {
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

async function steps(shop, reload) {
  const [{ totals }, { forecast }] = await Promise.all([get(`${shop.path}/history?limit=1`), get(shop.path)]);
  const hasHistory = totals.orders > 0;
  const stored =
    hasHistory && `${counted(totals.orders, "order")} from ${day(totals.first_date)} to ${day(totals.last_date)}.`;
  const forecastStep = step("forecast", Boolean(forecast), fitStep(shop, hasHistory, Boolean(forecast), markDone));
  function markDone() {
    forecastStep.classList.add("done");
  }
  const edit = actions(link("Edit capacity", "#/shop/capacity"), link("Edit settings", "#/shop/settings"));
  return [
    el(
      "div.steps.stack",
      step(
        "resource",
        true,
        el("p", `${shop.title}, planned ${counted(shop.resource.calendar.periods, shop.period)} ahead.`),
        edit,
      ),
      step("history", hasHistory, stored && el("p", stored), importer(shop, HISTORY, reload)),
      forecastStep,
      step("backtest", false, hasHistory && backtestStep(shop)),
    ),
    el("h2", "Optional"),
    shop.dated &&
      card("Book your open orders", "So that quotes know what is already promised.", importer(shop, BACKLOG, reload)),
    card(
      "Learn what to bid",
      "From won and lost quotes: the chance of winning at each price.",
      hasHistory && winCurveStep(shop),
    ),
  ];
}

export function setupScreen(part, shop) {
  if (!shop || part === "new") return newResource();
  const region = live(() => steps(shop, () => region.load()));
  return [heading("Set-up", shop.title, link("New resource", "#/setup/new")), region.node];
}

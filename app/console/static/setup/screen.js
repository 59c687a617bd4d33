// From nothing to a first quote: the shop, its holidays, the orders to expect and those already promised.

import { get, send } from "../core/api.js";
import { el } from "../core/dom.js";
import { counted, day } from "../core/format.js";
import { go, refresh } from "../core/navigation.js";
import { radioCards } from "../forms/inputs.js";
import { forecastSentence, spanOf } from "../settings/expectation.js";
import { holidaysEditor } from "../settings/holidays.js";
import { cameFromQuestions, usualWeekForm } from "../settings/usual-week.js";
import { shopBanner } from "../shop/load.js";
import { confirmLoss } from "../ui/dialog.js";
import { actionButton, live } from "../ui/live.js";
import { actions, card, folded, heading, link, notice } from "../ui/parts.js";
import { BACKLOG } from "./backlog.js";
import { backtestStep } from "./backtest.js";
import { creationForm } from "./creation.js";
import { forecastFit, winCurveStep } from "./fit.js";
import { HISTORY, importer } from "./importer.js";

const STEPS = {
  shop: ["Describe your shop", "You can change all of it later, under Settings."],
  holidays: ["Check your holidays", "No work is planned on these days."],
  demand: ["Say what orders to expect", "So that a cheap job does not take the hours that a better one will need."],
  backlog: ["Add your open orders", "If you have any. Send a newer file at any time to bring the book up to date."],
};

function step(name, isDone, ...content) {
  const node = card(...STEPS[name], content);
  node.classList.add("step");
  node.classList.toggle("done", isDone);
  return node;
}

function newShop() {
  const later = ["holidays", "demand", "backlog"].map((name) => step(name, false));
  return [
    heading("Set-up", "About five minutes to your first quote."),
    el("div.steps.stack", step("shop", false, creationForm()), later),
  ];
}

function shopSummary(shop) {
  const { capacity, work_centres: centres, minimum_margin: rate } = shop.resource;
  const regular = typeof capacity?.regular === "number" ? ` with ${shop.work(capacity.regular)} a ${shop.period}` : "";
  const plant = centres ? Object.keys(centres).map(shop.centreName).join(", ") : `One bottleneck${regular}`;
  return [
    el("p", `${plant}.`, rate > 0 && ` Each ${shop.unit} must earn at least ${shop.money(rate)}.`),
    actions(
      link("Change machines", "#/settings/capacity", "small"),
      link("Change hours or rate", "#/settings/general", "small"),
    ),
  ];
}

/** Folded away once a later step is under way, since the list is long. */
function holidaysStep(shop, isPast) {
  const editor = holidaysEditor(shop);
  return step("holidays", isPast, isPast ? folded("Show the holidays", editor) : editor);
}

function historySummary(shop, { orders, first_date: first, last_date: last }) {
  const outlet = el("div.stack");
  async function forget() {
    if (!(await confirmLoss("Forget the past orders?", "The forecast and the order book stay.", "Forget them"))) return;
    await send("DELETE", `${shop.path}/history`);
    refresh();
  }
  const stored = el("p", `You have imported ${counted(orders, "past order")}, from ${day(first)} to ${day(last)}.`);
  return [actions(stored, actionButton("Forget them…", outlet, forget, "small")), outlet];
}

function exportWay(shop, totals) {
  const region = live();
  function draw(stored, fitsAtOnce) {
    // The sample names no work centres.
    if (!stored.orders) return importer(shop, HISTORY, imported, !shop.routed);
    return [
      historySummary(shop, stored),
      folded("Add a newer export", importer(shop, HISTORY, imported)),
      forecastFit(shop, fitsAtOnce, () => go("#/setup")),
    ];
  }
  const imported = () => region.load(async () => draw((await get(`${shop.path}/history?limit=1`)).totals, true));
  region.show(draw(totals, false));
  return region.node;
}

function demandStep(shop, totals, wantsExport) {
  const { forecast, replan } = shop.resource;
  const without = replan
    ? "You can quote at once. Until you come back to this, prices cover only material, overtime and your shop rate."
    : "Without a moving plan, the shop needs a forecast before it can quote.";
  const ways = [
    ["export", "I have an export", "Past orders or quotes, from your system or a spreadsheet. This is best."],
    ["questions", "Ask me three questions", `About a usual ${spanOf(shop).span}. Rough answers will do.`],
    !forecast && ["nothing", "Nothing yet", "Quote by your shop rate for now."],
  ].filter(Boolean);
  const panes = {
    export: el("div", exportWay(shop, totals)),
    questions: el("div", usualWeekForm(shop)),
    nothing: el("div", notice("info", without, replan && link("Quote now", "#/quote", "primary"))),
  };
  const show = (way) => Object.entries(panes).forEach(([name, pane]) => (pane.hidden = name !== way));
  const first = cameFromQuestions(forecast) && !wantsExport ? "questions" : "export";
  show(first);
  const choice = [radioCards("Where the forecast comes from", ways, first, show), Object.values(panes)];
  if (!forecast) return step("demand", false, choice);
  const change = Object.assign(folded("Change the forecast", choice), { open: wantsExport });
  const inUse = notice("good", forecastSentence(shop, forecast), link("Go to the quote desk", "#/quote", "primary"));
  return step("demand", true, inUse, shopBanner(shop), change);
}

const furtherUses = (shop) => [
  el("h2", "More from your past orders"),
  card(
    "What would it have earned?",
    "Replays the later half of your orders, knowing only what came before.",
    backtestStep(shop),
  ),
  card("What should you bid?", "From won and lost quotes: the chance of winning at each price.", winCurveStep(shop)),
];

export async function setupScreen(part, shop) {
  if (!shop || part === "new") return newShop();
  const backlog = shop.dated && importer(shop, BACKLOG);
  if (part === "orders" && backlog) {
    return [heading("Open orders from a file", shop.title), card(...STEPS.backlog, backlog)];
  }
  const { totals } = await get(`${shop.path}/history?limit=1`);
  const steps = [
    step("shop", true, shopSummary(shop)),
    shop.dated && holidaysStep(shop, Boolean(shop.resource.forecast) || totals.orders > 0),
    demandStep(shop, totals, part === "export"),
    backlog && step("backlog", false, backlog),
  ];
  return [
    heading("Set-up", shop.title, link("Add another shop", "#/setup/new"), link("Quote a job", "#/quote", "primary")),
    el("div.steps.stack", steps),
    totals.orders > 0 && furtherUses(shop),
  ];
}

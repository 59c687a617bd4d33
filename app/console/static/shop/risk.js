// The orders at risk: how late each is, why, and what can be done.

import { get } from "../core/api.js";
import { el } from "../core/dom.js";
import { counted } from "../core/format.js";
import { live } from "../ui/live.js";
import { actions, badge, button, empty, hint } from "../ui/parts.js";
import { dayOrPeriod, firstDay, periodName } from "./days.js";
import { labelsOf, orderLink, orderPath, riskBadge } from "./jobs.js";
import { dateRemedy, overtimeRemedy } from "./remedies.js";

const ORDERS_AT_ONCE = 10;

function fixedCause(shop, load, risk) {
  const full = load.periods.filter(({ period }) => risk.periods.includes(period));
  const over = (row) => `${periodName(shop, row.starts_on, row.period)} is overbooked by ${shop.work(row.overload)}.`;
  return full.length ? full.map(over).join(" ") : "Since the working days changed, its plan ends after its due date.";
}

function cause(shop, load, order, risk) {
  if (!shop.resource.replan) return fixedCause(shop, load, risk);
  const isOverdue = shop.dated ? risk.due_date < firstDay(shop, load) : risk.due_period < load.current_period;
  if (order.remaining === 0) return "Its work here is done, but its last outside step ends after the due date.";
  if (isOverdue) return `Its due date has passed with ${shop.work(order.remaining)} still to do.`;
  if (shop.routed && !risk.limited_by) return "Its operations and waits would take too long even in an empty shop.";
  const where = shop.routed ? shop.centreName(risk.limited_by) : null;
  if (!risk.short_by)
    return `Other promises take the time that it needs${where ? `. It is tightest at ${where}` : ""}.`;
  const lack = where ? `at least ${shop.work(risk.short_by)} short at ${where}` : `${shop.work(risk.short_by)} short`;
  return `Before its due date the shop is ${lack}. The order has ${shop.work(order.remaining)} still to do.`;
}

function riskCard(shop, load, risk, order) {
  const remedy = live();
  const opener = (text, draw) => {
    const onclick = () => {
      for (const each of choices.children) each.ariaPressed = String(each === node);
      remedy.show();
      remedy.load(() => draw(shop, load, order, risk));
    };
    const node = el("button", { type: "button", "aria-pressed": "false", onclick }, text);
    return node;
  };
  const overtime = risk.limited_by ? `Overtime at ${shop.centreName(risk.limited_by)}` : "Overtime";
  const choices = actions(order.remaining !== 0 && opener(overtime, overtimeRemedy), opener("New date", dateRemedy));
  const { finish_date: date, finish_period: period } = order.plan;
  const finish =
    period === null ? "the plan has no room for all of it" : `planned to finish ${dayOrPeriod(date, period)}`;
  return el(
    "section.card.stack.risk",
    { "aria-label": `At risk: ${risk.id}` },
    el(
      "header",
      el("h2", orderLink(risk.id)),
      riskBadge(shop, risk),
      risk.status === "held" && badge("Only held", "plain"),
      hint(labelsOf(order)),
    ),
    el("p", el("b", `Due ${dayOrPeriod(risk.due_date, risk.due_period)}, ${finish}. `), cause(shop, load, order, risk)),
    choices,
    remedy.node,
  );
}

export async function riskTab(shop, load) {
  if (!load.at_risk.length) return empty("No order is at risk", "The plan keeps every due date.");
  const urgency = (risk) => (risk.due_date ? Date.parse(risk.due_date) : risk.due_period);
  const risks = load.at_risk.toSorted((one, other) => urgency(one) - urgency(other));

  async function cardsFrom(start) {
    const draw = async (risk) => riskCard(shop, load, risk, await get(orderPath(shop, risk.id)));
    const [rest, left] = [live(), risks.length - start - ORDERS_AT_ONCE];
    async function showMore() {
      await rest.load(() => cardsFrom(start + ORDERS_AT_ONCE));
      rest.node.querySelector("a")?.focus();
    }
    if (left > 0) rest.show(actions(button("Show more", showMore), hint(`${counted(left, "more order")} at risk`)));
    return [await Promise.all(risks.slice(start, start + ORDERS_AT_ONCE).map(draw)), rest.node];
  }

  const advice = "Earliest due first. Choose a remedy to see what it would do; nothing changes until you apply it.";
  return [hint(advice), await cardsFrom(0)];
}

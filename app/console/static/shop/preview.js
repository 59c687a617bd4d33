// What a remedy would do to the order that it is meant for, and to the others.

import { el } from "../core/dom.js";
import { counted } from "../core/format.js";
import { folded, hint, notice } from "../ui/parts.js";
import { table, text } from "../ui/table.js";
import { dayOrPeriod } from "./days.js";
import { lateness, risksById } from "./jobs.js";

const MOST_NAMED = 5;

export const saves = (preview, id) => !preview.at_risk.some((risk) => risk.id === id);

function named(risks) {
  const ids = risks.slice(0, MOST_NAMED).map(({ id }) => id);
  return new Intl.ListFormat("en").format(
    risks.length > MOST_NAMED ? [...ids, `${risks.length - MOST_NAMED} more`] : ids,
  );
}

function outcome(shop, order, preview) {
  const risk = risksById(preview.at_risk).get(order.id);
  const move = preview.moves.find(({ id }) => id === order.id);
  const finish = move ? `, finishing ${dayOrPeriod(move.to_date, move.to_period)}` : "";
  if (!risk) return notice("good", `${order.id} would be on time${finish}.`);
  const state = risk.late_by ? lateness(shop, risk) : "at risk";
  return notice("warn", `${order.id} would still be ${state}${finish}.`);
}

function overtimeUsed(shop, { overtime, overtime_cost: cost }) {
  if (overtime === 0) return "In all, the plan would use no more overtime than now.";
  if (overtime < 0)
    return `The plan would use ${shop.work(-overtime)} less overtime${cost ? `, saving ${shop.money(-cost)}` : ""}.`;
  const price = cost ? `, costing ${shop.money(cost)}` : ". No cost is set for it";
  return `The plan would use ${shop.work(overtime)} more overtime${price}.`;
}

export function previewOf(shop, load, order, preview) {
  const others = (risks) => risks.filter(({ id }) => id !== order.id);
  const [before, after] = [risksById(others(load.at_risk)), risksById(others(preview.at_risk))];
  const saved = [...before.values()].filter(({ id }) => !after.has(id));
  const harmed = [...after.values()].filter(({ id, late_by: late }) => {
    return !before.has(id) || (late ?? Infinity) > (before.get(id).late_by ?? Infinity);
  });
  const moves = others(preview.moves);
  const shifted = preview.move_count - (preview.moves.length - moves.length);
  const layout = [
    text("Order", "id"),
    text("Finishes now", (move) => dayOrPeriod(move.from_date, move.from_period)),
    text("Would finish", (move) => dayOrPeriod(move.to_date, move.to_period)),
  ];
  return [
    outcome(shop, order, preview),
    harmed.length > 0 && notice("warn", `It would make ${named(harmed)} late, or later.`),
    el(
      "ul.effects",
      saved.length > 0 && el("li", `It would ${saves(preview, order.id) ? "also " : ""}save ${named(saved)}.`),
      harmed.length === 0 && el("li", "No other order would become late."),
      el("li", overtimeUsed(shop, preview)),
    ),
    shifted > 0 &&
      folded(
        `${counted(shifted, "other order")} would shift`,
        table("Orders that would shift", layout, moves, 10),
        shifted > moves.length && hint(`These are the ${moves.length} that are due first.`),
      ),
  ];
}

// The parts of a quote that only a shop with work centres has.

import { counted } from "../core/format.js";
import { card } from "../ui/parts.js";
import { figure, table, text } from "../ui/table.js";

const total = (rows, name) => rows.reduce((sum, row) => sum + row[name], 0);

const operationsAt = (plan, centre) => plan.operations.filter((each) => each.work_centre === centre);

/** Each of the order's work centres with its costs, dearest first. */
function costsByCentre({ plan, breakdown }) {
  const rows = Object.entries(breakdown?.work_centres ?? {}).map(([centre, costs]) => ({
    centre,
    ...costs,
    workload: total(operationsAt(plan, centre), "workload"),
    cost: costs.overtime_cost + costs.opportunity_cost,
  }));
  return rows.filter((row) => row.workload || row.cost).sort((one, other) => other.cost - one.cost);
}

/** The work centre whose load says most about a quote: the one that stops the order, or else the dearest. */
export const tellingCentre = (quote) => (quote.plan ? costsByCentre(quote)[0]?.centre : quote.limited_by);

/** A plan with only the time that it takes at one work centre. Without a centre, the whole plan. */
export function planAt(plan, centre) {
  if (!plan || !centre) return plan;
  const rows = operationsAt(plan, centre).flatMap((each) => each.allocation);
  const allocation = plan.allocation.flatMap((row) => {
    const own = rows.filter(({ period }) => period === row.period);
    return own.length ? { ...row, regular: total(own, "regular"), overtime: total(own, "overtime") } : [];
  });
  return { ...plan, allocation };
}

export function centreCard(shop, quote) {
  const layout = [
    text("Work centre", "centre", shop.centreName),
    figure("Work", "workload", shop.work),
    figure("Overtime", "overtime_cost", shop.money),
    quote.policy.method !== "none" && figure("Profit crowded out", "opportunity_cost", shop.money),
  ];
  const title = "Price by work centre";
  const lead = "Making room can also change the cost at a centre that the order does not use.";
  return card(title, lead, table(title, layout, costsByCentre(quote)));
}

export function routingCard(shop, { operations }) {
  const days = shop.dated ? "working day" : "period";
  const layout = [
    text("Operation", (row, index) => row.name ?? String(index + 1)),
    text("Where", (row) => (row.wait ? "Outside" : shop.centreName(row.work_centre))),
    text("Takes", (row) => (row.wait ? counted(row.wait, days) : shop.work(row.workload))),
    text("Finished by", shop.finish),
  ];
  return card("Routing", "As the plan stands.", table("Routing", layout, operations));
}

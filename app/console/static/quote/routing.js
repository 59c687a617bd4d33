// Where and when an order would run, and what each work centre adds to its price.

import { capitalised, counted } from "../core/format.js";
import { card, hint } from "../ui/parts.js";
import { figure, table, text } from "../ui/table.js";

const NOTICEABLE_COST = 0.5;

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
    quote.policy.method !== "none" && figure("Crowded out", "opportunity_cost", shop.money),
  ];
  const rows = costsByCentre(quote);
  const [dearest] = rows;
  const lead =
    dearest?.cost >= NOTICEABLE_COST
      ? `Time at ${shop.centreName(dearest.centre)} adds most to the lowest price: ${shop.money(dearest.cost)}.`
      : "No work centre makes this order dear.";
  const elsewhere = rows.some((row) => !row.workload) && hint("Making room also costs at a centre that it does not use.");
  const title = "Price by work centre";
  return card(title, lead, table(title, layout, rows), elsewhere);
}

/** `operations` are those of a plan or of an order, which may have no plan. */
export function routingCard(shop, operations, lines, more) {
  const days = shop.dated ? "working day" : "period";
  const amount = (row, value) => (row.wait ? counted(value, days) : shop.work(value));
  const isPlanned = "finish_period" in operations[0];
  const layout = [
    lines?.length > 1 && text("Line", ({ line }) => lines[line - 1].part ?? String(line)),
    text("Operation", (row, index) => row.name ?? String(index + 1)),
    text("Where", (row) => (row.wait ? "Outside" : shop.centreName(row.work_centre))),
    text("Takes", (row) => amount(row, row.wait ?? row.workload)),
    operations.some(({ done }) => done > 0) && text("Left", (row) => (row.remaining ? amount(row, row.remaining) : "Done")),
    isPlanned && text("Finished by", shop.finish),
  ];
  return card("Routing", isPlanned && "As the plan stands.", table("Routing", layout, operations), more);
}

export function planTable(shop, { allocation }) {
  const layout = [
    text(capitalised(shop.period), (row) => shop.when(row.starts_on, row.period)),
    figure("Regular time", "regular", shop.work),
    figure("Overtime", "overtime", shop.work),
  ];
  return table("Plan", layout, allocation);
}

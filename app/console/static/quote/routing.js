// Where and when an order would run, and what each work centre adds to its price.

import { el } from "../core/dom.js";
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
  return rows
    .filter((row) => row.workload || Math.abs(row.cost) >= NOTICEABLE_COST)
    .sort((one, other) => other.cost - one.cost);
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
    text("Work centre", (row) => el("span.wraps", shop.centreName(row.centre))),
    figure("Work", "workload", shop.work),
    figure("Adds", "cost", shop.money),
  ];
  const rows = costsByCentre(quote);
  const [dearest] = rows;
  const lead =
    dearest?.cost >= NOTICEABLE_COST
      ? `Time at ${shop.centreName(dearest.centre)} adds most to the lowest price: ${shop.money(dearest.cost)}.`
      : "No work centre makes this order dear.";
  const elsewhere =
    rows.some((row) => !row.workload) && " Making room also affects centres that the order does not use.";
  const title = "Price by work centre";
  return card(title, lead, table(title, layout, rows), hint("Overtime, and profit crowded out.", elsewhere));
}

/** `operations` are those of a plan or of an order, which may have no plan. */
export function routingCard(shop, operations, lines, more) {
  const days = shop.dated ? "working day" : "period";
  const amount = (row, value) => (row.wait ? counted(value, days) : shop.work(value));
  const where = (row) => (row.wait ? "Outside" : shop.centreName(row.work_centre));
  const isPlanned = "finish_period" in operations[0];
  const layout = [
    lines?.length > 1 && text("Line", ({ line }) => lines[line - 1].part ?? String(line)),
    text("Operation", (row) => el("div.wraps", el("p", where(row)), row.name && hint(row.name))),
    text("Takes", (row) => el("span.wraps", amount(row, row.wait ?? row.workload))),
    operations.some(({ done }) => done > 0) &&
      text("Left", (row) => (row.remaining ? amount(row, row.remaining) : "Done")),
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

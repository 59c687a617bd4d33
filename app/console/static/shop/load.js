// The shop's load and the state of its prices, as the quote desk and the planner both see them.

import { save } from "../core/api.js";
import { capitalised } from "../core/format.js";
import { bar, chart, level } from "../ui/chart.js";
import { live } from "../ui/live.js";
import { card, link, notice } from "../ui/parts.js";
import { policyBanner } from "../ui/policy.js";
import { centreChoice, getAt } from "./centres.js";

export function shopBanner({ path, resource, etag }, onReady) {
  if (resource.replan && resource.policy.status === "no_forecast") {
    const text = "There is no forecast yet, so prices leave out the profit that an order may crowd out.";
    return notice("info", text, link("Continue set-up", "#/setup"));
  }
  return policyBanner(path, resource.policy, () => save(path, resource, etag), onReady);
}

export const periodsToCome = (load) => load.periods.filter((row) => row.period >= load.current_period);

/** A sketch of a moving book that makes room: the booked work that `taken` displaces goes into the next free time. */
function withRoom(rows, taken) {
  let waiting = 0;
  return rows.map((row) => {
    const free = row.free - row.free_overtime;
    const overtime = Math.max(taken(row, "overtime") - row.free_overtime, 0);
    const regular = Math.min(free - taken(row, "regular"), waiting + overtime);
    waiting += overtime - regular;
    return { ...row, booked: row.booked + regular - overtime, free: row.free - regular };
  });
}

/** With a `plan`, its work is drawn in the time that it would take. */
export function loadChart(shop, load, periods = Infinity, plan = null) {
  const planned = new Map(plan?.allocation.map((row) => [row.period, row]));
  const taken = (row, kind) => planned.get(row.period)?.[kind] ?? 0;
  const present = periodsToCome(load).slice(0, periods);
  const rows = plan && shop.resource.replan ? withRoom(present, taken) : present;
  const less = (amount, part) => Math.max(amount - part, 0);
  const has = (field) => rows.some((row) => row[field] > 0);
  return chart({
    title: `Load by ${shop.period}`,
    ...shop.axis(rows),
    format: shop.work,
    series: [
      // An overload is drawn at the cost of holds first.
      bar("Booked", "main", (row) => less(row.booked, Math.max(row.held, row.overload))),
      bar("Held", "light", (row) => less(row.held, row.overload)),
      has("overload") && bar("Overloaded", "bad", "overload"),
      plan && bar("This order", "accent", (row) => taken(row, "regular") + taken(row, "overtime")),
      bar("Free", "free", (row) => less(row.free - row.free_overtime, taken(row, "regular"))),
      has("overtime") && bar("Free overtime", "spare", (row) => less(row.free_overtime, taken(row, "overtime"))),
      level("Regular time", "neutral", "regular"),
    ],
  });
}

const asCard = (shop, ...content) => card("Load", `${capitalised(shop.units)} promised and free.`, content);

export const loadCard = (shop, load) => asCard(shop, loadChart(shop, load));

/** The same, with a choice of the work centre if there are several. */
export async function chosenLoadCard(shop) {
  const draw = async () => loadChart(shop, await getAt(shop, "load", choice.read()));
  const picture = live();
  const choice = centreChoice(shop, () => picture.load(draw));
  picture.show(await draw());
  return asCard(shop, choice.node, picture.node);
}

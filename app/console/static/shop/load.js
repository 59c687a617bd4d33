// The shop's load and the state of its prices, as the quote desk and the planner both see them.

import { save } from "../core/api.js";
import { capitalised } from "../core/format.js";
import { bar, chart, level } from "../ui/chart.js";
import { card } from "../ui/parts.js";
import { policyBanner } from "../ui/policy.js";

export function shopBanner({ path, resource, etag }, onReady) {
  return policyBanner(path, resource.policy, () => save(path, resource, etag), onReady);
}

export const periodsToCome = (load) => load.periods.filter((row) => row.period >= load.current_period);

/** With a `plan`, its work is drawn in the free time that it would take. */
export function loadChart(shop, load, periods = Infinity, plan = null) {
  const planned = new Map(plan?.allocation.map((row) => [row.period, row]));
  const rows = periodsToCome(load).slice(0, periods);
  const each = (value) =>
    rows.map((row) => Math.max(value(row, planned.get(row.period) ?? { regular: 0, overtime: 0 }), 0));
  const ifAny = (series) => series.values.some(Boolean) && series;
  const firm = (row) => row.booked - row.held;
  return chart({
    title: `Load by ${shop.period}`,
    ...shop.axis(rows),
    format: shop.work,
    series: [
      bar(
        "Booked",
        each((row) => firm(row) - Math.max(row.overload - row.held, 0)),
        "main",
      ),
      bar(
        "Held",
        each((row) => row.held - row.overload),
        "light",
      ),
      ifAny(
        bar(
          "Overloaded",
          each((row) => row.overload),
          "bad",
        ),
      ),
      plan &&
        bar(
          "This order",
          each((_, own) => own.regular + own.overtime),
          "accent",
        ),
      bar(
        "Free",
        each((row, own) => row.free - row.free_overtime - own.regular),
        "free",
      ),
      ifAny(
        bar(
          "Free overtime",
          each((row, own) => row.free_overtime - own.overtime),
          "spare",
        ),
      ),
      level(
        "Regular time",
        each((row) => row.regular),
        "neutral",
      ),
    ],
  });
}

export const loadCard = (shop, load) =>
  card("Load", `${capitalised(shop.units)} promised and free.`, loadChart(shop, load));

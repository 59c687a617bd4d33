// Whether more or fewer hours would pay.

import { solve } from "../core/api.js";
import { el, fill } from "../core/dom.js";
import { number, percent } from "../core/format.js";
import { action, form } from "../forms/form.js";
import { pick } from "../forms/schema.js";
import { chart, line, mark } from "../ui/chart.js";
import { card, hint, lead, notice } from "../ui/parts.js";
import { figure, table, text } from "../ui/table.js";
import { rateUnit } from "./fields.js";

const LINE_TONES = ["main", "other", "light", "neutral"];

function levelsView(shop, { explanation, best, levels, complete }) {
  const distinct = (field) => [...new Set(levels.map((level) => level[field]))].sort((one, other) => one - other);
  const regulars = distinct("regular");
  const profit = (regular, overtime) =>
    levels.find((level) => level.regular === regular && level.overtime === overtime)?.expected_profit ?? null;
  const curve = (overtime, index) =>
    line(`${shop.work(overtime)} of overtime`, LINE_TONES[index % 4], (regular) => profit(regular, overtime));
  const layout = [
    figure("Regular", "regular"),
    figure("Overtime", "overtime"),
    figure("Expected profit", "expected_profit", shop.total),
    figure("Against today", "gain", shop.total),
    figure("Time in use", "utilisation", percent),
    figure("Orders accepted", "share_accepted", percent),
  ];
  const title = "Expected profit by capacity";
  return [
    lead(explanation),
    !complete && notice("warn", "The time limit ended the search before every level was tried."),
    chart({
      title,
      rows: regulars,
      labels: regulars.map(number),
      xTitle: `Regular ${shop.units} a ${shop.period}`,
      series: distinct("overtime").map(curve),
      marks: [mark("Best", regulars.indexOf(best.regular), best.expected_profit, "accent")],
      format: shop.total,
      fromZero: false,
    }),
    table(title, layout, levels),
  ];
}

function centresView(shop, { explanation, work_centres: centres, periods }) {
  const layout = [
    text("Work centre", "work_centre", shop.centreName),
    figure("Work asked for", "load", percent),
    figure(`One more ${shop.unit} earns`, "unit_value", shop.money),
    figure("After its cost", "unit_gain", shop.money),
    figure(`Extra shift, a ${shop.period}`, "shift", shop.work),
    figure("The shift gains", (row) => row.with_shift?.gain, shop.total),
  ];
  return [
    lead(explanation),
    table("Advice by work centre", layout, centres),
    hint(`A shift's gain is over ${periods} ${shop.period}s, after its cost. A dash means that it was not tried.`),
  ];
}

export function adviceCard(shop, schema) {
  const result = el("div.stack");
  const centres = Object.keys(shop.resource.work_centres ?? {});
  const fields = pick(schema, {
    regular_cost: {
      label: `Cost of a regular ${shop.unit}`,
      suffix: rateUnit(shop),
      description: "Wages and machine, whether it is used or not.",
    },
    ...(shop.routed && {
      work_centre: {
        label: "Look at",
        featured: true,
        enum: centres,
        optionLabels: centres.map(shop.centreName),
        emptyLabel: "All work centres",
        description: null,
      },
    }),
    standby_cost: { label: "Cost of overtime on call", suffix: rateUnit(shop), description: "Used or not." },
    regular_levels: { label: `Regular ${shop.units} to try`, description: null },
    overtime_levels: { label: `Overtime ${shop.units} to try`, description: null },
    time_limit: { suffix: "seconds" },
  });
  async function run(request, onJob) {
    const advice = await solve(`${shop.path}/capacity-recommendations`, request, onJob);
    fill(result, (advice.work_centres ? centresView : levelsView)(shop, advice));
  }
  return card(
    shop.routed ? "Where would another shift pay?" : `Would more or fewer ${shop.units} pay?`,
    "Tries it on the orders that you expect. It changes nothing.",
    form(fields, {}, action("Work it out", run, "")).node,
    result,
  );
}

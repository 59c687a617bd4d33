// The machines of a new shop: one bottleneck, or a row for each work centre.

import { el } from "../core/dom.js";
import { objectEditor } from "../forms/editor.js";
import { radioCards } from "../forms/inputs.js";
import { rowsEditor } from "../forms/rows.js";
import { object } from "../forms/schema.js";
import { amountField, machinesField } from "../settings/fields.js";
import { hint } from "../ui/parts.js";

const KINDS = [
  ["one", "One bottleneck", "One machine is always full first, or a group that can share any job."],
  ["several", "Several work centres", "Jobs go from one to the next: saw, mill, bench."],
];

/** An id that files and other programs can name. */
export function centreId(name, taken) {
  const stem =
    name
      .toLowerCase()
      .match(/[\p{L}\d]+/gu)
      ?.join("-")
      .slice(0, 56) ?? "centre";
  let id = stem;
  for (let copy = 2; taken.includes(id); copy++) id = `${stem}-${copy}`;
  return id;
}

/** Reads as { routed, rows }. */
export function machinesEditor({ rateUnit }) {
  const amounts = {
    machines: { ...machinesField, default: 1 },
    hours: amountField("Hours a week, each", "hours", { exclusiveMinimum: 0 }),
    overtime: amountField("Overtime a week, in all", "hours", { default: 0 }),
    overtime_cost: amountField("Overtime costs extra", rateUnit, { default: 0 }),
  };
  const items = object({ name: { type: "string", label: "Work centre" }, ...amounts }, ["name"]);
  const editors = {
    one: objectEditor(object(amounts), { machines: 1 }),
    several: rowsEditor({ items, addLabel: "Add a work centre", wraps: true }, [{}, {}], {
      title: "Work centres",
      required: true,
    }),
  };
  const panes = KINDS.map(([each]) => el("fieldset.switched", editors[each].node));
  let kind = null;
  function choose(chosen) {
    kind = chosen;
    KINDS.forEach(([each], index) => (panes[index].disabled = each !== kind));
  }
  choose("one");
  const advice = hint("Leave the hours empty if the machines run whenever the shop is open.");
  return {
    node: el("div.stack", radioCards("What you plan", KINDS, kind, choose), panes, advice),
    read: () => ({ routed: kind === "several", rows: [editors[kind].read()].flat() }),
    child: (name) => editors[kind].child(name),
  };
}

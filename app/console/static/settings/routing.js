// The editor of a part's routing: its steps in order, each at a work centre or outside.

import { el, fill } from "../core/dom.js";
import { readAll } from "../forms/editor.js";
import { field } from "../forms/field.js";
import { numberInput, select, textInput } from "../forms/inputs.js";
import { actions, button } from "../ui/parts.js";

/** The time for one piece is given in minutes where the shop counts in hours. */
const pieceTime = ({ unit, units }) => (unit === "hour" ? { factor: 60, units: "minutes" } : { factor: 1, units });

export const waitUnit = (shop) => (shop.dated ? "working day" : shop.period);

function stepEditor(shop, step) {
  const { factor, units } = pieceTime(shop);
  const centres = Object.keys(shop.resource.work_centres).map((centre) => [centre, shop.centreName(centre)]);
  const amount = (title, suffix, value, placeholder) =>
    field(numberInput({ suffix, default: placeholder }, value || undefined), title, null, placeholder === undefined);
  const always = {
    name: field(textInput({}, step.name), "Operation"),
    work_centre: field(
      select([...centres, [undefined, "Outside"]], step.wait ? undefined : (step.work_centre ?? centres[0][0])),
      "Where",
    ),
  };
  const inside = {
    setup: amount("Set-up", shop.units, step.setup, 0),
    per_piece: amount("Per piece", units, Number((step.per_piece * factor).toPrecision(12)), 0),
    machines: amount("Machines at once", null, step.machines, 1),
  };
  const outside = { wait: amount("Away for", `${waitUnit(shop)}s`, step.wait) };
  const varying = () => (always.work_centre.read() ? inside : outside);
  const nodes = (fields) => Object.values(fields).map(({ node }) => node);
  const times = el("div.step-times");
  const showTimes = () => fill(times, nodes(varying()));
  always.work_centre.control.addEventListener("change", showTimes);
  showTimes();

  function read() {
    const values = readAll(Object.entries({ ...always, ...varying() }));
    return typeof values.per_piece === "number" ? { ...values, per_piece: values.per_piece / factor } : values;
  }

  const flag = ([name], text) => (varying()[name] ?? always[name] ?? always.work_centre).flag([], text);
  return { node: el("div.fields", nodes(always), times), read, flag };
}

export function routingEditor(shop, operations) {
  const steps = [];
  const list = el("div.stack");

  function redraw() {
    steps.forEach((step, index) => {
      step.legend.textContent = `Step ${index + 1}`;
      step.earlier.hidden = index === 0;
    });
    fill(
      list,
      steps.map(({ frame }) => frame),
    );
  }

  const focus = (step) => step.node.querySelector("input").focus();

  function moveEarlier(step) {
    const index = steps.indexOf(step);
    steps.splice(index - 1, 2, step, steps[index - 1]);
    redraw();
    focus(step);
  }

  function remove(step) {
    steps.splice(steps.indexOf(step), 1);
    redraw();
    add.focus();
  }

  function append(operation) {
    const step = { ...stepEditor(shop, operation), legend: el("legend") };
    step.earlier = button("Move up", () => moveEarlier(step), "small");
    const tools = actions(
      step.earlier,
      button("Remove", () => remove(step), "small"),
    );
    step.frame = el("fieldset.routing-step", step.legend, tools, step.node);
    steps.push(step);
    redraw();
    return step;
  }

  const add = button("Add a step", () => focus(append({})), "small");
  operations.forEach(append);
  return {
    node: el("div.stack", list, actions(add)),
    read: () => steps.map((step) => step.read()),
    child: (index) => steps[index],
  };
}

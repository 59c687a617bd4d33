// Reports from the shop floor, and taking them back.

import { getTagged, send } from "../core/api.js";
import { el, fill } from "../core/dom.js";
import { readNumber, writeNumber } from "../core/format.js";
import { field } from "../forms/field.js";
import { numberInput } from "../forms/inputs.js";
import { dialog } from "../ui/dialog.js";
import { actionButton, problemNotice } from "../ui/live.js";
import { actions, button, hint } from "../ui/parts.js";
import { addDays, daysBetween, isWorkday, plantToday } from "./days.js";
import { orderPath } from "./jobs.js";

const tidy = (amount) => Number(amount.toFixed(6));

/** An order's operations with their numbers and plans. On one bottleneck, the order is its only operation. */
const stepsOf = (order) =>
  order.operations?.map((each, index) => ({ ...order.plan.operations[index], ...each, operation: index + 1 })) ?? [
    order,
  ];

/** Working days that a wait still has to run. */
function waitLeft(shop, step, earlier) {
  if (!shop.dated || !step.finish_date || earlier.some((each) => each.remaining > 0)) return step.wait;
  const days = daysBetween(addDays(plantToday(shop), 1), step.finish_date);
  return Math.min(days.filter((day) => isWorkday(shop, day)).length, step.wait);
}

/** The reports that put these operations back. Last first, since a report completes those before it. */
function restoring(shop, steps) {
  const report = (step, index) => {
    const earlier = steps.slice(0, index).filter(({ line }) => line === step.line);
    const left = step.wait
      ? { remaining: waitLeft(shop, step, earlier) }
      : { done: step.done, remaining: step.remaining };
    return { operation: step.operation, ...left };
  };
  return steps.map(report).reverse();
}

async function askForHours(shop, name, step) {
  const amount = (title, value) => {
    const input = numberInput({ suffix: shop.units }, value);
    input.control.addEventListener("input", ({ target }) => {
      const typed = readNumber(target.value.trim());
      target.setCustomValidity(typeof typed === "number" && typed >= 0 ? "" : "Enter a number, 0 or more.");
    });
    return field(input, title, null, true);
  };
  const [done, left] = [amount("Done so far", step.done), amount("Still to do", step.remaining)];
  let follows = true;
  left.control.addEventListener("input", () => (follows = false));
  done.control.addEventListener("input", () => {
    const rest = step.done + step.remaining - done.read();
    if (follows && !Number.isNaN(rest)) left.control.value = writeNumber(tidy(Math.max(rest, 0)));
  });
  const advice = hint("If it is taking longer than planned, raise what is still to do.");
  const agreed = await dialog(`Report on ${name}`, [done.node, left.node, advice], "Report");
  return agreed && { done: done.read(), remaining: left.read() };
}

/** `node` says what was last reported, and offers to undo it. `onChange` redraws the list. */
export function reporter(shop, onChange) {
  const node = el("div.reported", { role: "status" });
  const [history, tags] = [[], new Map()];
  let isBusy = false;

  async function post(id, route, body) {
    const response = await send("POST", `${orderPath(shop, id)}/${route}`, body, { "If-Match": tags.get(id) });
    tags.set(id, response.headers.get("ETag"));
    return response.json();
  }

  async function read(id) {
    const [order, tag] = await getTagged(orderPath(shop, id));
    tags.set(id, tag);
    return order;
  }

  async function announce(text) {
    await onChange();
    const outlet = el("div.stack");
    const last = history.at(-1);
    const undoButton = last && actionButton("Undo", outlet, undo);
    const dismiss = button("Close", () => fill(node), "quiet");
    const message = el("div.notice.good", { tabindex: -1 }, el("p", text), actions(undoButton, dismiss));
    fill(node, message, outlet);
    message.focus({ preventScroll: true });
  }

  async function undo() {
    const { id, reports } = history.at(-1);
    for (const report of reports) await post(id, "progress", report);
    const { text } = history.pop();
    const before = history.length ? ` The report before it was: “${history.at(-1).text}”` : "";
    await announce(`Taken back: “${text}”${before}`);
  }

  function record(id, text, all, isFinished) {
    const reports = all.filter(({ remaining }, index) => remaining > 0 || index === 0);
    // Only work that remains reopens an order.
    if (isFinished && reports[0].remaining === 0) history.length = 0;
    else history.push({ id, text, reports });
    return announce(text);
  }

  /** A second tap while the list is being redrawn would land on another job. */
  const guarded =
    (work) =>
    async (...given) => {
      if (isBusy) return;
      isBusy = true;
      await work(...given).catch((error) => fill(node, problemNotice(error)));
      isBusy = false;
    };

  /** `amounts` gives the report from the operation as it stands, or nothing to give up. */
  async function report(row, amounts) {
    const id = row.order_id;
    const steps = stepsOf(await read(id));
    const step = steps[(row.operation ?? 1) - 1];
    const name = shop.routed ? `${id} at ${shop.centreName(row.work_centre)}` : id;
    const touched = steps.filter((each, index) => each.line === step.line && index <= steps.indexOf(step));
    const given = await amounts(step, name);
    if (!given) return;
    const after = await post(id, "progress", { operation: step.operation, ...given });
    const goesOut = steps.some((each, index) => each.wait && each.line !== steps[index + 1]?.line);
    const isFinished = after.remaining === 0 && !goesOut;
    if (isFinished) await post(id, "complete", {});
    const { remaining, done } = stepsOf(after)[steps.indexOf(step)];
    const skipped = touched.some((each) => each !== step && each.remaining > 0);
    const state = remaining ? `${name}: ${shop.work(done)} done, ${shop.work(remaining)} to do.` : `${name} is done.`;
    const outcome = isFinished ? `${id} is finished.` : state;
    const text = skipped ? `${outcome} Its earlier operations count as done.` : outcome;
    await record(id, text, restoring(shop, touched), isFinished);
  }

  /** For an order of which no report could be taken back: in a fixed plan, or with no work left. */
  async function close(id) {
    if (!(await dialog(`Finish ${id}?`, el("p", "It leaves the plan. This cannot be undone here."), "Finish job")))
      return;
    await read(id);
    await post(id, "complete", {});
    history.length = 0;
    await announce(`${id} is finished.`);
  }

  const worked = (row) => (step) => {
    const amount = Math.min(row.workload, step.remaining);
    return { done: tidy(step.done + amount), remaining: tidy(step.remaining - amount) };
  };
  return {
    node,
    worked: guarded((row) => report(row, worked(row))),
    finish: guarded((row) => report(row, (step) => ({ done: tidy(step.done + step.remaining), remaining: 0 }))),
    other: guarded((row) => report(row, (step, name) => askForHours(shop, name, step))),
    close: guarded(close),
  };
}

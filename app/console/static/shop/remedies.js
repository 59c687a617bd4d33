// Overtime or a new date for an order at risk. Each opens with a proposal, and only what was previewed can be applied.

import { call, Problem, save, send } from "../core/api.js";
import { el } from "../core/dom.js";
import { refresh } from "../core/navigation.js";
import { field } from "../forms/field.js";
import { numberInput, select, textInput } from "../forms/inputs.js";
import { toast } from "../ui/dialog.js";
import { actionButton, live } from "../ui/live.js";
import { actions, notice } from "../ui/parts.js";
import { currentPeriod, dayOrPeriod, firstDay } from "./days.js";
import { orderPath } from "./jobs.js";
import { usualDay, withOvertime, workdaysIn } from "./overtime.js";
import { previewOf, saves } from "./preview.js";

const MOST_TRIES = 5;

const refusal = (detail) => new Problem({ code: "invalid_input", detail });

const timeInput = (shop, value, earliest) =>
  shop.dated ? textInput({ format: "date", earliest }, value) : numberInput({}, value);

function panel(name, fields, read, show, first) {
  const result = live();
  const onsubmit = (event) => {
    event.preventDefault();
    result.load(async () => show(read()));
  };
  result.show(first);
  const controls = [fields.map((each) => each.node), el("button", "Preview")];
  const form = el("form.floor-tools", { onsubmit, oninput: () => result.show() }, controls);
  return el("div.remedy.stack", { role: "group", "aria-label": name }, form, result.node);
}

function applyButton(text, work, done, helps) {
  const outlet = el("div.stack");
  const apply = async () => {
    await work();
    toast(done);
    refresh();
  };
  return [actions(actionButton(text, outlet, apply, helps ? "primary" : "")), outlet];
}

export async function overtimeRemedy(shop, load, order, risk) {
  const withWork = order.operations?.filter((each) => each.remaining > 0 && each.work_centre) ?? [];
  withWork.sort((one, other) => other.remaining - one.remaining);
  const centres = [...new Set([risk.limited_by, ...withWork.map((each) => each.work_centre)])].filter(Boolean);
  const [from, due, finish, end] = shop.dated
    ? [firstDay(shop, load), order.due_date, order.plan.finish_date, load.periods.at(-1).ends_on]
    : [load.current_period, order.due_period, order.plan.finish_period, load.periods.at(-1).period];
  const until = due >= from ? due : (finish ?? end);
  const to = until < end ? until : end;

  async function tried(wanted) {
    if (!(wanted.extra > 0)) throw refusal("Enter the extra overtime as a number above 0.");
    if (!(wanted.from <= wanted.to)) throw refusal("The overtime must not end before it begins.");
    const [path, body] = withOvertime(shop, load, wanted);
    const { preview } = await call("PUT", `${path}?dry_run=true`, body, { "If-Match": shop.etag });
    return { wanted, preview, apply: () => save(path, body, shop.etag) };
  }

  /** From what the order lacks, up to a second shift. If that is not enough: the least that gains the most. */
  async function proposal() {
    const { step } = shop.resource;
    const inSteps = (amount) => Number((Math.max(Math.ceil(amount / step - 1e-9), 1) * step).toFixed(6));
    const overload = load.periods.reduce((sum, row) => sum + (risk.periods.includes(row.period) ? row.overload : 0), 0);
    const days = (shop.dated ? workdaysIn(shop, from, to) : to - from + 1) || 1;
    const most = inSteps(usualDay(shop, centres[0], currentPeriod(load)) || Infinity);
    const lacking = risk.short_by ?? overload;
    let extra = Math.min(inSteps(lacking ? lacking / days : Number.isFinite(most) ? most / 8 : step), most);
    const lateBy = ({ preview }) => preview.at_risk.find(({ id }) => id === order.id).late_by ?? Infinity;
    for (let tries = 1, best = null; ; tries++) {
      const trial = await tried({ centre: centres[0], extra, from, to });
      if (saves(trial.preview, order.id)) return trial;
      if (!best || lateBy(trial) < lateBy(best)) best = trial;
      if (extra >= most || tries === MOST_TRIES) return best;
      extra = Math.min(inSteps(extra * (tries === 1 ? 1.5 : 2)), most);
    }
  }

  const shown = ({ preview, apply }) => [
    previewOf(shop, load, order, preview),
    applyButton("Add this overtime", apply, "The overtime is added.", saves(preview, order.id)),
  ];
  const first = await proposal();
  const centre = select(centres.map((name) => [name, shop.centreName(name)]));
  const extra = numberInput({ suffix: shop.units }, first.wanted.extra);
  const [start, stop] = [timeInput(shop, from, from), timeInput(shop, to, from)];
  const fields = [
    ...(shop.routed ? [field(centre, "At")] : []),
    field(extra, shop.dated ? "Extra each day" : "Extra each period", null, true),
    field(start, shop.dated ? "From" : "From period", null, true),
    field(stop, shop.dated ? "Until" : "Until period", null, true),
  ];
  const read = () => ({ centre: centre.read(), extra: extra.read(), from: start.read(), to: stop.read() });
  return panel("Overtime", fields, read, async (wanted) => shown(await tried(wanted)), shown(first));
}

export async function dateRemedy(shop, load, order) {
  const path = orderPath(shop, order.id);
  const timeOf = (date, period) => (shop.dated ? date : period);
  const ends = load.periods.map((row) => timeOf(row.ends_on, row.period));
  const now = timeOf(shop.dated && firstDay(shop, load), load.current_period);

  async function tried(due) {
    if (!shop.dated && !(Number.isInteger(due) && due >= now)) throw refusal(`Enter a period from ${now} on.`);
    // The price is agreed already, so only the time can stand in the way.
    const body = { ...(shop.dated ? { due_date: due } : { lead_time: due - now + 1 }), force: true };
    const response = await send("PATCH", `${path}?dry_run=true`, body);
    async function apply() {
      const answer = await call("PATCH", path, body, { "If-Match": response.headers.get("ETag") });
      if (!answer.amended) throw refusal(answer.explanation);
    }
    return { due, answer: await response.json(), apply };
  }

  /** The planned finish. A later date also moves the order back in the queue, so that may not be enough. */
  async function proposal() {
    const finish = ({ plan }) => timeOf(plan.finish_date, plan.finish_period);
    const laterOf = (due, ...times) => [...times, ...ends].find((time) => time && time > due && time >= now);
    const isPlanned = order.plan.finish_period !== null;
    let due = (isPlanned && laterOf(timeOf(order.due_date, order.due_period), finish(order))) || ends.at(-1);
    for (let tries = 1; ; tries++) {
      const trial = await tried(due);
      const offers = trial.answer.amendment?.counter_offers ?? [];
      const offered = offers.map((offer) => timeOf(offer.due_date, offer.lead_time && now + offer.lead_time - 1));
      due = laterOf(due, ...offered, finish(trial.answer));
      if ((trial.answer.amended && saves(trial.answer.preview, order.id)) || !due || tries === MOST_TRIES) return trial;
    }
  }

  function shown({ due, answer, apply }) {
    if (!answer.amended) return notice("warn", `That date cannot be promised. ${answer.amendment.explanation}`);
    const when = dayOrPeriod(shop.dated && due, due);
    return [
      previewOf(shop, load, order, answer.preview),
      applyButton(
        `Move the date to ${when}`,
        apply,
        `${order.id} is now due ${when}.`,
        saves(answer.preview, order.id),
      ),
    ];
  }

  const first = await proposal();
  const input = timeInput(shop, first.due, now);
  const fields = [field(input, shop.dated ? "New due date" : "New due period", null, true)];
  return panel("New date", fields, input.read, async (due) => shown(await tried(due)), shown(first));
}

// The same job in several quantities and for several dates, side by side.

import { call, Problem } from "../core/api.js";
import { el, fill } from "../core/dom.js";
import { capitalised, counted, day, percent } from "../core/format.js";
import { action, form } from "../forms/form.js";
import { object } from "../forms/schema.js";
import { guardedAnswer } from "../ui/outdated.js";
import { badge, button, card, hint } from "../ui/parts.js";
import { table, text } from "../ui/table.js";
import { dateField } from "./work.js";

const DAY_MILLISECONDS = 86_400_000;
const PLACES = [0, 1, 2];

const weeksAfter = (date, weeks) =>
  new Date(Date.parse(date) + 7 * weeks * DAY_MILLISECONDS).toISOString().slice(0, 10);

/** What can vary: the deadline and, unless the work is a list, its size. */
function axes(shop, terms) {
  const times = (size) => [size, 2 * size, 4 * size];
  const size =
    (terms.part && { name: "quantity", title: "Quantity", say: (count) => counted(count, "piece") }) ||
    (terms.workload && { name: "workload", title: capitalised(shop.units), say: shop.work });
  const deadline = shop.dated
    ? { name: "due_date", title: "Date", say: day, schema: dateField(shop) }
    : { name: "lead_time", title: "Lead time", say: (count) => counted(count, "period"), schema: { type: "integer" } };
  return [
    size && { ...size, schema: { type: "number" }, first: times(terms[size.name]) },
    { ...deadline, first: PLACES.map((at) => (shop.dated ? weeksAfter(terms.due_date, at) : terms.lead_time + at)) },
  ];
}

/** A price was meant for the size that was asked for, so another size starts without one. */
function resized(terms, size, amount) {
  if (!size || amount === terms[size.name]) return {};
  const cost = terms.variable_cost && Number(((terms.variable_cost * amount) / terms[size.name]).toFixed(2));
  return { [size.name]: amount, variable_cost: cost, price: undefined };
}

function cell(shop, { changes, rfq, quote }, name, requote) {
  if (!quote.plan) {
    return el("div.option", badge("Does not fit", "bad"), quote.limited_by && hint(shop.centreName(quote.limited_by)));
  }
  const bid = quote.recommended?.lead_time === quote.lead_time && quote.recommended;
  const take = Object.assign(
    button("Take up", () => requote(changes), "small"),
    { ariaLabel: `Take up ${name}` },
  );
  return el(
    "div.option",
    el("p", el("span.hint", "Lowest "), el("strong", shop.lowestPrice(quote.threshold))),
    rfq.part && hint(`${shop.lowestPrice(quote.threshold / rfq.quantity)} a piece`),
    bid && hint(`Bid ${shop.total(bid.price)}, wins ${percent(bid.win_probability)}`),
    take,
  );
}

export function compareCard(shop, terms, requote) {
  const [size, deadline] = axes(shop, terms);
  const entries = [size, deadline]
    .filter(Boolean)
    .flatMap((axis) => PLACES.map((at) => [`${axis.name}${at}`, axis, at]));
  const fields = entries.map(([key, axis, at]) => [
    key,
    { ...axis.schema, label: `${axis.title} ${at + 1}`, featured: true },
  ]);
  const result = el("div.stack", { "aria-live": "polite" });

  async function compare(values) {
    const given = (axis) => entries.filter(([key, each]) => each === axis && key in values).map(([key]) => key);
    const wrong = size && given(size).find((key) => !(values[key] > 0));
    if (wrong) throw Problem.at(wrong, "Must be a number above 0.");
    const chosen = (axis) => [...new Set(given(axis).map((key) => values[key]))];
    const [amounts, dates] = [size ? chosen(size) : [null], chosen(deadline)];
    const options = amounts.flatMap((amount) =>
      dates.map((date) => {
        const changes = { ...resized(terms, size, amount), [deadline.name]: date };
        return { changes, rfq: { ...terms, ...changes, price: undefined } };
      }),
    );
    const { items: quotes } = await call("POST", `${shop.path}/quotes/batch`, { rfqs: options.map(({ rfq }) => rfq) });
    const column = (date, across) =>
      text(`Due ${shop.dated ? "" : "in "}${deadline.say(date)}`, (amount, down) => {
        const index = down * dates.length + across;
        const name = [size && size.say(amount), deadline.say(date)].filter(Boolean).join(", ");
        return cell(shop, { ...options[index], quote: quotes[index] }, name, requote);
      });
    const layout = [size && text(size.title, (amount) => el("strong", size.say(amount))), ...dates.map(column)];
    const scaled = size && terms.variable_cost > 0 && " The variable cost is scaled to each size.";
    const note = hint("These are the lowest prices, before your margin. Taking one up reserves nothing.", scaled);
    fill(result, table("Comparison", layout, amounts), note);
    guarded.answered(values);
  }

  const schema = object(Object.fromEntries(fields), [`${deadline.name}0`, size && `${size.name}0`]);
  const first = Object.fromEntries(entries.map(([key, axis, at]) => [key, axis.first[at]]));
  const choices = form(schema, first, action("Compare", compare, ""));
  const guarded = guardedAnswer(choices, result, "Compare again");
  const title = size ? `Compare ${terms.part ? "quantities" : "sizes"} and dates` : "Compare dates";
  const node = card(title, null, choices.node, guarded.node);
  node.classList.add("compare");
  return node;
}

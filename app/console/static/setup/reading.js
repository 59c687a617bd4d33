// How a file was read, and the options that change it.

import { el } from "../core/dom.js";
import { capitalised, counted, day, label } from "../core/format.js";
import { object } from "../forms/schema.js";
import { figures, folded, hint, warnings } from "../ui/parts.js";
import { figure, table, text } from "../ui/table.js";

const DATE_ORDERS = { dmy: "Day first", mdy: "Month first", ymd: "Year first" };
const DECIMAL_MARKS = { ".": "Decimal point", ",": "Decimal comma" };
const SEPARATORS = { ",": "Commas", ";": "Semicolons", "\t": "Tabs", "|": "Bars" };

const oneOf = (names) => ({ enum: Object.keys(names), optionLabels: Object.values(names), emptyLabel: "Detect" });
const words = (title, description) => ({ type: "string", label: title, description });

/** A file that cannot be read has no list of headings, but the refusal quotes them. */
export const quotedIn = (message) => Array.from(message.matchAll(/'([^']+)'(?=[,. ])/g), (match) => match[1]);

/** Rethrows a refusal with its advice on query parameters turned into advice on the form. */
export function reworded(error) {
  for (const fault of error.errors ?? []) {
    fault.message = fault.message
      .replace(/ with the `columns` option, as in columns=.*/, " below.")
      .replace(/'(dmy|mdy|ymd)'/g, (_, order) => `“${DATE_ORDERS[order]}”`);
  }
  throw error;
}

export function optionsSchema({ fields, switches = {} }, headings) {
  const column = { type: "string", featured: true, suggestions: headings.filter(Boolean) };
  const columns = object(Object.fromEntries(fields.map((name) => [name, column])));
  const properties = {
    columns: {
      ...columns,
      description: "The heading in your file for each field. Usual ones are found by themselves.",
    },
    date_order: { ...oneOf(DATE_ORDERS), featured: true },
    decimal: { ...oneOf(DECIMAL_MARKS), label: "Decimal mark", featured: true },
    ...Object.fromEntries(Object.entries(switches).map(([name, schema]) => [name, { ...schema, featured: true }])),
    delimiter: { ...oneOf(SEPARATORS), label: "Separator" },
    where: words("Only rows where", "A heading and a value, such as Plant:North."),
    outcomes: words("Your words for outcomes", "Such as Booked:won, Expired:lost."),
    sheet: words("Sheet", "Its name or number."),
    currency: words("Only this currency", "If the file mixes several."),
    encoding: words("Encoding", "Such as cp1250."),
  };
  return object(properties, ["columns"]);
}

export const queryOf = ({ columns, ...options }) =>
  new URLSearchParams({ ...options, columns: JSON.stringify(columns) });

function previewTable(shop, columns, rows) {
  const from = (name, title = label(name)) => [title, el("span.source", `from “${columns[name]}”`)];
  const layout = {
    order_id: text(from("order_id"), "order_id"),
    order_date: text(from("order_date"), "order_date", day),
    due_date: text(from("due_date"), "due_date", day),
    workload: figure(from("workload", capitalised(shop.units)), "workload"),
    price: figure(from("price"), "price", shop.money),
    variable_cost: figure(from("variable_cost"), "variable_cost", shop.money),
    outcome: text(from("outcome"), "outcome"),
    segment: text(from("segment"), "segment"),
  };
  return table(
    "First rows",
    Object.entries(layout).map(([name, column]) => name in columns && column),
    rows,
  );
}

export function fileReport(shop, { totals, reading, preview = [], skipped, late = [], ...answer }) {
  const conventions = [
    reading.format.toUpperCase(),
    reading.sheet && `Sheet ${reading.sheet}`,
    SEPARATORS[reading.delimiter],
    DECIMAL_MARKS[reading.decimal],
    DATE_ORDERS[reading.date_order],
    reading.filtered_out && `${counted(reading.filtered_out, "row")} filtered out`,
  ];
  const skippedLayout = [figure("Line", "line"), text("Why", (row) => el("span.wraps", `It ${row.reason}`))];
  const lateLayout = [text("Order", "id"), text("Due", "due_date", day), text("Finished by", "finish_date", day)];
  return [
    figures([
      ["Orders", totals.orders, undefined, answer.already_known > 0 && `${answer.already_known} already known`],
      ["Workload", totals.workload, shop.work],
      ["Value", totals.price, shop.total],
      totals.first_date && ["From", totals.first_date, day],
      totals.last_date && ["To", totals.last_date, day],
    ]),
    previewTable(shop, reading.columns, preview),
    hint(conventions.filter(Boolean).join(" · ")),
    warnings(answer.warnings),
    skipped.length > 0 &&
      folded(`${counted(skipped.length, "row")} skipped`, table("Skipped rows", skippedLayout, skipped)),
    late.length > 0 && [
      warnings([`${counted(late.length, "order")} would be late.`]),
      table("Late orders", lateLayout, late),
    ],
  ];
}

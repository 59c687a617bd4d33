// How a file was read, and the options that change it.

import { el } from "../core/dom.js";
import { capitalised, counted, day, label, plainly } from "../core/format.js";
import { object } from "../forms/schema.js";
import { figures, folded, warnings } from "../ui/parts.js";
import { figure, table, text } from "../ui/table.js";

const DATE_ORDERS = { dmy: "Day first", mdy: "Month first", ymd: "Year first" };
const DECIMAL_MARKS = { ".": "Decimal point", ",": "Decimal comma" };
const SEPARATORS = { ",": "Commas", ";": "Semicolons", "\t": "Tabs", "|": "Bars" };
const TIME_UNITS = { hours: "Hours", minutes: "Minutes", seconds: "Seconds", days: "Days" };
const REPEATED = { price: "Its price", workload: "Its hours", both: "Both", none: "Neither" };
const TITLES = { variable_cost: "Material cost", outcome: "Status", remaining: "Work left", segment: "Customer group" };

const titleOf = (shop, name) => (name === "workload" ? capitalised(shop.units) : (TITLES[name] ?? label(name)));
const oneOf = (names) => ({ enum: Object.keys(names), optionLabels: Object.values(names), emptyLabel: "Detect" });
const words = (title, description) => ({ type: "string", label: title, description });

/** A file that cannot be read has no list of headings, but the refusal may quote them. */
export function headingsIn(message) {
  const listed = message.match(/headings.* are ('.*')/)?.[1];
  return listed && Array.from(listed.matchAll(/'(.+?)'(?=[,.]|$)/g), (match) => match[1]);
}

/** The API advises on query parameters; here they are fields of a form. */
const forTheForm = (text) =>
  text
    .replace(/ with the `columns` option, as in columns=.*/, " below.")
    .replace("no column for workload", "no column for the hours of work")
    .replace(/'(dmy|mdy|ymd)'/g, (_, order) => `“${DATE_ORDERS[order]}”`);

export function reworded(error) {
  for (const fault of error.errors ?? []) fault.message = forTheForm(fault.message);
  throw error;
}

/** In a file that `wasRefused`, a column left empty is still looked for. */
export function optionsSchema(shop, { fields }, headings, chosen, wasRefused) {
  const names = [...new Set([...headings, ...Object.values(chosen)].filter(Boolean))];
  const emptyLabel = wasRefused ? "Detect" : "Not in the file";
  const column = headings.length ? { enum: names, optionLabels: names, emptyLabel } : { type: "string" };
  const columns = object(
    Object.fromEntries(fields.map((name) => [name, { ...column, label: titleOf(shop, name), featured: true }])),
  );
  const properties = {
    columns: { ...columns, label: "Which column holds what?" },
    date_order: { ...oneOf(DATE_ORDERS), featured: true },
    decimal: { ...oneOf(DECIMAL_MARKS), label: "Decimal mark", featured: true },
    workload_unit: { ...oneOf(TIME_UNITS), label: "Work is given in", featured: true },
    hours_per_day: { type: "number", label: "A day of work has", suffix: "hours" },
    money_scale: { type: "number", label: "Multiply amounts by", description: "1000 if they are in thousands." },
    once_per_order: { ...oneOf(REPEATED), label: "An order's rows repeat" },
    where: words("Only rows where", "A heading and a value, such as Plant:North."),
    outcomes: words("What your statuses mean", "Such as O:open, C:finished, Expired:lost."),
    sheet: words("Sheet", "Its name or number."),
    currency: words("Only this currency", "If the file mixes several."),
    hidden_rows: oneOf({ read: "Read them", skip: "Skip them" }),
    day_numbers: oneOf({ excel: "As in a spreadsheet", julian: "Year and day of the year" }),
    swapped_dates: oneOf({ repair: "Repair them", keep: "Keep them" }),
    delimiter: { ...oneOf(SEPARATORS), label: "Separator" },
    encoding: words("Encoding", "Such as cp1250."),
  };
  return object(properties, ["columns"]);
}

export function queryOf({ columns, ...options }) {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return new URLSearchParams([...given, ["columns", JSON.stringify(columns)]]);
}

function previewTable(shop, columns, rows) {
  const from = (name) => [titleOf(shop, name), columns[name] && el("span.source", `from “${columns[name]}”`)];
  const routing = (steps) => steps.map((step) => step.work_centre ?? step.name ?? "wait").join(" → ");
  const layout = [
    [text, "order_id"],
    [text, "customer"],
    [text, "order_date", day],
    [text, "due_date", day],
    [figure, "workload"],
    [text, "operations", routing],
    [figure, "price", shop.money],
    [figure, "variable_cost", shop.money],
    [text, "outcome", capitalised],
  ];
  const filled = layout.filter(([, name]) => rows.some((row) => (row[name] ?? null) !== null));
  return table(
    "First rows",
    filled.map(([column, name, format]) => column(from(name), name, format)),
    rows,
  );
}

export function fileReport(shop, { totals, reading, preview, skipped, summary, ...answer }) {
  const skippedLayout = [figure("Line", "line"), text("Why", (row) => el("span.wraps", `It ${row.reason}`))];
  const check = "If this is far from what you charge, a column is wrong.";
  return [
    figures([
      ["Orders", totals.orders, undefined, answer.already_known > 0 && `${answer.already_known} already known`],
      ["Work", totals.workload, shop.work],
      totals.price > 0 && ["Value", totals.price, shop.total],
      answer.median_rate > 0 && [`Typical price per ${shop.unit}`, answer.median_rate, shop.money, check],
    ]),
    el(
      "ul.file-summary",
      summary.map((sentence) => el("li", plainly(sentence))),
    ),
    warnings(answer.warnings.map(forTheForm)),
    preview.length > 0 && previewTable(shop, reading.columns, preview),
    skipped.length > 0 &&
      folded(`${counted(skipped.length, "row")} skipped`, table("Skipped rows", skippedLayout, skipped)),
  ];
}

// Tables of results.

import { el } from "../core/dom.js";
import { counted, number, shown } from "../core/format.js";
import { button } from "./parts.js";

const FIRST_ROWS = 60;

export const valueIn = (row, index, value) => (typeof value === "function" ? value(row, index) : row[value]);

/** A column of figures. `value` is a field's name, or a function of the row and its position. */
export const figure = (title, value, format = number) => ({ title, value, format, kind: "figure" });

/** A column of words or elements. */
export const text = (title, value, format = (content) => content) => ({ title, value, format, kind: "text" });

/** A last column without a title holds each row's buttons. */
export function table(name, givenColumns, rows, firstRows = FIRST_ROWS) {
  const columns = givenColumns.filter(Boolean);
  const hasButtons = columns.at(-1).title === "";
  const cell = ({ title, value, format, kind }, row, index) =>
    el(`td.${kind}`, { "data-title": hasButtons && title }, shown(valueIn(row, index, value), format));
  const line = (row, index) =>
    el(
      "tr",
      columns.map((column) => cell(column, row, index)),
    );
  const head = el(
    "tr",
    columns.map(({ title, kind }) => el(`th.${kind}`, { scope: "col" }, title)),
  );
  const body = el("tbody", rows.slice(0, firstRows).map(line));
  const showAll = (event) => {
    rows.forEach((row, index) => index >= firstRows && body.append(line(row, index)));
    event.target.remove();
  };
  const more = rows.length > firstRows && button(`Show all ${counted(rows.length, "row")}`, showAll, "small");
  const whole = el(`table.${hasButtons ? "with-buttons" : ""}`, { "aria-label": name }, el("thead", head), body);
  // Focusable, so that a wide table scrolls by keyboard too.
  return el("div.scroll", { role: "group", "aria-label": name, tabindex: 0 }, whole, more);
}

// What the models' answers have in common.

import { el } from "../core/dom.js";
import { chart } from "../ui/chart.js";
import { table, text } from "../ui/table.js";

const FIRST_ROWS = 12;

/** One field of every row. */
export const all = (rows, field) => rows.map((row) => row[field]);

/** A chart's rows and horizontal axis, from a row for each week. */
export const byWeek = (rows) => ({
  rows,
  labels: rows.map((_, index) => String(index + 1)),
  names: rows.map((_, index) => `Week ${index + 1}`),
  xTitle: "Week",
});

export const WEEK = text("Week", (_, index) => index + 1);

export const nameColumn = (title) => text(title, (row) => el("span.wraps", row.id));

export const titled = (title, content) => el("div.stack", el("h3", title), content);

export const chartOf = (title, spec) => titled(title, chart({ title, ...spec }));

export const tableOf = (title, layout, rows) => titled(title, table(title, layout, rows, FIRST_ROWS));

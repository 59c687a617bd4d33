// A list edited as a table: a row for each entry, and a column for each of its fields.

import { el } from "../core/dom.js";
import { label, plainly } from "../core/format.js";
import { actions, button, folded } from "../ui/parts.js";
import { editorFor, readAll } from "./editor.js";
import { flaggable } from "./field.js";
import { isSet } from "./schema.js";

const ONLY = "value";

/** Optional columns that no row uses are `spare`, and hidden until asked for. */
function columnsOf({ properties, required = [] }, entries) {
  const few = Object.keys(properties).length <= 4;
  return Object.entries(properties).map(([name, schema]) => {
    const needed = required.includes(name);
    const used = few || needed || schema.featured || entries.some((entry) => isSet(schema, entry[name]));
    return { name, schema, required: needed, title: schema.label ?? label(name), kind: used ? "" : "spare" };
  });
}

function glossary(columns) {
  const described = columns.filter(({ schema }) => schema.description);
  const entry = ({ title, schema }) => [el("dt", title), el("dd", plainly(schema.description))];
  return described.length > 0 && folded("What the columns mean", el("dl.glossary", described.map(entry)));
}

export function rowsEditor({ items, addLabel = "Add a row", wraps }, value, place) {
  // A list of bare values is a table of one column.
  const isBare = !items.properties;
  const entries = isBare ? value.map((each) => ({ [ONLY]: each })) : value;
  const single = { properties: { [ONLY]: { label: place.title, ...items } }, required: [ONLY] };
  const columns = columnsOf(isBare ? single : items, entries);
  const rows = [];
  const body = el("tbody");
  const edited = () => body.dispatchEvent(new Event("input", { bubbles: true }));

  function nameRow(row, index) {
    row.node.firstChild.textContent = index + 1;
    row.remove.ariaLabel = `Remove row ${index + 1}`;
    for (const { name, title } of columns) row.cells.get(name).control.ariaLabel = `${title}, row ${index + 1}`;
  }

  function removeRow(row) {
    rows.splice(rows.indexOf(row), 1);
    row.node.remove();
    rows.forEach(nameRow);
    add.focus();
    edited();
  }

  function addRow(entry) {
    const cells = new Map();
    const cell = ({ name, schema, title, required, kind }) => {
      const editor = flaggable(editorFor(schema, entry[name], { title, required, inCell: true }), required);
      cells.set(name, editor);
      return el(`td.${kind}`, { "data-title": title }, editor.node, editor.message);
    };
    const remove = button("×", () => removeRow(row), "quiet");
    const row = { cells, remove, node: el("tr", el("th", { scope: "row" }), columns.map(cell), el("td", remove)) };
    nameRow(row, rows.push(row) - 1);
    body.append(row.node);
    return row;
  }

  function addEmptyRow() {
    addRow({}).node.querySelector("input, select, button").focus();
    edited();
  }

  function showSpare() {
    grid.classList.add("all-columns");
    add.focus();
  }

  /** An error about a whole row goes to its first cell. */
  function child(index) {
    const cells = rows[index]?.cells;
    if (!cells) return undefined;
    const flag = (path, text) =>
      cells.has(path[0]) ? cells.get(path[0]).flag(path.slice(1), text) : cells.get(columns[0].name).flag(path, text);
    return { flag };
  }

  function read() {
    const all = rows.map(({ cells }) => (isBare ? (cells.get(ONLY).read() ?? null) : readAll(cells)));
    return all.length || place.required ? all : undefined;
  }

  entries.forEach(addRow);
  const add = button(addLabel, addEmptyRow, "small");
  const more = columns.some(({ kind }) => kind) && button("More columns", showSpare, "small.more-columns");
  const head = el(
    "tr",
    el("td"),
    columns.map(({ title, kind }) => el(`th.${kind}`, { scope: "col" }, title)),
    el("td"),
  );
  const table = el(`table.rows.${wraps ? "wrapping" : ""}`, { "aria-label": place.title }, el("thead", head), body);
  const grid = el("div.rows-editor", el("div.scroll", table), actions(add, more), glossary(columns));
  return { node: grid, read, child };
}

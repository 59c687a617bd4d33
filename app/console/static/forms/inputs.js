// Editors of single values. An editor is { node, read() }, with `control` if one element takes the label and the focus.
// `read` gives undefined for what is left empty.

import { el, newId } from "../core/dom.js";
import { label, LIST_SEPARATOR, readNumber, writeNumber } from "../core/format.js";
import { isAbsent } from "./schema.js";
import { readAmount } from "./units.js";

const NO_VALUE = "-";

export function textBox(schema, text, parse, attributes = {}) {
  const list =
    schema.suggestions &&
    el(
      "datalist",
      { id: newId() },
      schema.suggestions.map((each) => el("option", each)),
    );
  const control = el("input", { type: "text", value: text, autocomplete: "off", list: list?.id, ...attributes });
  const node = el("div.control", control, schema.suffix && el("span.suffix", schema.suffix), list);
  return { node, control, read: () => (control.value.trim() ? parse(control.value.trim()) : undefined) };
}

export function textInput(schema, value) {
  const type = ["date", "time"].includes(schema.format) ? schema.format : "text";
  return textBox(schema, value, String, { type, placeholder: schema.default, min: schema.earliest });
}

export function numberInput(schema, value) {
  const placeholder = writeNumber(schema.default) ?? (schema.maximum === 1 ? "0 to 1" : null);
  // A phone's decimal keypad has no minus sign.
  const inputmode = schema.minimum < 0 ? null : "decimal";
  const parse = (text) => readAmount(text, schema.suffix);
  return textBox(schema, writeNumber(value), parse, { placeholder, inputmode, "data-kind": "number" });
}

function objection(value, { type, minimum = 0, exclusiveMinimum }) {
  if (value === undefined) return "";
  if (typeof value !== "number") return "Enter a number.";
  if (type === "integer" && !Number.isInteger(value)) return "Enter a whole number.";
  if (value <= exclusiveMinimum) return `Enter more than ${exclusiveMinimum}.`;
  return value < minimum ? `Enter at least ${minimum}.` : "";
}

/** For a number that the console calculates with, so that the API never sees it as it was typed. */
export function checkedNumber(schema, value) {
  const editor = numberInput(schema, value);
  editor.control.addEventListener("input", () => editor.control.setCustomValidity(objection(editor.read(), schema)));
  return editor;
}

const listed = (value) =>
  [value ?? []]
    .flat()
    .map((each) => writeNumber(each) ?? NO_VALUE)
    .join("; ");

/** Values separated by semicolons. With `oneForAll`, a single value is sent as it is, and not as a list. */
export function listInput(schema, value, { numeric, oneForAll }) {
  const readEntry = (text) => (text === NO_VALUE ? null : numeric ? readNumber(text) : text);
  function parse(text) {
    const entries = text.split(LIST_SEPARATOR).filter(Boolean).map(readEntry);
    return oneForAll && entries.length === 1 ? entries[0] : entries;
  }
  const editor = textBox(schema, listed(value), parse, { placeholder: listed(schema.default) });
  const advice = oneForAll ? "May vary by period, as in 8;\u00a08;\u00a06." : "Separate the values with semicolons.";
  return { ...editor, advice: schema.advice ?? advice, wide: listed(value).length > 22 };
}

export function checkbox(schema, value) {
  const control = el("input", { type: "checkbox", checked: value ?? schema.default });
  return { node: control, control, isCheckbox: true, read: () => control.checked };
}

/** From rows of [value, text]. */
export function select(options, value) {
  const control = el(
    "select",
    options.map(([each, text]) => el("option", { selected: each === value }, text)),
  );
  return { node: control, control, read: () => options[control.selectedIndex]?.[0] };
}

export function choice(schema, value, mayBeEmpty) {
  const options = schema.enum.map((each, index) => [each, schema.optionLabels?.[index] ?? label(each)]);
  const none = mayBeEmpty && isAbsent(schema.default) ? [[undefined, schema.emptyLabel ?? "Not set"]] : [];
  return select([...none, ...options], value ?? schema.default);
}

export function severalOf(schema, value) {
  const names = schema.items.enum;
  const boxes = names.map((name) => checkbox({}, (value ?? schema.default ?? []).includes(name)));
  const node = el(
    "div.actions",
    boxes.map((box, index) => el("label.check", box.node, label(names[index]))),
  );
  return { node, read: () => names.filter((_, index) => boxes[index].read()) };
}

/** A few ways to go, all in sight. From rows of [value, title, explanation]. */
export function radioCards(title, options, value, onChange) {
  const name = newId();
  function option([each, text, explanation]) {
    const hint = el("span.hint", { id: newId() }, explanation);
    const attributes = { type: "radio", name, "aria-label": text, "aria-describedby": hint.id };
    const input = el("input", { ...attributes, checked: each === value, onchange: () => onChange(each) });
    return el("label.radio-card", input, el("strong", text), hint);
  }
  return el("div.radio-cards", { role: "radiogroup", "aria-label": title }, options.map(option));
}

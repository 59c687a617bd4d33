// The editor that suits a schema, and the editors of objects.

import { el } from "../core/dom.js";
import { label } from "../core/format.js";
import { folded } from "../ui/parts.js";
import { field } from "./field.js";
import { checkbox, choice, listInput, numberInput, severalOf, textInput } from "./inputs.js";
import { popOut } from "./pop-out.js";
import { rowsEditor } from "./rows.js";
import { isAbsent, isNullable, isNumeric, isSet, variants } from "./schema.js";

const YES_OR_NO = { enum: [true, false], optionLabels: ["Yes", "No"], emptyLabel: "Default" };

const isPlain = (schema) =>
  variants(schema).every((each) => isNumeric(each) || (each.type === "string" && !each.format));

/** `place` has the value's `title`, whether it is `required`, and whether it lies `inCell` of a table. */
export function editorFor(given, value, place) {
  if (given.editor) return given.editor(given, value);
  const forms = variants(given);
  const schema = { ...forms[0], ...given };
  if (forms.length > 1) {
    const perPeriod = forms.some(({ type }) => type === "array");
    return perPeriod ? listInput(schema, value, { numeric: true, oneForAll: true }) : popOut(given, value, place);
  }
  if (schema.enum) return choice(schema, value, !place.required);
  if (isNumeric(schema)) return numberInput(schema, value);
  if (schema.type === "string") return textInput(schema, value);
  if (schema.type === "boolean") return isNullable(given) ? choice(YES_OR_NO, value, true) : checkbox(schema, value);
  if (schema.items?.enum) return severalOf(schema, value);
  if (schema.items && isPlain(schema.items)) {
    return listInput(schema, value, { numeric: variants(schema.items).some(isNumeric) });
  }
  if (place.inCell) return popOut(given, value, place);
  if (schema.items) return rowsEditor(schema, value ?? [], place);
  return isNullable(given)
    ? optionalObject(schema, value, place.title)
    : objectEditor(schema, value ?? {}, place.title);
}

/** The values of named editors, without the empty ones. */
export function readAll(editors) {
  const entries = Array.from(editors, ([name, editor]) => [name, editor.read()]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** Fields that are optional and unused are folded away, unless there are only a few in all. */
export function objectEditor({ properties, required = [], moreLabel }, value, title) {
  const fields = new Map();
  const [inSight, rest] = [[], []];
  const few = Object.keys(properties).length <= 4;
  for (const [name, schema] of Object.entries(properties)) {
    const place = { title: schema.label ?? label(name), required: required.includes(name) };
    const made = field(editorFor(schema, value[name], place), place.title, schema.description, place.required);
    const featured = schema.featured ?? (few || place.required || isSet(schema, value[name]));
    fields.set(name, made);
    (featured ? inSight : rest).push(made.node);
  }
  const node = el(
    "div.stack",
    inSight.length > 0 && grid(inSight),
    rest.length > 0 &&
      folded(moreLabel ?? (title ? `More ${title.toLowerCase()} options` : "More options"), grid(rest)),
  );
  return { node, read: () => readAll(fields), child: (name) => fields.get(name) };
}

/** Single fields come first, since a group takes a whole row. */
function grid(nodes) {
  const isGroup = (node) => Number(node.tagName === "FIELDSET");
  const ordered = nodes.toSorted((one, other) => isGroup(one) - isGroup(other));
  return el("div.fields", ordered);
}

/** An object that is switched on by a box beside its title. */
function optionalObject(schema, value, title) {
  const inner = objectEditor(schema, value ?? {}, title);
  const node = el("fieldset.switched", { disabled: isAbsent(value) }, inner.node);
  const onchange = () => (node.disabled = !toggle.checked);
  const toggle = el("input", { type: "checkbox", checked: !node.disabled, onchange });
  const ifOn = (use) => (name) => (toggle.checked ? use(name) : undefined);
  return { node, toggle, read: ifOn(inner.read), child: ifOn(inner.child) };
}

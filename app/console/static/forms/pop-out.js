// A value too rich for one box, such as a distribution: summed up in place, and edited in a dialog.

import { el, fill } from "../core/dom.js";
import { counted, label, number, writeNumber } from "../core/format.js";
import { dialog } from "../ui/dialog.js";
import { editorFor, objectEditor } from "./editor.js";
import { field } from "./field.js";
import { numberInput, select } from "./inputs.js";
import { rowsEditor } from "./rows.js";
import { isAbsent, isNumeric, object, variants } from "./schema.js";

const KINDS = {
  uniform: "Anywhere between two values",
  normal: "Around a mean (normal)",
  discrete: "One of a few values",
  poisson: "A random count (Poisson)",
  gamma: "Skewed (gamma)",
  lognormal: "Skewed (lognormal)",
};

const isStructured = (value) => !isAbsent(value) && typeof value === "object";

function summary(value) {
  if (Array.isArray(value)) return value.length ? counted(value.length, "row") : "None";
  const { kind, low, high, mean, std, values } = value;
  if (kind === "uniform") return `${number(low)} to ${number(high)}`;
  if (kind === "poisson") return `about ${number(mean)}`;
  if (kind === "discrete" && values.length <= 3) return values.map(number).join(" or ");
  if (kind === "discrete") return `${values.length} values, ${number(values[0])} to ${number(values.at(-1))}`;
  if (kind in KINDS) return `${number(mean)} ± ${number(std)}`;
  const pairs = Object.entries(value).map(([name, each]) => `${name} ${number(each)}`);
  return pairs.join(", ") || "None";
}

function distributionWay(schema, kind) {
  const { kind: _, ...properties } = schema.properties;
  function edit(value) {
    const editor = objectEditor({ ...schema, properties }, isStructured(value) ? value : { mean: value });
    return { node: editor.node, read: () => ({ kind, ...editor.read() }) };
  }
  return { text: KINDS[kind] ?? label(kind), fits: (value) => value?.kind === kind, edit };
}

function byNameWay(title) {
  const items = object({ name: { type: "string" }, value: { type: "number", label: title } }, ["name", "value"]);
  function edit(given) {
    const entries = Object.entries(isStructured(given) ? given : {}).map(([name, value]) => ({ name, value }));
    const rows = rowsEditor({ items }, entries, { title, required: true });
    return { node: rows.node, read: () => Object.fromEntries(rows.read().map(({ name, value }) => [name, value])) };
  }
  return { text: "One for each name", fits: isStructured, edit };
}

/** The ways in which one form of the value can be given. */
function waysOf(schema, title) {
  const kind = schema.properties?.kind;
  if (kind) return (kind.enum ?? [kind.const]).map((each) => distributionWay(schema, each));
  if (schema.type === "object" && !schema.properties) return [byNameWay(title)];
  if (!isNumeric(schema)) {
    return [{ fits: () => true, edit: (value) => editorFor(schema, value, { title, required: true }) }];
  }
  const edit = (value) => field(numberInput(schema, isStructured(value) ? value.mean : value), "Value");
  return [{ text: "One fixed number", fits: (value) => !isStructured(value), edit }];
}

/** Resolves to { value }, or to null if the dialog is cancelled. */
async function editInDialog(schema, value, title) {
  const ways = variants(schema).flatMap((each) => waysOf(each, title));
  const picker = select(
    ways.map((way) => [way, way.text]),
    ways.find((way) => way.fits(value)),
  );
  const body = el("div");
  let editor = null;
  const show = () => fill(body, (editor = picker.read().edit(value)).node);
  picker.control.addEventListener("change", show);
  show();
  const content = [ways.length > 1 && field(picker, "Given as", schema.description).node, body];
  return (await dialog(title, content, "Done")) ? { value: editor.read() } : null;
}

/** A plain number, where one is allowed, is typed straight into the box. */
export function popOut(schema, initial, { title }) {
  const numeric = variants(schema).find(isNumeric);
  const box = numberInput({ ...numeric, default: numeric && schema.default, suffix: null });
  const { control } = box;
  let structured = null;

  function set(value) {
    structured = isStructured(value) ? value : null;
    control.readOnly = Boolean(structured) || !numeric;
    control.value = structured ? summary(structured) : (writeNumber(value) ?? "");
    control.title = structured ? control.value : "";
  }

  const read = () => structured ?? box.read();

  async function open() {
    const edited = await editInDialog(schema, read(), title);
    if (!edited) return;
    set(edited.value);
    control.dispatchEvent(new Event("input", { bubbles: true }));
  }

  set(initial);
  control.dataset.kind = "rich";
  control.addEventListener("click", () => control.readOnly && open());
  box.node.append(
    el("button.pop-out", { type: "button", "aria-label": `Edit ${title.toLowerCase()} in detail`, onclick: open }, "…"),
  );
  return { node: box.node, control, read };
}

// What surrounds an editor: its label, its hint and the place for its error.

import { el, newId } from "../core/dom.js";
import { label, plainly } from "../core/format.js";

/** The API's path into a value, counted from 1 and in words. */
const place = (path) => path.map((key) => (/^\d+$/.test(key) ? `Entry ${Number(key) + 1}` : label(key))).join(", ");

/** Adds `message`, the element for an error, and `flag(path, text)`, which hands an error to the deepest field. */
export function flaggable(editor, required = false) {
  const message = el("p.field-error", { id: newId(), hidden: true });
  const target = editor.control ?? editor.node;
  target.setAttribute("aria-describedby", message.id);
  target.toggleAttribute("required", required && target.tagName === "INPUT" && !editor.isCheckbox);

  function say(text) {
    Object.assign(message, { textContent: plainly(text), hidden: false });
    target.setAttribute("aria-invalid", "true");
  }

  function flag(path, text) {
    const child = editor.child?.(path[0]);
    if (child) child.flag(path.slice(1), text);
    else say(path.length ? `${place(path)}: ${text}` : text);
  }

  editor.control?.addEventListener("invalid", () =>
    say(target.validity.valueMissing && !target.validity.badInput ? "This is required." : target.validationMessage),
  );
  return { ...editor, message, flag };
}

export function clearErrors(form) {
  for (const message of form.querySelectorAll(".field-error")) {
    Object.assign(message, { textContent: "", hidden: true });
  }
  for (const control of form.querySelectorAll("[aria-invalid]")) control.removeAttribute("aria-invalid");
}

/** Unfolds whatever hides an error, and moves to the first. */
export function revealErrors(form) {
  for (const fold of form.querySelectorAll("details:has([aria-invalid])")) fold.open = true;
  const first = form.querySelector("[aria-invalid]");
  (first?.querySelector("input, select, button") ?? first)?.focus();
}

export function field(editor, title, description, required) {
  const flagged = flaggable(editor, required);
  const { node, control, message } = flagged;
  const text = [description && plainly(description), editor.advice].filter(Boolean).join(" ");
  const hint = text ? el("p.hint", { id: newId() }, text) : null;
  if (!control) {
    const legend = el("legend", editor.toggle ? el("label.check", editor.toggle, title) : title);
    return { ...flagged, node: el("fieldset.group", legend, hint, message, node) };
  }
  control.id = newId();
  if (hint) control.setAttribute("aria-describedby", `${message.id} ${hint.id}`);
  const labelled = editor.isCheckbox ? el("label.check", node, title) : [el("label", { for: control.id }, title), node];
  return { ...flagged, node: el(`div.field.${editor.wide ? "wide" : ""}`, labelled, message, hint) };
}

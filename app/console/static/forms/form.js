// A whole form: fields from a schema, buttons, progress, and each of the API's errors beside its field.

import { el, fill } from "../core/dom.js";
import { problemNotice, progress } from "../ui/live.js";
import { objectEditor } from "./editor.js";
import { clearErrors, revealErrors } from "./field.js";

/** A button of a form. `run(values, onJob)` may throw a problem. The first one answers the Enter key. */
export const action = (text, run, kind = "primary") => ({ text, run, kind });

/** For `catch`: moves the API's errors to the form's own fields. From rows of [pattern, replacement]. */
export const renaming =
  (...rules) =>
  (error) => {
    for (const fault of error.errors ?? []) {
      fault.field = rules.reduce((field, [pattern, name]) => field.replace(pattern, name), fault.field);
    }
    throw error;
  };

export function form(schema, initial, ...givenActions) {
  const actions = givenActions.filter(Boolean);
  const buttons = actions.map(({ text, kind }) => el(`button.${kind}`, text));
  const [fields, status] = [el("div"), el("div.stack")];
  const node = el("form.stack", { novalidate: true, onsubmit }, fields, el("div.actions", buttons), status);
  let editor = null;
  let busy = false;

  function set(values) {
    editor = objectEditor(schema, values);
    fill(fields, editor.node).dispatchEvent(new Event("input", { bubbles: true }));
  }

  function setBusy(state) {
    busy = state;
    for (const button of buttons) button.ariaDisabled = state ? "true" : null;
  }

  function explain(error) {
    const placed = (error.errors ?? []).map(({ field, message }) => {
      const [name, ...path] = field.split(".");
      editor.child(name)?.flag(path, message);
      return Boolean(editor.child(name));
    });
    revealErrors(node);
    return placed.length > 0 && placed.every(Boolean) ? null : problemNotice(error);
  }

  async function submit({ run } = actions[0]) {
    if (busy) return;
    clearErrors(node);
    if (!node.checkValidity()) return revealErrors(node);
    const waiting = progress();
    setBusy(true);
    fill(status, waiting.node);
    fill(status, await run(editor.read(), waiting.show).then(() => null, explain));
    setBusy(false);
  }

  function onsubmit(event) {
    event.preventDefault();
    submit(actions[buttons.indexOf(event.submitter)]);
  }

  set(initial);
  return { node, set, submit, refuse: (error) => fill(status, explain(error)), read: () => editor.read() };
}

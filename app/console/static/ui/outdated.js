// An answer to other inputs than those in the form must not be read, or booked, by mistake.

import { el } from "../core/dom.js";
import { button, notice } from "./parts.js";

/** Wraps `answer`, and locks it while the `form` differs from the values last passed to `answered`. */
export function guardedAnswer(form, answer, again) {
  const warning = notice(
    "warn",
    "The inputs have changed.",
    button(again, () => form.submit()),
  );
  let basis = null;

  function compare() {
    const isOutdated = basis !== null && basis !== JSON.stringify(form.read());
    warning.hidden = !isOutdated;
    answer.inert = isOutdated;
  }

  function answered(values) {
    basis = JSON.stringify(values);
    compare();
  }

  form.node.addEventListener("input", compare);
  compare();
  return { node: el("div.stack", warning, answer), answered };
}

// Things that appear over the page.

import { el, fill, newId } from "../core/dom.js";

const TOAST_MILLISECONDS = 5000;

/** Resolves to whether the user agreed, rather than cancelled. */
export function dialog(title, content, agree, kind = "primary") {
  const id = newId();
  const actions = el(
    "div.actions",
    el(`button.${kind}`, { value: "agreed" }, agree),
    el(
      "button",
      { type: "button", autofocus: kind === "danger", onclick: () => node.close() },
      kind === "danger" ? "Go back" : "Cancel",
    ),
  );
  const body = el("form.stack", { method: "dialog" }, el("h2", { id }, title), content, actions);
  const node = el("dialog", { "aria-labelledby": id }, body);
  document.body.append(node);
  node.showModal();
  return new Promise((resolve) =>
    node.addEventListener("close", () => {
      node.remove();
      resolve(node.returnValue === "agreed");
    }),
  );
}

export const confirmLoss = (title, consequence, agree) => dialog(title, el("p", consequence), agree, "danger");

export function toast(text) {
  const message = el("p", text);
  fill(document.getElementById("toast"), message);
  setTimeout(() => message.remove(), TOAST_MILLISECONDS);
}

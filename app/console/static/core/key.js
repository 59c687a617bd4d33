// The API key, kept only as long as the browser tab.

import { dialog } from "../ui/dialog.js";
import { el, newId } from "./dom.js";

const STORED_AS = "orderworth.key";

let asking = null;

export const storedKey = () => sessionStorage.getItem(STORED_AS);

export const forgetKey = () => sessionStorage.removeItem(STORED_AS);

async function prompt(wasRefused) {
  const id = newId();
  const input = el("input", { id, type: "password", required: true, pattern: "\\s*[!-~]+\\s*", autocomplete: "off" });
  const content = [
    el("p", "This service needs a key. Whoever runs it can make one with ", el("code", "orderworth keys create"), "."),
    el(
      "div.field",
      el("label", { for: id }, "API key"),
      input,
      wasRefused && el("p.field-error", { role: "alert" }, "That key is unknown or revoked."),
    ),
  ];
  const given = await dialog("Sign in", content, "Sign in");
  if (given) sessionStorage.setItem(STORED_AS, input.value.trim());
  return given;
}

/** Whether a key was entered. Calls that are refused together share one prompt. */
export function askForKey(wasRefused) {
  if (wasRefused) forgetKey();
  asking ??= prompt(wasRefused).finally(() => (asking = null));
  return asking;
}

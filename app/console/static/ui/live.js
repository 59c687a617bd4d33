// Waiting and failing, shown the same way everywhere.

import { cancelJob, Problem } from "../core/api.js";
import { el, fill } from "../core/dom.js";
import { capitalised, percent, plainly } from "../core/format.js";
import { askForKey } from "../core/key.js";
import { refresh } from "../core/navigation.js";
import { toast } from "./dialog.js";
import { button, notice } from "./parts.js";

const STEPS = { compiling: "Compiling, which happens only once" };

/** Anything but a refusal is a fault of the console itself, and also goes to the browser's log. */
export function problemNotice(error, retry) {
  if (!(error instanceof Problem)) {
    reportError(error);
    return notice("bad", "The console has failed here. Reload the page and try again.");
  }
  // Without `retry`, the notice only clears, and whatever was typed stays for another try.
  const changeKey = (text) =>
    button(
      text,
      async ({ target }) => (await askForKey(false)) && (retry ? retry() : target.closest(".notice").remove()),
    );
  const again = retry && button("Try again", retry);
  if (error.status === 401) return notice("warn", "This service needs an API key.", changeKey("Sign in"));
  if (error.code === "forbidden") {
    return notice("warn", `Your key does not allow this. ${error.message}`, changeKey("Use another key"));
  }
  if (error.status === 412) {
    return notice("warn", "Someone else has changed this meanwhile, so nothing was saved.", button("Reload", refresh));
  }
  if (error.code === "no_policy") return notice("info", "Prices are still being worked out.", again);
  return notice(error.code === "cancelled" ? "info" : "bad", plainly(error.message), again);
}

/** A bar that shows activity, and once it is given a job, that job's progress and a way to cancel it. */
export function progress(text = "Working") {
  let jobId = null;
  const bar = el("progress", { max: 1, "aria-label": text });
  const caption = el("span", `${text}…`);
  const cancel = button("Cancel", () => cancelJob(jobId).catch((error) => toast(error.message)), "small");
  cancel.hidden = true;

  function show({ id, status, step, progress: share }) {
    jobId = id;
    cancel.hidden = !id;
    const doing = status === "queued" ? "Waiting for a worker" : (STEPS[step] ?? capitalised(step ?? text));
    caption.textContent = share > 0 ? `${doing}… ${percent(Math.floor(share * 100) / 100)}` : `${doing}…`;
    if (share > 0) bar.value = share;
  }

  return { node: el("div.progress", bar, caption, cancel), show };
}

/** A region whose content takes time. The old content stays, dimmed, until the newest `load` ends. */
export function live(produce) {
  const node = el("div.live.stack");
  let latest = null;

  function show(...content) {
    latest = null;
    node.removeAttribute("aria-busy");
    fill(node, content);
  }

  async function load(next = produce) {
    latest?.node.remove();
    const waiting = (latest = progress("Loading"));
    node.setAttribute("aria-busy", "true");
    node.prepend(waiting.node);
    const content = await next(waiting.show).catch((error) => problemNotice(error, () => load(next)));
    if (waiting === latest) show(content);
  }

  if (produce) load();
  return { node, load, show };
}

/** A button that ignores clicks while its work runs, and shows a failure in `outlet`. */
export function actionButton(text, outlet, work, kind) {
  const node = button(text, onclick, kind);
  async function onclick() {
    if (node.ariaDisabled) return;
    node.ariaDisabled = "true";
    fill(outlet);
    await work().catch((error) => fill(outlet, problemNotice(error)));
    node.ariaDisabled = null;
  }
  return node;
}

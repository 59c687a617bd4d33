// The state of a resource's or a season's policy, followed until it is solved.

import { get, pause } from "../core/api.js";
import { el, fill } from "../core/dom.js";
import { refresh } from "../core/navigation.js";
import { actionButton, problemNotice, progress } from "./live.js";
import { link, notice } from "./parts.js";

/** Empty while the policy is ready. `solveAgain` stores the thing unchanged; `onReady` is called when a solve ends. */
export function policyBanner(path, policy, solveAgain, onReady) {
  const node = el("div.stack");
  const meanwhile = (stale) => (stale ? "Answers use the previous prices meanwhile." : "There are no prices yet.");

  function settled({ status, stale, error }) {
    if (status === "ready") return null;
    if (status === "no_forecast") {
      return notice("info", "This shop needs a forecast before it can quote.", link("Continue set-up", "#/setup"));
    }
    const cause = status === "failed" ? `The last solve failed: ${error}` : "The last solve was cancelled.";
    const again = actionButton("Solve again", node, () => solveAgain().then(refresh));
    return notice(status === "failed" ? "bad" : "warn", `${cause} ${meanwhile(stale)}`, again);
  }

  async function follow(state) {
    const waiting = progress("Solving");
    fill(node, notice("info", `Prices are being worked out. ${meanwhile(state.stale)}`, waiting.node));
    while (state.status === "solving") {
      waiting.show({ id: state.job, progress: state.progress });
      await pause();
      if (!node.isConnected) return;
      state = (await get(path)).policy;
    }
    fill(node, settled(state) ?? notice("good", "Prices are up to date."));
    if (state.status === "ready") onReady?.();
  }

  if (policy.status === "solving") follow(policy).catch((error) => fill(node, problemNotice(error, refresh)));
  else fill(node, settled(policy));
  return node;
}

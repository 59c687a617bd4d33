// A prospect calls: see the decision first, then record it.

import { call, randomHex } from "../core/api.js";
import { el, fill } from "../core/dom.js";
import { refresh } from "../core/navigation.js";
import { action, form } from "../forms/form.js";
import { object } from "../forms/schema.js";
import { toast } from "../ui/dialog.js";
import { actionButton } from "../ui/live.js";
import { card, empty, notice } from "../ui/parts.js";

const TITLE = "A prospect calls";

export function admissionCard({ season, path, etag }) {
  if (!season.waiting.length) {
    return card(TITLE, null, empty("Everyone has called", "Add prospects below if more come."));
  }
  const names = season.waiting.map(({ id }) => id);
  const fields = {
    prospect: { enum: names, optionLabels: names },
    size: { type: "integer", suffix: "units" },
    unit_margin: { type: "number", minimum: -Infinity, description: "Only if it differs from the forecast." },
  };
  const [result, outlet] = [el("div.stack"), el("div.stack")];

  async function decide(request) {
    const { decision, explanation, stale } = await call("POST", `${path}/admissions`, request);
    // The key makes a repeated click safe, and the tag keeps the decision the one that was shown.
    const headers = { "Idempotency-Key": randomHex(16), "If-Match": etag };
    async function commit() {
      const recorded = await call("POST", `${path}/admissions`, { ...request, commit: true }, headers);
      toast(`${recorded.prospect} is ${recorded.decision}ed.`);
      refresh();
    }
    const accepted = decision === "accept";
    const record = actionButton(accepted ? "Accept and book" : "Record the rejection", outlet, commit, "primary");
    const caveat = stale ? " This rests on the previous forecast." : "";
    fill(result, notice(accepted ? "good" : "warn", explanation + caveat, record), outlet);
  }

  const question = form(object(fields, ["prospect", "size"]), {}, action("Decide", decide));
  question.node.addEventListener("input", () => fill(result));
  return card(TITLE, "Nothing is recorded until you say so.", question.node, result);
}

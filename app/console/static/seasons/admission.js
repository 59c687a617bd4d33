// A prospect calls: see the decision first, then record it.

import { call, randomHex } from "../core/api.js";
import { el, fill } from "../core/dom.js";
import { counted } from "../core/format.js";
import { currencySign, price } from "../core/money.js";
import { refresh } from "../core/navigation.js";
import { action, form } from "../forms/form.js";
import { object } from "../forms/schema.js";
import { toast } from "../ui/dialog.js";
import { actionButton } from "../ui/live.js";
import { card, empty, notice } from "../ui/parts.js";

const TITLE = "A customer calls";

function advice({ decision, size, threshold, offered_margin: margin, remaining_capacity: free, method }) {
  if (threshold === null) return `Decline: the order needs ${counted(size, "shift")}, and you have ${free} left.`;
  const worth = `${method === "exact" ? "" : "about "}${price(threshold)}`;
  const [verdict, compared] = decision === "accept" ? ["Accept", "covers"] : ["Decline", "is less than"];
  return `${verdict}: its margin of ${price(margin)} ${compared} the ${worth} that these shifts are worth if kept free.`;
}

export function admissionCard({ season, path, etag }) {
  if (!season.waiting.length) {
    return card(TITLE, null, empty("Everyone has called", "Add customers below if more come."));
  }
  const names = season.waiting.map(({ id }) => id);
  const fields = {
    prospect: { enum: names, optionLabels: names, label: "Customer" },
    size: { type: "integer", label: "Order size", suffix: "shifts" },
    unit_margin: {
      type: "number",
      minimum: -Infinity,
      label: "Margin per shift",
      suffix: currencySign(),
      description: "Only if it differs from the forecast.",
    },
  };
  const [result, outlet] = [el("div.stack"), el("div.stack")];

  async function decide(request) {
    const answer = await call("POST", `${path}/admissions`, request);
    // The key makes a repeated click safe, and the tag keeps the decision the one that was shown.
    const headers = { "Idempotency-Key": randomHex(16), "If-Match": etag };
    async function commit() {
      const recorded = await call("POST", `${path}/admissions`, { ...request, commit: true }, headers);
      toast(`${recorded.prospect} is ${recorded.decision === "accept" ? "accepted" : "declined"}.`);
      refresh();
    }
    const accepted = answer.decision === "accept";
    const record = actionButton(accepted ? "Accept and book" : "Record as declined", outlet, commit, "primary");
    const caveat = answer.stale ? " This rests on the previous forecast." : "";
    fill(result, notice(accepted ? "good" : "warn", advice(answer) + caveat, record), outlet);
  }

  const question = form(object(fields, ["prospect", "size"]), {}, action("Decide", decide));
  question.node.addEventListener("input", () => fill(result));
  return card(TITLE, "Nothing is recorded until you say so.", question.node, result);
}

// One webhook: its state, its last deliveries, and what can be done about it.

import { call, get, send } from "../core/api.js";
import { el, fill } from "../core/dom.js";
import { capitalised, counted } from "../core/format.js";
import { field } from "../forms/field.js";
import { checkbox, select } from "../forms/inputs.js";
import { confirmLoss, dialog, toast } from "../ui/dialog.js";
import { actionButton } from "../ui/live.js";
import { actions, badge, figures, hint, notice } from "../ui/parts.js";
import { table, text } from "../ui/table.js";

export const WEBHOOKS = "/v1/webhooks";

const WATCH_MILLISECONDS = 2000;
const FIRST_ROWS = 5;
const TONES = { active: "good", retrying: "warn", disabled: "bad" };
const SKIPS = [
  ["none", "Send them all"],
  ["one", "Give up the oldest, and send the rest"],
  ["all", "Give them all up"],
];

const outcome = ({ status, error }) => error ?? `The receiver answered ${status}.`;

function deliveriesTable(shop, { id, deliveries }) {
  const layout = [
    text("Result", ({ succeeded }) => (succeeded ? badge("Delivered", "good") : badge("Failed", "bad"))),
    text("Event", "type"),
    text("When", "at", shop.instant),
    text("Answer", (delivery) => el("span.wraps", capitalised(outcome(delivery)))),
  ];
  return deliveries.length ? table(`Deliveries of ${id}`, layout, deliveries, FIRST_ROWS) : hint("Nothing sent yet.");
}

function stateOf(shop, webhook) {
  const { disabled_reason: reason, old_secret_expires_at: overlapEnds } = webhook;
  return [
    reason && notice("warn", `Disabled, and its events wait until you resume it. ${capitalised(reason)}`),
    figures([
      ["Events waiting", webhook.waiting],
      ["Failed tries in a row", webhook.failures],
      ["Next try", webhook.next_try_at, shop.instant],
    ]),
    overlapEnds && hint(`The old secret also signs until ${shop.instant(overlapEnds)}.`),
    deliveriesTable(shop, webhook),
  ];
}

export function webhookCard(shop, first, { onSecret, onDeleted }) {
  const { id, url, events, resource } = first;
  const path = `${WEBHOOKS}/${id}`;
  const [title, state, outlet] = [el("h2"), el("div.stack"), el("div.stack")];
  let shown = null;
  let watch = null;

  function show(webhook) {
    if (JSON.stringify(webhook) !== JSON.stringify(shown)) {
      fill(title, `${id} `, badge(capitalised(webhook.state), TONES[webhook.state]));
      fill(state, stateOf(shop, webhook));
      resumeButton.hidden = webhook.state === "active";
    }
    shown = webhook;
    clearTimeout(watch);
    if (webhook.waiting === 0 || webhook.state === "disabled") return;
    const look = () => state.isConnected && get(path).then(show, (error) => toast(error.message));
    watch = setTimeout(look, WATCH_MILLISECONDS);
  }

  async function test() {
    const delivery = await call("POST", `${path}/test`);
    const result = delivery.succeeded ? "The test arrived." : "The test failed.";
    fill(outlet, notice(delivery.succeeded ? "good" : "warn", `${result} ${capitalised(outcome(delivery))}`));
    show(await get(path));
  }

  async function resume() {
    const skip = field(select(SKIPS), "Events that wait");
    if (!(await dialog(`Resume ${id}?`, skip.node, "Resume now"))) return;
    show(await call("POST", `${path}/resume?skip=${skip.read()}`));
    testButton.focus();
  }

  async function rotate() {
    const leaked = field(checkbox({}), "The old secret has leaked: end it at once");
    const overlap = el("p", "For 24 hours both secrets sign, so that the receiver can change over at any time.");
    if (!(await dialog(`A new secret for ${id}?`, [overlap, leaked.node], "Make a new secret"))) return;
    const { secret, ...webhook } = await call("POST", `${path}/rotate${leaked.read() ? "?overlap=0" : ""}`);
    show(webhook);
    onSecret({ id, secret });
  }

  async function remove() {
    const loss = shown.waiting ? `, not even the ${counted(shown.waiting, "event")} still waiting` : "";
    if (!(await confirmLoss(`Delete ${id}?`, `Nothing more is sent to it${loss}.`, "Delete"))) return;
    clearTimeout(watch);
    await send("DELETE", path);
    onDeleted();
  }

  const testButton = actionButton("Send a test", outlet, test);
  const resumeButton = actionButton("Resume…", outlet, resume, "primary");
  const others = [
    actionButton("Rotate the secret…", outlet, rotate),
    actionButton("Delete…", outlet, remove, "danger"),
  ];
  const source = resource ? (shop.all.find((each) => each.id === resource)?.name ?? resource) : "every shop";
  const header = el("header", title, el("p", url), hint(`${events?.join(", ") ?? "All events"}, from ${source}`));
  show(first);
  return el(
    "section.card.stack",
    { "aria-label": id },
    header,
    state,
    actions(resumeButton, testButton, others),
    outlet,
  );
}

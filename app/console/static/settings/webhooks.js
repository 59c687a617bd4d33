// The webhooks that tell other systems what happens here: the list, a new one, and a secret's one showing.

import { call, getAll } from "../core/api.js";
import { contract } from "../core/contract.js";
import { el, fill } from "../core/dom.js";
import { unusedId } from "../core/naming.js";
import { field } from "../forms/field.js";
import { action, form } from "../forms/form.js";
import { textBox } from "../forms/inputs.js";
import { object, variants } from "../forms/schema.js";
import { toast } from "../ui/dialog.js";
import { live } from "../ui/live.js";
import { actions, button, card, empty } from "../ui/parts.js";
import { webhookCard, WEBHOOKS } from "./webhook.js";

/** Such as "order", from the types of event that the service has. */
async function eventFamilies() {
  const events = variants((await contract()).schema("EventPage").properties.items.items);
  const types = events.flatMap(({ properties: { type } }) => type.enum ?? [type.const]);
  return [...new Set(types.map((type) => type.split(".")[0]))];
}

function secretCard({ id, secret }, close) {
  const box = textBox({}, secret, String, { readonly: true, onfocus: ({ target }) => target.select() });
  const copy = () =>
    navigator.clipboard.writeText(secret).then(
      () => toast("Copied."),
      () => box.control.focus(),
    );
  // Browsers offer the clipboard only on HTTPS and localhost.
  const buttons = actions(navigator.clipboard && button("Copy", copy), button("I have stored it", close, "primary"));
  const advice = "It is shown only this once. The receiver needs it to check that a delivery comes from here.";
  return card(`The secret of ${id}`, advice, field(box, "Secret").node, buttons);
}

function newWebhookCard(shop, families, onMade, close) {
  const fields = {
    name: { type: "string", description: "Such as ERP." },
    url: { type: "string", label: "Address", description: "Where to post the events. It starts with https://." },
    onlyHere: {
      type: "boolean",
      default: true,
      label: "Only this shop's events",
      description: "Those of seasons and keys belong to no shop.",
    },
    events: { type: "array", items: { enum: families }, label: "Events about", description: "Tick none for all." },
  };

  async function create({ name, url, onlyHere, events }) {
    const id = await unusedId(WEBHOOKS, name, "webhook");
    const filter = events.length ? events.map((family) => `${family}.*`) : null;
    onMade(
      await call("PUT", `${WEBHOOKS}/${id}`, { url, events: filter, resource: onlyHere ? shop.resource.id : null }),
    );
  }

  const editor = form(object(fields, ["name", "url"]), {}, action("Add webhook", create));
  editor.node.querySelector(":scope > .actions").append(button("Cancel", close));
  return card("New webhook", "It gets the events from now on.", editor.node);
}

export async function webhooksTab(shop) {
  const families = await eventFamilies();
  // A secret has a place of its own, so that nothing else pushes it out before it is stored.
  const [secrets, editing] = [el("div.stack"), el("div.stack")];

  function showSecret(webhook) {
    const shown = secretCard(webhook, () => {
      shown.remove();
      add.focus();
    });
    secrets.prepend(shown);
    shown.querySelector("input").focus();
  }

  function close() {
    fill(editing);
    add.focus();
    list.load();
  }

  function onMade(webhook) {
    close();
    showSecret(webhook);
  }

  const list = live(async () => {
    const all = await getAll(WEBHOOKS);
    if (!all.length) return empty("No webhooks yet", "Add one, and your ERP hears of each booking as it happens.");
    return all.map((webhook) => webhookCard(shop, webhook, { onSecret: showSecret, onDeleted: close }));
  });
  const open = () =>
    fill(editing, newWebhookCard(shop, families, onMade, close))
      .querySelector("input")
      .focus();
  const add = button("Add a webhook", open, "primary");
  const purpose = el("p", "A webhook tells another system of each booking and change, signed and in order.");
  return [
    el(
      "div.heading",
      purpose,
      actions(
        button("Refresh", () => list.load()),
        add,
      ),
    ),
    secrets,
    editing,
    list.node,
  ];
}

// The shell: which screen the address names, and the choice of resource that most screens work on.

import { el, fill } from "./core/dom.js";
import { forgetKey, storedKey } from "./core/key.js";
import { onNavigation, refresh, route } from "./core/navigation.js";
import { chooseResource, openResource } from "./core/resource.js";
import { modelsScreen } from "./models/screen.js";
import { ordersScreen } from "./orders/screen.js";
import { quoteScreen } from "./quote/screen.js";
import { seasonsScreen } from "./seasons/screen.js";
import { settingsScreen } from "./settings/screen.js";
import { setupScreen } from "./setup/screen.js";
import { shopScreen } from "./shop/screen.js";
import { live } from "./ui/live.js";
import { button, empty, heading, link, navLinks } from "./ui/parts.js";

const SCREENS = [
  { name: "quote", title: "Quote desk", draw: quoteScreen, resource: "needed" },
  { name: "orders", title: "Orders", draw: ordersScreen, resource: "needed" },
  { name: "shop", title: "Shop floor", draw: shopScreen, resource: "needed" },
  { name: "setup", title: "Set-up", draw: setupScreen, resource: "optional" },
  { name: "settings", title: "Settings", draw: settingsScreen, resource: "needed" },
  { name: "seasons", title: "Seasons", draw: seasonsScreen },
  { name: "models", title: "Models", draw: modelsScreen },
];

function welcome(title) {
  const text = "Describe your bottleneck and drop in last year's orders. Your first quote is a few minutes away.";
  return [heading(title), empty("No shop yet", text, link("Set up your shop", "#/setup", "primary"))];
}

function resourcePicker({ all, resource }) {
  const options = all.map(({ id, name }) => el("option", { value: id, selected: id === resource.id }, name ?? id));
  const onchange = (event) => {
    chooseResource(event.target.value);
    refresh();
  };
  return el("select", { "aria-label": "Resource", onchange }, options);
}

/** A reload also drops what was typed and shown. */
function signOut() {
  forgetKey();
  location.reload();
}

async function show(event) {
  const [name, part] = route();
  const screen = SCREENS.find((each) => each.name === name) ?? SCREENS[0];
  const region = live();
  const session = document.getElementById("session");
  const wasPicking = session.contains(document.activeElement);
  const showSession = (picker) =>
    region.node.isConnected && fill(session, picker, storedKey() && button("Sign out", signOut));

  document.title = `${screen.title} · Orderworth`;
  const links = navLinks(SCREENS.map((each) => [each.title, `#/${each.name}`, each === screen]));
  fill(document.getElementById("screens"), links);
  fill(document.getElementById("screen"), region.node);
  await region.load(async () => {
    let opened = null;
    try {
      opened = screen.resource ? await openResource() : null;
      return screen.resource === "needed" && !opened ? welcome(screen.title) : await screen.draw(part, opened);
    } finally {
      showSession(opened && resourcePicker(opened));
    }
  });
  if (event) (wasPicking ? session.firstChild : region.node.querySelector("h1"))?.focus({ preventScroll: true });
}

onNavigation(show);
show();

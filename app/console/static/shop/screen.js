// The planner's screen: the load and the orders, and what they rest on.

import { heading, tabs } from "../ui/parts.js";
import { shopBanner } from "./load.js";
import { overviewTab } from "./overview.js";

const TABS = [
  { name: "load", title: "Load and orders", draw: overviewTab },
];

export async function shopScreen(part, shop) {
  const tab = TABS.find(({ name }) => name === part) ?? TABS[0];
  const solved = new EventTarget();
  const content = await tab.draw(shop, (listener) => solved.addEventListener("ready", listener));
  return [
    heading("Shop", shop.title),
    tabs(
      "Shop",
      TABS.map((each) => [each.title, `#/shop/${each.name}`, each === tab]),
    ),
    shopBanner(shop, () => solved.dispatchEvent(new Event("ready"))),
    content,
  ];
}

// What the quotes and the plan rest on.

import { shopBanner } from "../shop/load.js";
import { heading, tabs } from "../ui/parts.js";
import { capacityTab } from "./capacity.js";
import { forecastTab } from "./forecast.js";
import { settingsTab } from "./general.js";
import { partsTab } from "./parts.js";
import { webhooksTab } from "./webhooks.js";

const TABS = [
  { name: "general", title: "General", draw: settingsTab },
  { name: "capacity", title: "Capacity", draw: capacityTab },
  { name: "forecast", title: "Forecast", draw: forecastTab },
  { name: "parts", title: "Parts", draw: partsTab },
  { name: "webhooks", title: "Webhooks", draw: webhooksTab },
];

export async function settingsScreen(part, shop) {
  const tab = TABS.find(({ name }) => name === part) ?? TABS[0];
  const content = await tab.draw(shop);
  const links = TABS.map((each) => [each.title, `#/settings/${each.name}`, each === tab]);
  return [heading("Settings", shop.title), tabs("Settings", links), shopBanner(shop), content];
}

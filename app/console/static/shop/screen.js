// The planner's screen: what to run, when each order passes each centre, how full they are, and what is at risk.

import { get } from "../core/api.js";
import { el, fill } from "../core/dom.js";
import { heading, tabs } from "../ui/parts.js";
import { overviewTab } from "./overview.js";
import { riskTab } from "./risk.js";
import { runListTab } from "./run-list.js";
import { timelineTab } from "./timeline.js";

const TABS = [
  { name: "run", title: "Run list", draw: runListTab },
  { name: "timeline", title: "Timeline", draw: timelineTab },
  { name: "load", title: "Load", draw: overviewTab },
  { name: "risk", title: "At risk", draw: riskTab },
];

export async function shopScreen(part, shop) {
  const tab = TABS.find(({ name }) => name === part) ?? TABS[0];
  const count = el("span.badge.bad");
  const showCount = ({ at_risk: risks }) => (fill(count, String(risks.length)).hidden = !risks.length);
  const load = await get(`${shop.path}/load`);
  showCount(load);
  const title = (each) => (each.draw === riskTab ? [each.title, " ", count] : each.title);
  const links = TABS.map((each) => [title(each), `#/shop/${each.name}`, each === tab]);
  const content = await tab.draw(shop, load, showCount);
  return el("div.floor.stack", heading("Shop floor", shop.title), tabs("Shop floor", links), content);
}

// How the shop floor names an order, and says whether it is on time.

import { el } from "../core/dom.js";
import { badge } from "../ui/parts.js";
import { timeSpan } from "./days.js";

export const orderPath = (shop, id) => `${shop.path}/orders/${encodeURIComponent(id)}`;

export const orderLink = (id) => el("a.order-link", { href: `#/orders/${encodeURIComponent(id)}` }, id);

export const labelsOf = ({ customer, description }) => [customer, description].filter(Boolean).join(" · ");

export const lateness = (shop, { late_by: late }) =>
  !shop.resource.replan ? "At risk" : late === null ? "Not all planned" : `${timeSpan(shop, late)} late`;

export const risksById = (atRisk) => new Map(atRisk.map((risk) => [risk.id, risk]));

export const riskBadge = (shop, risk) => risk && badge(lateness(shop, risk), "bad");

/** One bottleneck is a single centre without a name. */
export const centresOf = (shop) => (shop.routed ? Object.keys(shop.resource.work_centres) : [null]);

export const centreTitle = (shop, centre) => (centre === null ? shop.title : shop.centreName(centre));

// What only a shop with work centres needs: choosing one, and asking about it.

import { get } from "../core/api.js";
import { field } from "../forms/field.js";
import { select } from "../forms/inputs.js";

/** A route's answer for one work centre, or without one for the whole shop. */
export const getAt = (shop, route, centre) =>
  get(`${shop.path}/${route}${centre ? `?work_centre=${encodeURIComponent(centre)}` : ""}`);

/** `read()` gives the chosen work centre. For one bottleneck there is neither a node nor a centre. */
export function centreChoice(shop, onChange, first) {
  if (!shop.routed) return { node: null, read: () => undefined };
  const centres = Object.keys(shop.resource.work_centres).map((centre) => [centre, shop.centreName(centre)]);
  const choice = select([[undefined, "All, added up"], ...centres], first);
  choice.control.addEventListener("change", () => onChange());
  return { node: field(choice, "Work centre").node, read: choice.read };
}

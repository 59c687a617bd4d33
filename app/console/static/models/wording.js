// The API's input fields, in the words of the trade.

import { currencySign } from "../core/money.js";
import { variants } from "../forms/schema.js";

const BY_WEEK = "May vary by week, as in 8;\u00a08;\u00a06.";

export const said = (label, description = null, suffix = null) => ({ label, description, suffix });

export const cost = (label, description = null) => ({ label, description, isMoney: true });

/** `options` has the words for each of the API's values. */
export const oneOf = (label, options, description = null) => ({
  label,
  description,
  enum: Object.keys(options),
  optionLabels: Object.values(options),
});

/** Fields that mean the same wherever they occur. */
const COMMON = {
  periods: said("Weeks to plan"),
  setup_cost: cost("Set-up cost", "For each week in which anything is made."),
  unit_cost: cost("Cost per piece"),
  unit_price: cost("Price per piece"),
  holding_cost: cost("Cost of stock", "Per piece in stock at the end of a week."),
  discounts: said("Quantity breaks", "Lower rates for further pieces in the same week."),
  above: said("Beyond this quantity"),
  mean: said("Average"),
  std: said("Give or take", "Two times in three, it is within this of the average."),
  time_limit: { ...said("Longest search", "It then gives the best that it has found.", "seconds"), featured: false },
};

/** A copy of the schema with `words` applied. They are keyed by dotted paths, and come first in their own order. */
export function reworded(schema, words, path = "") {
  const copy = { ...schema };
  for (const key of ["anyOf", "oneOf"]) copy[key] &&= copy[key].map((each) => reworded(each, words, path));
  copy.items &&= reworded(copy.items, words, path);
  if (!schema.properties) return copy;
  const own = Object.keys(schema.properties);
  const worded = Object.keys(words).flatMap((key) => own.filter((name) => path + name === key));
  const property = (name) => {
    const { isMoney, ...change } = words[path + name] ?? COMMON[name] ?? {};
    const inner = reworded(schema.properties[name], words, `${path}${name}.`);
    if (variants(inner).length > 1 && variants(inner).some(({ type }) => type === "array")) inner.advice = BY_WEEK;
    // In a table, a sign beside every cell would crowd out the columns.
    return [name, { ...inner, ...change, ...(isMoney && !path && { suffix: currencySign() }) }];
  };
  return { ...copy, properties: Object.fromEntries([...new Set([...worded, ...own])].map(property)) };
}

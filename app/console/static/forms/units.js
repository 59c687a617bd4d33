// Amounts as people write them: "$45", "45 €", "8 h".

import { readNumber } from "../core/format.js";

const CURRENCIES = new Set(Intl.supportedValuesOf("currency"));
const AMOUNT = /^(\D*?)\s*([-+]?[.,]?\d(?:[\d.,'\s]*\d)?)\s*(\D*)$/;
const HOURS = /^(h|hrs?|hours?)$/i;
const PER_HOUR = /\s*(\/|per |an )\s*(h|hr|hour)$/i;

const isMoney = (word) => /^[A-Z]{0,2}\p{Sc}$/u.test(word) || CURRENCIES.has(word.toUpperCase());

/** Only a unit that agrees with the field's is dropped, so "45 min" never becomes 45 hours. */
function agrees(word, unit) {
  if (!unit) return isMoney(word) || HOURS.test(word);
  if (isMoney(unit.split(/[/ ]/)[0])) return isMoney(word);
  return (HOURS.test(unit) && HOURS.test(word)) || unit.startsWith(word.toLowerCase());
}

/** What is no amount in the field's `unit` stays text. */
export function readAmount(text, unit) {
  const [, before, digits, after] = text.replace(PER_HOUR, "").match(AMOUNT) ?? [];
  const fits = digits && [before, after].every((word) => !word || agrees(word, unit));
  const value = readNumber(fits ? digits : text);
  return typeof value === "number" ? value : text;
}

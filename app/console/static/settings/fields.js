// Fields that both the set-up and the settings ask for.

import { checkedNumber } from "../forms/inputs.js";

const COUNTRIES = `AE AR AT AU BE BG BR CA CH CL CN CO CZ DE DK EE EG ES FI FR GB GR HK HR HU ID IE IL IN IT JP KR LT LU
  LV MA MX MY NG NL NO NZ PH PL PT RO RS SA SE SG SI SK TH TR TW UA US VN ZA`.split(/\s+/);

export const WEEKDAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];

/** A number that is checked before it is sent. */
export const amountField = (label, suffix, more) => ({ label, suffix, editor: checkedNumber, featured: true, ...more });

export const machinesField = amountField("Machines", null, { type: "integer", minimum: 1 });

export const rateUnit = ({ resource, unit }) =>
  resource.currency ? `${resource.currency}/${unit === "hour" ? "h" : unit}` : undefined;

export const rateField = (shop) =>
  amountField("Shop rate", rateUnit(shop), {
    description: `The least that each ${shop.unit} must earn after material. No price goes below it.`,
  });

/** A choice among codes, by their names. The `present` one is always among them. */
function named(type, codes, present) {
  const names = new Intl.DisplayNames("en", { type });
  const nameOf = (code) => (codes.includes(code) ? names.of(code) : code);
  const all = [...new Set([...codes, present].filter(Boolean))];
  all.sort((one, other) => nameOf(one).localeCompare(nameOf(other)));
  return { anyOf: null, type: "string", enum: all, optionLabels: all.map(nameOf), featured: true, description: null };
}

export const currencyField = (present) => named("currency", Intl.supportedValuesOf("currency"), present);

export const isListed = (country) => COUNTRIES.includes(country);

export const holidayFields = (country) => ({
  country: { ...named("region", COUNTRIES, country), label: "Public holidays", emptyLabel: "None" },
  region: {
    type: "string",
    label: "State or region",
    featured: true,
    description: "If it has its own holidays: TX for Texas, BY for Bavaria.",
  },
});

export const holidayCode = (country, region) => (country && region ? `${country}-${region}` : country);

export const timezoneField = { type: "string", featured: true, suggestions: Intl.supportedValuesOf("timeZone") };

// Money where the API has no currency, in models and seasons: it is written in that of the chosen shop.

import { openResource } from "./resource.js";

let style = {};

export async function adoptShopCurrency() {
  const currency = (await openResource())?.resource.currency;
  style = currency ? { style: "currency", currency } : {};
}

const withDecimals = (digits) =>
  new Intl.NumberFormat(undefined, {
    ...style,
    signDisplay: "negative",
    minimumFractionDigits: digits,
    maximumFractionDigits: digits,
  });

/** With cents, for prices and thresholds. */
export const price = (amount) => withDecimals(2).format(amount);

/** Without cents, unless the sum is small enough for them to matter. */
export const money = (amount) => withDecimals(Math.abs(amount) < 100 && amount !== 0 ? 2 : 0).format(amount);

export const currencySign = () =>
  withDecimals(0)
    .formatToParts(0)
    .find(({ type }) => type === "currency")?.value;

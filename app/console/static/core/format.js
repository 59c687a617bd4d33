// Numbers and dates in the browser's locale, both ways, and the API's names as words.

const numbers = (options) => new Intl.NumberFormat(undefined, { signDisplay: "negative", ...options }).format;

// A bare date is a day at the plant, so it must not move with the browser's zone.
function days(options) {
  const { format } = new Intl.DateTimeFormat(undefined, {
    day: "numeric",
    month: "short",
    timeZone: "UTC",
    ...options,
  });
  return (date) => format(new Date(date));
}

export const number = numbers({
  maximumFractionDigits: 2,
  maximumSignificantDigits: 3,
  roundingPriority: "morePrecision",
});
export const amount = numbers({ minimumFractionDigits: 2, maximumFractionDigits: 2 });
const abridged = numbers({ notation: "compact", maximumSignificantDigits: 6 });
export const compact = (value) => (Math.abs(value) < 1e6 ? number : abridged)(value);
export const percent = numbers({ style: "percent", maximumFractionDigits: 1 });
export const change = numbers({ style: "percent", maximumFractionDigits: 1, signDisplay: "exceptZero" });
export const day = days({ year: "numeric" });
export const shortDay = days({});

/** A value in its format, or a dash where there is none. */
export const shown = (value, format = number) => (value === null || value === undefined ? "–" : format(value));

export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

/** The date in a time zone, as the API writes dates. */
export const today = (timeZone) => new Date().toLocaleDateString("sv-SE", { timeZone });

const [DECIMAL, GROUP] = number(1.5).includes(",") ? [",", "."] : [".", ","];
const GROUP_MARKS = new RegExp(`[${GROUP}\\s']`, "g");
const GROUPED = new RegExp(`^-?[1-9]\\d{0,2}(${GROUP_MARKS.source}\\d{3})+([${DECIMAL}]\\d*)?$`);
const PLAIN = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?$/i;

export const LIST_SEPARATOR = DECIMAL === "." ? /[;,\s]+/ : /,?[;\s]+/;

export const writeNumber = (value) => (typeof value === "number" ? String(value).replace(".", DECIMAL) : value);

/** 13,75 and 13.75 mean the same; the locale settles 1,250. What is no number stays text, for the API to refuse. */
export function readNumber(text) {
  const plain = (GROUPED.test(text) ? text.replace(GROUP_MARKS, "") : text).replace(",", ".");
  return PLAIN.test(plain) ? Number(plain) : text;
}

export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

const WORDS = {
  id: "name",
  std: "standard deviation",
  wip: "work in progress",
  wip_cost: "work-in-progress cost",
  up: "call in at",
  down: "release at",
  break_even: "break-even prices",
  splittable: "may be split",
  timezone: "time zone",
  order_id: "order number",
  utilization: "utilisation",
};

const words = (name) => (Object.hasOwn(WORDS, name) ? WORDS[name] : name.replaceAll("_", " "));

export const label = (name) => capitalised(words(name));

/** One of the API's descriptions or messages, for someone who sees labels and not field names. */
export const plainly = (text) =>
  capitalised(text)
    .replace(/`(\w+)`/g, (_, name) => `“${words(name)}”`)
    .replaceAll("`", "")
    .replace(/(?<=^| )[A-Z]?[a-z]+(_[a-z]+)+(?=[ ,.;:]|$)/g, words)
    .replace("null where", "a dash where")
    .replace(/^True\b/, "Tick")
    .replace(/^(False if|If false,)/, (start) => (start === "False if" ? "Untick if" : "If unticked,"))
    .replace(/^False\b/, "Unticked, it");

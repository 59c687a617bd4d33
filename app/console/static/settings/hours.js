// Working hours as one line of text, in each of the API's three forms: a span, a list of spans, or a map by weekday.

import { textBox } from "../forms/inputs.js";

const ADVICE = "By the 24-hour clock. With a break: 8-12, 13-17. If days differ, name each one: mon 8-16; fri 8-13.";

const writeSpans = (spans) => spans.map((span) => span.join("-")).join(", ");

function write(hours) {
  if (Array.isArray(hours)) return writeSpans(Array.isArray(hours[0]) ? hours : [hours]);
  return Object.entries(hours)
    .map(([day, spans]) => `${day} ${writeSpans(spans)}`.trim())
    .join("; ");
}

/** What is no time stays as it was typed, for the API to refuse. */
const readSpans = (text) =>
  text
    .split(/[,;]/)
    .filter((span) => span.trim())
    .map((span) =>
      span.split(/[-–]/).map((time) =>
        time
          .trim()
          .replace(/^\d\d?$/, "$&:00")
          .replace(/^\d:/, "0$&"),
      ),
    );

function read(text) {
  if (!/^[a-z]/i.test(text)) {
    const spans = readSpans(text);
    return spans.length === 1 ? spans[0] : spans;
  }
  const days = new Map();
  for (const [, day, spans] of text.toLowerCase().matchAll(/([a-z]+):?([^a-z]*)/g)) {
    days.set(day, [...(days.get(day) ?? []), ...readSpans(spans)]);
  }
  return Object.fromEntries(days);
}

export function hoursInput(schema, hours) {
  const text = hours && write(hours);
  const parse = (typed) => (typed === text ? hours : read(typed));
  return {
    ...textBox(schema, text, parse, { placeholder: schema.default && write(schema.default) }),
    advice: ADVICE,
    wide: true,
  };
}

// "What if": one input at several values, with the model's headline figures for each.

import { label, number } from "../core/format.js";
import { isNumeric, object, variants } from "../forms/schema.js";
import { chart, line } from "../ui/chart.js";
import { columns, lead } from "../ui/parts.js";
import { figure, table } from "../ui/table.js";

/** All inputs that may be one number, as [dotted path, label]. */
function numericInputs(properties) {
  return Object.entries(properties).flatMap(([name, schema]) => {
    const forms = variants(schema);
    const title = schema.label ?? label(name);
    if (forms.some(isNumeric)) return [[name, title]];
    const inner = forms[0].properties ?? forms[0].items?.properties;
    const [stem, whose] = forms[0].items ? [`${name}.*`, `${title} (all)`] : [name, title];
    return numericInputs(inner ?? {}).map(([path, text]) => [`${stem}.${path}`, `${whose}: ${text}`]);
  });
}

export function sweepField(properties) {
  const inputs = new Map(numericInputs(properties));
  const fields = {
    input: { enum: [...inputs.keys()], optionLabels: [...inputs.values()], label: "Input to vary" },
    values: { type: "array", items: { type: "number" } },
  };
  return {
    anyOf: [object(fields, ["input", "values"]), { type: "null" }],
    label: "What if",
    description: "Compare the answers for several values of one input.",
    featured: true,
  };
}

export function sweepView(model, request, { input, results }) {
  const varied = new Map(numericInputs(model.schema.properties)).get(input);
  const rows = results.map(({ value, result }) => ({ value, figures: model.figures(result, request).filter(Boolean) }));
  const valueOf = (name) => (row) => row.figures.find(([each]) => each === name)?.[1];
  const [[headline, , format]] = rows[0].figures;
  const title = `${headline} by ${varied.toLowerCase()}`;
  const sorted = rows.toSorted((one, other) => one.value - other.value);
  const layout = [
    figure(varied, "value"),
    ...rows[0].figures.map(([name, , each]) => figure(name, valueOf(name), each)),
  ];
  const picture = chart({
    title,
    rows: sorted,
    positions: sorted.map((row) => row.value),
    series: [line(headline, "main", valueOf(headline))],
    xTitle: varied,
    xFormat: number,
    format,
    fromZero: false,
  });
  const at = (row) => `${format(valueOf(headline)(row))} at ${number(row.value)}`;
  const sentence = `As “${varied}” rises, the ${headline.toLowerCase()} goes from ${at(sorted[0])} to ${at(sorted.at(-1))}.`;
  return [lead(sentence), columns(picture, table(title, layout, rows))];
}

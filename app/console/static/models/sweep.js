// "What if": one input at several values, with the model's headline figures for each.

import { label, number } from "../core/format.js";
import { isNumeric, object, variants } from "../forms/schema.js";
import { chart, line } from "../ui/chart.js";
import { columns } from "../ui/parts.js";
import { figure, table } from "../ui/table.js";

/** The dotted paths of all inputs that may be one number. */
function numericPaths(properties) {
  return Object.entries(properties).flatMap(([name, schema]) => {
    const forms = variants(schema);
    if (forms.some(isNumeric)) return [name];
    const inner = forms[0].properties ?? forms[0].items?.properties;
    return inner ? numericPaths(inner).map((path) => `${name}.${forms[0].items ? "*." : ""}${path}`) : [];
  });
}

const pathLabel = (path) => path.replaceAll(".*.", " (all).").split(".").map(label).join(": ");

export function sweepField(properties) {
  const paths = numericPaths(properties);
  const fields = {
    input: { enum: paths, optionLabels: paths.map(pathLabel), label: "Input to vary" },
    values: { type: "array", items: { type: "number" } },
  };
  return {
    anyOf: [object(fields, ["input", "values"]), { type: "null" }],
    label: "What if",
    description: "Solve once for each of several values of one input.",
    featured: true,
  };
}

export function sweepView(model, request, { input, results }) {
  const rows = results.map(({ value, result }) => ({ value, figures: model.figures(result, request).filter(Boolean) }));
  const valueOf = (name) => (row) => row.figures.find(([each]) => each === name)?.[1];
  const [[headline, , format]] = rows[0].figures;
  const title = `${headline} by ${pathLabel(input).toLowerCase()}`;
  const sorted = rows.toSorted((one, other) => one.value - other.value);
  const layout = [
    figure(pathLabel(input), "value"),
    ...rows[0].figures.map(([name, , each]) => figure(name, valueOf(name), each)),
  ];
  const picture = chart({
    title,
    rows: sorted,
    positions: sorted.map((row) => row.value),
    series: [line(headline, "main", valueOf(headline))],
    xTitle: pathLabel(input),
    xFormat: number,
    format,
    fromZero: false,
  });
  return columns(picture, table(title, layout, rows));
}

// Reading and adapting the JSON schemas that forms are built from.
//
// Beyond JSON Schema, a property may have a `label`, a `suffix`, `suggestions`, `optionLabels` for an enum, an
// `editor` of its own, and `featured` to keep it in sight although it is optional and empty. A list may have an
// `addLabel`, and `wraps` to break its rows on a phone; an object may have a `moreLabel` for its folded fields.

/** The forms that a value may take, null apart. */
export function variants(schema) {
  const choices = schema.anyOf ?? schema.oneOf;
  return choices ? choices.flatMap(variants) : schema.type === "null" ? [] : [schema];
}

export const isNullable = (schema) => (schema.anyOf ?? []).some(({ type }) => type === "null");

export const isNumeric = ({ type }) => type === "number" || type === "integer";

export const isAbsent = (value) => value === undefined || value === null;

/** Whether a value says more than leaving it out would. */
export const isSet = (schema, value) => !isAbsent(value) && JSON.stringify(value) !== JSON.stringify(schema.default);

export const object = (properties, required = []) => ({ type: "object", properties, required });

/** An object's schema with only the properties named in `changes`, in that order and with those changes. */
export function pick(schema, changes) {
  const { properties, required } = variants(schema)[0];
  const changed = Object.entries(changes).map(([name, change]) => [name, { ...properties[name], ...change }]);
  return object(Object.fromEntries(changed), required);
}

/** The same with all its properties. */
export function adapt(schema, changes) {
  const names = Object.keys(variants(schema)[0].properties);
  return pick(schema, { ...Object.fromEntries(names.map((name) => [name, {}])), ...changes });
}

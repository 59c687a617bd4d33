// The OpenAPI document, from which forms take their fields, hints and examples.

import { get } from "./api.js";

let loaded = null;

/** A copy in which every reference is replaced by what it refers to. */
function inlined(part, schemas) {
  if (Array.isArray(part)) return part.map((each) => inlined(each, schemas));
  if (part === null || typeof part !== "object") return part;
  const { $ref, ...own } = part;
  const whole = $ref ? { ...schemas[$ref.split("/").pop()], ...own } : own;
  return Object.fromEntries(Object.entries(whole).map(([name, value]) => [name, inlined(value, schemas)]));
}

export async function contract() {
  loaded ??= await get("/openapi.json");
  const { paths, components } = loaded;
  return {
    paths,
    schema: (name) => inlined(components.schemas[name], components.schemas),
    /** The `schema` and the `example` of a route's body. */
    body: (method, path) => inlined(paths[path][method].requestBody.content["application/json"], components.schemas),
  };
}

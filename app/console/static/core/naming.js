// Ids for things that the user only names.

import { getAll } from "./api.js";

/** An id made from a name, and unused in the collection: a PUT to one in use would replace what is there. */
export async function unusedId(collection, name, fallback) {
  const taken = new Set((await getAll(collection)).map(({ id }) => id));
  const words = name
    .normalize("NFD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .match(/[a-z0-9]+/g);
  const stem = words?.join("-").slice(0, 56) ?? fallback;
  let id = stem;
  for (let copy = 2; taken.has(id); copy++) id = `${stem}-${copy}`;
  return id;
}

// Storing a change to the shop. The screen is then drawn again, and its banner follows the new solve.

import { save } from "../core/api.js";
import { refresh } from "../core/navigation.js";
import { renaming } from "../forms/form.js";
import { toast } from "../ui/dialog.js";

/** `stored` with the form's `values`. A field that the form shows may be emptied; any other is kept. */
export function edited(stored, schema, values) {
  const unseen = Object.entries(stored ?? {}).filter(([name]) => !(name in schema.properties));
  return { ...Object.fromEntries(unseen), ...values };
}

/** `part` is a route under the resource, or null for the whole of it. */
export async function saveShop({ path, etag }, part, body) {
  // Checks across the whole resource name their fields from its root.
  const fromPart = part ? [[/^(capacity|forecast|work_centres\.[^.]+(\.capacity)?)\./, ""]] : [];
  await save(part ? `${path}/${part}` : path, body, etag).catch(renaming(...fromPart));
  toast("Saved.");
  refresh();
}

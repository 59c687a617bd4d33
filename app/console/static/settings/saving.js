// Storing a change to the shop. The screen is then drawn again, and its banner follows the new solve.

import { save } from "../core/api.js";
import { refresh } from "../core/navigation.js";
import { toast } from "../ui/dialog.js";

/** `part` is capacity or forecast, or null for the whole resource. */
export async function saveShop({ path, etag }, part, body) {
  await save(part ? `${path}/${part}` : path, body, etag).catch((error) => {
    // Checks across the whole resource name their fields from its root.
    for (const fault of part ? (error.errors ?? []) : []) {
      fault.field = fault.field.replace(new RegExp(`^${part}\\.`), "");
    }
    throw error;
  });
  toast("Saved.");
  refresh();
}

// Creating a season, revising its prospects, and starting it over.

import { save, send } from "../core/api.js";
import { el } from "../core/dom.js";
import { counted } from "../core/format.js";
import { unusedId } from "../core/naming.js";
import { go, refresh } from "../core/navigation.js";
import { action, form } from "../forms/form.js";
import { pick } from "../forms/schema.js";
import { cost, reworded, said } from "../models/wording.js";
import { confirmLoss, toast } from "../ui/dialog.js";
import { actionButton } from "../ui/live.js";
import { actions, card, folded } from "../ui/parts.js";
import { EXAMPLE } from "./example.js";

export const SEASONS = "/v1/seasons";

const WORDS = {
  capacity: said("Capacity", "For the whole season.", "shifts"),
  target: said("Aim to fill the plant", "Give up a little margin to be surer of a full season."),
  "target.utilization": said("Share to fill", "0.9 is 90% of the shifts."),
  "target.probability": said("How sure to be of it", "0.95 is 19 seasons in 20. With 0, the chance is only shown."),
  prospects: said("Customers who will call", "For the shifts, type a number, or press … for a range."),
  "prospects.id": said("Customer"),
  "prospects.size": said("Shifts wanted"),
  "prospects.unit_margin": cost("Margin per shift"),
};
const FIELDS = { capacity: {}, target: {}, prospects: {} };

export const seasonSchema = (schema) => reworded(schema, WORDS);

export function newSeasonCard(schema) {
  const name = { type: "string", description: "Such as Spring 2027." };
  const fields = pick(schema, { name, ...FIELDS });
  async function create({ name: given, ...season }) {
    const id = await unusedId(SEASONS, given, "season");
    await save(`${SEASONS}/${id}`, season);
    go(`#/seasons/${id}`);
  }
  const editor = form({ ...fields, required: [...fields.required, "name"] }, EXAMPLE, action("Create season", create));
  return card("New season", "Filled in with a synthetic press shop: change it to your own.", editor.node);
}

async function store(path, body, etag) {
  await save(path, body, etag);
  toast("Saved.");
  refresh();
}

export function prospectsCard({ season, path, etag }, schema) {
  const revise = action("Save customers", (forecast) => store(`${path}/forecast`, forecast, etag));
  const editor = form(pick(schema, { prospects: {} }), { prospects: season.waiting }, revise);
  return card("Still to come", "Revise the forecast at any time. The calls so far stay.", editor.node);
}

export function restartCard({ season, path, etag }, schema) {
  const outlet = el("div.stack");
  const calls = counted(season.commits.length, "recorded call");

  async function restart(definition) {
    const agreed = !season.commits.length || (await confirmLoss("Start over?", `This clears ${calls}.`, "Start over"));
    if (agreed) await store(`${path}?force=true`, definition, etag);
  }

  async function remove() {
    if (!(await confirmLoss(`Delete ${season.id}?`, `It is deleted for good, with ${calls}.`, "Delete"))) return;
    await send("DELETE", path);
    go("#/seasons");
  }

  const editor = form(pick(schema, FIELDS), season, action("Save and start over", restart, ""));
  const deletion = actions(actionButton("Delete the season…", outlet, remove, "danger"));
  const lead = "Changing either starts the season over.";
  return card("Capacity and target", lead, folded("Change or delete the season", editor.node, deletion, outlet));
}

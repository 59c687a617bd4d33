// The form for a new resource.

import { save } from "../core/api.js";
import { contract } from "../core/contract.js";
import { unusedId } from "../core/naming.js";
import { go } from "../core/navigation.js";
import { chooseResource, resourcePath } from "../core/resource.js";
import { action, form } from "../forms/form.js";
import { pick } from "../forms/schema.js";
import { capacityFields } from "../settings/capacity.js";
import { completed, settingFields } from "../settings/general.js";

async function create(values) {
  const id = await unusedId("/v1/resources", values.name, "shop");
  await save(resourcePath(id), completed(values));
  chooseResource(id);
  go("#/setup");
}

export async function creationForm() {
  const schema = (await contract()).schema("Resource");
  const capacity = pick(schema.properties.capacity, capacityFields({ unit: "unit", period: "period", rolling: true }));
  const fields = pick(schema, { ...settingFields(schema), capacity: { ...capacity, label: "Capacity" } });
  const timezone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  const calendar = { period: "week", periods: 26, rolling: true, timezone };
  const usual = { unit: "hour", step: 0.25, replan: true, calendar };
  return form({ ...fields, required: [...fields.required, "name"] }, usual, action("Create resource", create)).node;
}

// Importing a file: drop it in, check how it was read, correct that if need be, and only then store it.

import { call, send } from "../core/api.js";
import { el, fill } from "../core/dom.js";
import { counted } from "../core/format.js";
import { action, form } from "../forms/form.js";
import { toast } from "../ui/dialog.js";
import { actionButton, live } from "../ui/live.js";
import { actions, button, folded, notice } from "../ui/parts.js";
import { fileReport, optionsSchema, queryOf, quotedIn, reworded } from "./reading.js";

const SAMPLE = "quote-log.csv";
const OPERATION_FIELDS = ["work_centre", "operation", "sequence", "wait", "line"];

export const HISTORY = {
  route: "history",
  noun: "past orders",
  fields: ["order_date", "due_date", "workload", "price", "variable_cost", "outcome", "order_id", "segment"],
  count: (answer) => answer.added + answer.updated,
};

export const BACKLOG = {
  route: "orders/import",
  noun: "open orders",
  fields: ["order_id", "due_date", "workload", "price", "variable_cost", "outcome"],
  count: (answer) => answer.booked,
  switches: { allow_late: { type: "boolean", description: "Book what cannot meet its date as early as possible." } },
};

const sampleFile = async () => new File([await (await send("GET", `/console/${SAMPLE}`)).blob()], SAMPLE);

function dropZone(noun, onFile) {
  const hover = (isOver) => () => node.classList.toggle("over", isOver);
  function onchange() {
    if (input.files.length) onFile(input.files[0]);
    // Otherwise the same file, corrected, could not be chosen again.
    input.value = "";
  }
  // The input covers the zone, so the browser handles both the click and the drop.
  const events = { onchange, ondragenter: hover(true), ondragleave: hover(false), ondrop: hover(false) };
  const input = el("input", { type: "file", "aria-label": `File of ${noun}`, ...events });
  const node = el("div.drop", el("strong", "Choose a file, or drop it here"), el("span.hint", "CSV or Excel"), input);
  return node;
}

export function importer(shop, given, onImported, offersSample = false) {
  const kind = shop.routed ? { ...given, fields: [...given.fields, ...OPERATION_FIELDS] } : given;
  const review = live();
  const post = (file, query) => call("POST", `${shop.path}/${kind.route}?${query}`, file).catch(reworded);

  /** `detected` holds the columns last shown, so that only the user's own choices are sent. */
  function correction(file, options, headings, detected) {
    const shown = { ...options, columns: { ...detected, ...options.columns } };
    const reread = async (values) => {
      const changed = kind.fields.filter((name) => name in options.columns || values.columns[name] !== detected[name]);
      const columns = Object.fromEntries(changed.map((name) => [name, values.columns[name] ?? ""]));
      review.show(await checked(file, { ...values, columns }));
    };
    return form(optionsSchema(kind, headings), shown, action("Read again", reread, ""));
  }

  async function checked(file, options) {
    const answer = await post(file, queryOf({ ...options, dry_run: true }));
    const { headings, columns } = answer.reading;
    const [count, outlet] = [kind.count(answer), el("div.stack")];
    async function store() {
      toast(`${counted(kind.count(await post(file, queryOf(options))), "order")} imported.`);
      onImported();
    }
    const decision = count
      ? actions(actionButton(`Import ${counted(count, "order")}`, outlet, store, "primary"))
      : notice("info", "This file holds nothing new.");
    const corrections = folded("Read it differently", correction(file, options, headings, columns).node);
    corrections.addEventListener("input", () => fill(decision, el("p.hint", "Read the file again before importing.")));
    return [el("h3", `How ${file.name} was read`), fileReport(shop, answer), corrections, decision, outlet];
  }

  function inspected(file) {
    const options = { columns: {} };
    return checked(file, options).catch((error) => {
      if (!error.errors?.length) throw error;
      const corrections = correction(file, options, quotedIn(error.message), {});
      corrections.refuse(error);
      return [el("h3", `${file.name} needs a look`), corrections.node];
    });
  }

  const trySample = () => review.load(async () => inspected(await sampleFile()));
  const sample = offersSample && actions(button("Try a synthetic sample", trySample, "small"));
  return [dropZone(kind.noun, (file) => review.load(() => inspected(file))), sample, review.node];
}

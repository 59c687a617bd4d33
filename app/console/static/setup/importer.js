// Importing a file: drop it in, check how it was read, correct that if need be, and only then store it.

import { call, get, send } from "../core/api.js";
import { el, fill } from "../core/dom.js";
import { counted } from "../core/format.js";
import { action, form } from "../forms/form.js";
import { toast } from "../ui/dialog.js";
import { actionButton, live } from "../ui/live.js";
import { actions, folded, hint, link, notice } from "../ui/parts.js";
import { fileReport, headingsIn, optionsSchema, queryOf, reworded } from "./reading.js";

const SAMPLE = "quote-log.csv";
const OPERATION_FIELDS = ["work_centre", "operation", "sequence", "wait", "line"];

const pastOrders = (answer) => answer.added + answer.updated;

export const HISTORY = {
  route: "history",
  savedAs: "history",
  noun: "past orders",
  needs: "It needs each order's date, due date, hours and price. Lost quotes help too.",
  fields: ["order_date", "due_date", "workload", "price", "variable_cost", "outcome", "order_id", "segment"],
  count: pastOrders,
  verb: (answer) => `Import ${counted(pastOrders(answer), "order")}`,
  done: (answer) => `${counted(pastOrders(answer), "order")} imported.`,
};

const sampleFile = async () => new File([await (await send("GET", `/console/${SAMPLE}`)).blob()], SAMPLE);

function dropZone({ noun, needs }, onFile) {
  const hover = (isOver) => () => node.classList.toggle("over", isOver);
  function onchange() {
    if (input.files.length) onFile(input.files[0]);
    // Otherwise the same file, corrected, could not be chosen again.
    input.value = "";
  }
  // The input covers the zone, so the browser handles both the click and the drop.
  const events = { onchange, ondragenter: hover(true), ondragleave: hover(false), ondrop: hover(false) };
  const input = el("input", { type: "file", "aria-label": `File of ${noun}`, ...events });
  const node = el(
    "div.drop",
    el("strong", "Choose a file, or drop it here"),
    el("span.hint", `CSV or Excel. ${needs}`),
    input,
  );
  return node;
}

const isCorrected = ({ columns, missing: _, ...others }) => Object.keys({ ...columns, ...others }).length > 0;

export function importer(shop, given, onImported, offersSample = false) {
  const kind = shop.routed ? { ...given, fields: [...given.fields, ...OPERATION_FIELDS] } : given;
  const savedPath = `${shop.path}/import-options/${kind.savedAs}`;
  const review = live();
  const post = (file, options) =>
    call("POST", `${shop.path}/${kind.route}?${queryOf({ ...kind.query, ...options })}`, file).catch(reworded);

  async function inspect(file, options = { columns: {} }, headings = []) {
    sample?.remove();
    await review.load(async () => {
      const [content, saved] = await Promise.all([
        checked(file, options).catch((error) => refused(file, options, headings, error)),
        get(savedPath),
      ]);
      return [content, Object.keys(saved).length > 0 && forgetting(file)];
    });
    review.node.querySelector("h3")?.focus();
  }

  function forgetting(file) {
    const outlet = el("div.stack");
    const forget = () => send("DELETE", savedPath).then(() => inspect(file));
    return [
      actions(hint("Your saved corrections were used."), actionButton("Forget them", outlet, forget, "small")),
      outlet,
    ];
  }

  /** `detected` holds the columns last shown, so that only the user's own choices are sent. */
  function correction(file, options, headings, detected) {
    const shown = { ...options, columns: { ...detected, ...options.columns } };
    const reread = (values) => {
      const changed = kind.fields.filter(
        (name) => name in options.columns || values.columns[name] !== detected?.[name],
      );
      const columns = Object.fromEntries(changed.map((name) => [name, values.columns[name] ?? ""]));
      return inspect(file, { ...values, columns }, headings);
    };
    return form(
      optionsSchema(shop, kind, headings, shown.columns, !detected),
      shown,
      action("Read again", reread, detected ? "" : "primary"),
    );
  }

  function refused(file, options, known, error) {
    if (!error.errors?.length) throw error;
    const corrections = correction(file, options, headingsIn(error.message) ?? known);
    corrections.refuse(error);
    return [el("h3", { tabindex: -1 }, `${file.name} needs a look`), corrections.node];
  }

  async function checked(file, options) {
    const answer = await post(file, { ...options, dry_run: true });
    const { headings, columns } = answer.reading;
    const outlet = el("div.stack");
    async function store() {
      const done = kind.done(await post(file, { ...options, save_options: isCorrected(options) }));
      toast(done);
      if (onImported) return onImported();
      review.show(notice("good", done, link("See the orders", "#/orders")));
      review.node.querySelector("a").focus();
    }
    const remembered = isCorrected(options) && hint("Your corrections are kept for the next file.");
    const decision = el(
      "div",
      kind.count(answer)
        ? actions(actionButton(kind.verb(answer), outlet, store, "primary"), remembered)
        : notice("info", "This file holds nothing new."),
    );
    const corrections = folded("Correct the columns", correction(file, options, headings, columns).node);
    corrections.addEventListener("input", () => fill(decision, hint("Read the file again before importing.")));
    return [
      el("h3", { tabindex: -1 }, `How ${file.name} was read`),
      fileReport(shop, answer),
      corrections,
      kind.effects?.(shop, answer, options, (changed) => inspect(file, changed, headings)),
      decision,
      outlet,
    ];
  }

  const outlet = el("div.stack");
  const trySample = async () => inspect(await sampleFile());
  const sample = offersSample
    ? actions(actionButton("Try a made-up sample", outlet, trySample, "small"), outlet)
    : null;
  const needs = shop.routed ? `${kind.needs} Give each operation a row, with its work centre.` : kind.needs;
  return [dropZone({ ...kind, needs }, (file) => inspect(file)), sample, review.node];
}

// The capacity and planning models: a page to choose among them, and one page for each.

import { solve } from "../core/api.js";
import { contract } from "../core/contract.js";
import { el } from "../core/dom.js";
import { percent } from "../core/format.js";
import { adoptShopCurrency } from "../core/money.js";
import { refresh } from "../core/navigation.js";
import { action, form } from "../forms/form.js";
import { live } from "../ui/live.js";
import { guardedAnswer } from "../ui/outdated.js";
import { badge, button, card, figures, folded, heading, hint, lead, link } from "../ui/parts.js";
import { CAPACITY_MODELS } from "./capacity.js";
import { PLANNING_MODELS } from "./planning.js";
import { sweepField, sweepView } from "./sweep.js";
import { reworded } from "./wording.js";

const GROUPS = [
  { name: "capacity", title: "How many people to have", views: CAPACITY_MODELS },
  { name: "planning", title: "What to make, when, and at what price", views: PLANNING_MODELS },
];

/** Each model's last request, so that a look at another screen does not lose it. */
const drafts = new Map();

/** The models of a group that the service has. */
function modelsOf({ name: group, views }, paths) {
  const all = Object.entries(views).map(([name, view]) => ({ name, path: `/v1/${group}/${name}`, ...view }));
  return all.filter(({ path }) => path in paths);
}

function gallery(paths) {
  const entry = ({ name, title, question }) =>
    el("a.card", { href: `#/models/${name}` }, el("h3", question), hint(title));
  return [
    heading("Models", "Pick your question. Each opens with a synthetic example, whose numbers you change to your own."),
    GROUPS.map((group) => [el("h2", group.title), el("div.gallery", modelsOf(group, paths).map(entry))]),
  ];
}

function proof({ method, gap }) {
  if (method === "exact") return badge("The best there is", "good");
  return badge(Number.isFinite(gap) ? `Within ${percent(gap)} of the best` : "The best that was found", "warn");
}

function answerCard(model, request, answer) {
  const content = request.sweep
    ? sweepView(model, request, answer)
    : [lead(model.sentence(answer, request)), figures(model.figures(answer, request)), model.details(answer, request)];
  const json = (title, value) => [el("h3", title), el("pre", { tabindex: 0 }, JSON.stringify(value, null, 2))];
  const source = folded("As JSON, for programs", json(`POST ${model.path}`, request), json("Answer", answer));
  return card(["Answer ", proof(answer)], null, content, source);
}

function modelPage(model, example) {
  const { schema } = model;
  const opening = drafts.get(model.name) ?? example;
  const answered = async (request, onJob) => answerCard(model, request, await solve(model.path, request, onJob));
  const answer = live((onJob) => answered(opening, onJob));

  async function run(request, onJob) {
    answer.show(await answered(request, onJob));
    drafts.set(model.name, request);
    guarded.answered(request);
    answer.node.tabIndex = -1;
    answer.node.focus({ preventScroll: true });
    scrollTo({ top: 0 });
  }

  function reset() {
    drafts.delete(model.name);
    refresh();
  }

  const { time_limit: timeLimit, sweep: _, ...own } = schema.properties;
  const properties = { ...own, time_limit: timeLimit, sweep: sweepField(own) };
  const inputs = form({ ...schema, properties }, opening, action("Run", run));
  const guarded = guardedAnswer(inputs, answer.node, "Run again");
  guarded.answered(inputs.read());
  const tools = [button("Reset to the example", reset), link("All models", "#/models")];
  const about = `${model.title}. The synthetic example is ${model.example}.`;
  return [heading(model.question, about, tools), guarded.node, card("Your numbers", null, inputs.node)];
}

export async function modelsScreen(name) {
  const { paths, body } = await contract();
  const model = GROUPS.flatMap((group) => modelsOf(group, paths)).find((each) => each.name === name);
  if (!model) return gallery(paths);
  await adoptShopCurrency();
  const { schema, example } = body("post", model.path);
  return modelPage({ ...model, schema: reworded(schema, model.fields) }, example);
}

// Booking seasons: a fixed capacity, and named prospects who each call once.

import { get, getAll, getTagged, save } from "../core/api.js";
import { contract } from "../core/contract.js";
import { el } from "../core/dom.js";
import { adoptShopCurrency, money } from "../core/money.js";
import { badge, card, columns, empty, heading, link, tabs } from "../ui/parts.js";
import { policyBanner } from "../ui/policy.js";
import { live } from "../ui/live.js";
import { figure, table, text } from "../ui/table.js";
import { admissionCard } from "./admission.js";
import { newSeasonCard, prospectsCard, restartCard, SEASONS, seasonSchema } from "./editing.js";
import { frontierCard, outlookCard } from "./outlook.js";

const LEAD = "Whose orders should we take, when each customer calls once a season and we still want to fill the plant?";
// No id starts with a plus sign.
const NEW = "+new";

function commitsCard(commits) {
  const layout = [
    text("Customer", (row) => el("span.wraps", row.prospect)),
    text("Decision", ({ decision }) =>
      decision === "accept" ? badge("Accepted", "good") : badge("Declined", "plain"),
    ),
    figure("Shifts", "size"),
    figure("Margin", "offered_margin", money),
    figure("Lowest worth taking", "threshold", money),
    figure("Shifts left", "remaining_capacity"),
  ];
  return card("Calls so far", null, table("Calls so far", layout, commits));
}

async function seasonView(id, schema) {
  const path = `${SEASONS}/${id}`;
  const [season, etag] = await getTagged(path);
  const stored = { season, etag, path };
  const answers = live();
  const showAnswers = () =>
    answers.load(async () => {
      const policy = await get(`${path}/policy`);
      return [outlookCard(season, policy), columns(admissionCard(stored), frontierCard(season, policy))];
    });
  if (season.policy.version) showAnswers();
  const solveAgain = () => save(`${path}/forecast`, { prospects: season.waiting }, etag);
  return [
    policyBanner(path, season.policy, solveAgain, showAnswers),
    answers.node,
    season.commits.length > 0 && commitsCard(season.commits),
    prospectsCard(stored, schema),
    restartCard(stored, schema),
  ];
}

export async function seasonsScreen(part) {
  const [all, { body }] = await Promise.all([getAll(SEASONS), contract(), adoptShopCurrency()]);
  const schema = seasonSchema(body("put", `${SEASONS}/{season_id}`).schema);
  const create = (kind) => link("New season", `#/seasons/${NEW}`, kind);
  if (part === NEW) return [heading("Seasons", LEAD), newSeasonCard(schema)];
  if (!all.length) {
    const text = "List your customers and what each may order, and see how much margin a safely filled plant costs.";
    return [heading("Seasons", LEAD), empty("No season yet", text, create("primary"))];
  }
  const { id } = all.find((each) => each.id === part) ?? all[0];
  return [
    heading("Seasons", LEAD, create()),
    tabs(
      "Seasons",
      all.map((each) => [each.id, `#/seasons/${each.id}`, each.id === id]),
    ),
    await seasonView(id, schema),
  ];
}

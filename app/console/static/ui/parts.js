// The small pieces that every screen is made of.

import { el } from "../core/dom.js";
import { plainly, shown } from "../core/format.js";

export const button = (text, onclick, kind = "") => el(`button.${kind}`, { type: "button", onclick }, text);

export const link = (text, href, kind = "") => el(`a.button.${kind}`, { href }, text);

export const actions = (...buttons) => el("div.actions", buttons);

export const hint = (...text) => el("p.hint", text);

export const badge = (text, tone) => el(`span.badge.${tone}`, text);

export const columns = (...cards) => el("div.columns", cards);

export const heading = (title, subtitle, ...tools) =>
  el("header.heading", el("div", el("h1", { tabindex: -1 }, title), subtitle && el("p", subtitle)), actions(tools));

export const card = (title, subtitle, ...content) =>
  el("section.card.stack", el("header", el("h2", title), subtitle && hint(subtitle)), content);

export const empty = (title, text, ...buttons) =>
  el("div.empty", el("h2", title), el("p", text), buttons.length > 0 && actions(buttons));

export const folded = (summary, ...content) => el("details", el("summary", summary), el("div.stack", content));

/** `tone` is good, warn, bad or info. */
export const notice = (tone, text, ...buttons) =>
  el(`div.notice.${tone}`, { role: tone === "bad" ? "alert" : "status" }, el("p", text), actions(buttons));

export const warnings = (texts) => texts.map((text) => notice("warn", plainly(text)));

/** From rows of [text, address, whether it is the current one]. */
export const navLinks = (rows) =>
  rows.map(([text, href, here]) => el("a", { href, "aria-current": here && "page" }, text));

export const tabs = (name, rows) => el("nav.tabs", { "aria-label": name }, navLinks(rows));

/** Headline figures, from rows of [name, value, format, note]. Absent rows are left out. */
export const figures = (rows) =>
  el(
    "dl.figures",
    rows
      .filter(Boolean)
      .map(([name, value, format, note]) =>
        el("div", el("dt", name), el("dd", shown(value, format)), note && el("dd.hint", note)),
      ),
  );

export function download(blob, name) {
  const href = URL.createObjectURL(blob);
  el("a", { href, download: name }).click();
  URL.revokeObjectURL(href);
}

export const lead = (text) => el("p.lead", text);

export const verdict = (word, reason, ...more) =>
  el("div.verdict", el("h2", { tabindex: -1 }, word), el("p", reason), more);

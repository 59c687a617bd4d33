// Charts: a legend, the plot, and a readout that follows the pointer or the arrow keys.

import { el, fill, styled } from "../core/dom.js";
import { number, shown } from "../core/format.js";
import { plot } from "./plot.js";
import { valueIn } from "./table.js";

const KEY_STEPS = { ArrowLeft: -1, ArrowRight: 1 };

/** `value` is a field's name, or a function of the row and its position. Null leaves a gap. */
const seriesOf = (kind) => (name, tone, value) => ({ kind, name, value, tone: `tone-${tone}` });

export const [bar, line, level, dots] = ["bar", "line", "level", "dots"].map(seriesOf);

/** A labelled point. `at` is a position on a numeric axis, and otherwise the index of a label. */
export const mark = (label, at, value, tone, below = false) => ({ label, at, value, below, tone: `tone-${tone}` });

const swatch = ({ kind, tone }) => el(`i.swatch.${kind}.${tone}`);

/**
 * Takes `title`, `rows`, `series`, and either `labels` or numeric `positions` for the rows. Optional: `marks`,
 * `names` (longer labels for the readout), `format`, `xFormat`, `yFormat`, `xTitle` and `fromZero`.
 */
export function chart(given) {
  const measured = (each) => ({ ...each, values: given.rows.map((row, index) => valueIn(row, index, each.value)) });
  const spec = { marks: [], format: number, ...given, series: given.series.filter(Boolean).map(measured) };
  const names = spec.names ?? spec.labels ?? spec.positions.map((each) => (spec.xFormat ?? number)(each));
  const readout = el("div.readout", { hidden: true, "aria-live": "polite" });
  let drawn = null;
  let current = -1;

  function point(index) {
    current = Math.max(0, Math.min(index, names.length - 1));
    const x = drawn.centres[current];
    const row = (each) => el("p", swatch(each), each.name, el("b", shown(each.values[current], spec.format)));
    fill(readout, el("strong", names[current]), spec.series.map(row)).hidden = false;
    const beside = x > frame.clientWidth / 2 ? x - readout.offsetWidth - 12 : x + 12;
    styled(readout, { left: `${Math.max(0, Math.min(beside, frame.clientWidth - readout.offsetWidth))}px` });
    for (const end of ["x1", "x2"]) drawn.cursor.setAttribute(end, x);
  }

  function onpointermove({ clientX }) {
    const distances = drawn?.centres.map((x) => Math.abs(x - clientX + frame.getBoundingClientRect().left));
    if (distances) point(distances.indexOf(Math.min(...distances)));
  }

  function onkeydown(event) {
    if (!(event.key in KEY_STEPS)) return;
    event.preventDefault();
    point(current + KEY_STEPS[event.key]);
  }

  const hide = () => (readout.hidden = true);
  const attributes = { tabindex: 0, role: "group", "aria-label": `${spec.title}. Arrow keys read the values.` };
  const frame = el("div.plot", { ...attributes, onpointermove, onkeydown, onpointerleave: hide, onblur: hide });
  new ResizeObserver(() => {
    if (!frame.clientWidth || !names.length) return;
    drawn = plot(spec, frame.clientWidth, frame.clientHeight);
    fill(frame, drawn.picture, readout);
  }).observe(frame);
  return el(
    "figure.chart",
    el(
      "figcaption",
      spec.series.map((each) => el("span", swatch(each), each.name)),
    ),
    frame,
  );
}

/** A few named amounts as horizontal bars, from rows of [name, value, tone]. Absent rows are left out. */
export function comparison(title, givenRows, format) {
  const rows = givenRows.filter(Boolean);
  const largest = Math.max(...rows.map(([, value]) => Math.abs(value))) || 1;
  const row = ([name, value, tone]) => {
    const length = styled(el(`i.tone-${value < 0 ? "bad" : tone}`), { width: `${(100 * Math.abs(value)) / largest}%` });
    return el("div", el("dt", name), el("dd.track", { "aria-hidden": "true" }, length), el("dd", format(value)));
  };
  return el("dl.comparison", { "aria-label": title }, rows.map(row));
}

// Draws a chart as SVG at its real width, so that its text is the same size on every screen.

import { svg } from "../core/dom.js";
import { compact } from "../core/format.js";
import { linear, roundTicks } from "./scale.js";

// In pixels.
const TOP = 22;
const RIGHT = 14;
const LETTER = 6.8;
const WIDEST_BAR = 56;

const MOST_DOTS = 30;

const widest = (texts) => texts.reduce((most, text) => Math.max(most, text.length), 0) * LETTER;

/** Each bar's [from, to]. Bars stack away from zero. */
function stacked(bars, count) {
  const ends = [new Array(count).fill(0), new Array(count).fill(0)];
  return bars.map(({ values }) =>
    values.map((value, index) => {
      const side = ends[Number(value < 0)];
      return [side[index], (side[index] += value ?? 0)];
    }),
  );
}

/** With `positions` the axis is numeric; otherwise each label has a band of its own. */
function horizontal({ labels, positions, xFormat = compact, marks }, left, right) {
  if (positions) {
    const values = roundTicks([...positions, ...marks.map((mark) => mark.at)], (right - left) / 90);
    const x = linear(values[0], values.at(-1), left + 8, right - 8);
    return { x, centres: positions.map(x), ticks: values.map((value) => [x(value), xFormat(value)]) };
  }
  const x = linear(-0.5, labels.length - 0.5, left, right);
  const band = (right - left) / labels.length;
  const every = Math.ceil((widest(labels) + 14) / band);
  const ticks = labels.map((label, index) => [x(index), label]).filter((_, index) => index % every === 0);
  return { x, band, ticks, centres: labels.map((_, index) => x(index)) };
}

function drawBars({ tone }, spans, { centres, band }, y) {
  const width = Math.min(band * 0.74, WIDEST_BAR);
  const bar = ([from, to], index) =>
    from !== to &&
    svg("rect", {
      x: centres[index] - width / 2,
      width,
      y: Math.min(y(from), y(to)),
      height: Math.abs(y(from) - y(to)),
    });
  return svg(`g.bars.${tone}`, spans.map(bar));
}

/** A `level` is drawn flat across each band. Lines break where a value is null. */
function drawLine({ kind, tone, values }, { centres, band }, y) {
  const reach = kind === "level" ? band / 2 : 0;
  const segment = (value, index) => {
    const move = (values[index - 1] ?? null) === null ? "M" : "L";
    return value === null ? "" : `${move}${centres[index] - reach},${y(value)}h${2 * reach}`;
  };
  const dot = (value, index) =>
    value !== null && svg("circle", { cx: centres[index], cy: y(value), r: kind === "dots" ? 5 : 3 });
  const path = kind !== "dots" && svg("path", { d: values.map(segment).join("") });
  const isDotted = kind === "dots" || (kind === "line" && values.length <= MOST_DOTS);
  return svg(`g.${kind}.${tone}`, path, isDotted && values.map(dot));
}

/** Text centred on `x`, unless that would push it out of the picture. */
function centred(text, x, y, from, to) {
  const half = widest([text]) / 2;
  return svg("text", { x: Math.max(Math.min(x, to - half), from + half), y, "text-anchor": "middle" }, text);
}

/** The picture, and where on it each position lies. */
export function plot(spec, width, height) {
  const { title, series, marks, xTitle, yFormat = compact, fromZero = true } = spec;
  const bars = series.filter(({ kind }) => kind === "bar");
  const lines = series.filter(({ kind }) => kind !== "bar");
  const spans = stacked(bars, spec.rows.length);
  const values = [spans.flat(2), lines.flatMap((line) => line.values), marks.map((mark) => mark.value)].flat();
  const ticks = roundTicks([...values.filter((value) => value !== null), ...(fromZero ? [0] : [])], 5);
  const [left, right, bottom] = [widest(ticks.map(yFormat)) + 12, width - RIGHT, height - (xTitle ? 42 : 24)];
  const y = linear(ticks[0], ticks.at(-1), bottom, TOP);
  const axis = horizontal(spec, left, right);

  const rule = (value) => [
    svg(`line.${value === 0 ? "baseline" : "rule"}`, { x1: left, x2: right, y1: y(value), y2: y(value) }),
    svg("text", { x: left - 8, y: y(value) + 4, "text-anchor": "end" }, yFormat(value)),
  ];
  const drawMark = ({ at, value, label, tone, below }) =>
    svg(
      `g.mark.${tone}`,
      svg("circle", { cx: axis.x(at), cy: y(value), r: 6 }),
      centred(label, axis.x(at), y(value) + (below && y(value) + 24 < bottom ? 22 : -11), left + 4, width),
    );
  const cursor = svg("line.cursor", { y1: TOP, y2: bottom });
  const picture = svg(
    "svg",
    { width, height, role: "img", "aria-label": title },
    ticks.map(rule),
    axis.ticks.map(([x, text]) => centred(text, x, bottom + 17, 0, width)),
    xTitle && centred(xTitle, (left + right) / 2, height - 4, 0, width),
    bars.map((bar, index) => drawBars(bar, spans[index], axis, y)),
    cursor,
    lines.map((line) => drawLine(line, axis, y)),
    marks.map(drawMark),
  );
  return { picture, cursor, centres: axis.centres };
}

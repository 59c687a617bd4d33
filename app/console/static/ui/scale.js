// From values to pixels, with round ticks.

/** Ticks at 1, 2 or 5 times a power of ten that cover the values, in about `count` steps. */
export function roundTicks(values, count) {
  let low = values.reduce((least, value) => Math.min(least, value), Infinity);
  let high = values.reduce((most, value) => Math.max(most, value), -Infinity);
  if (!(high - low > 1e-9 * Math.max(1, Math.abs(high)))) {
    const margin = Math.abs(high) / 20;
    [low, high] = margin > 1e-9 && Number.isFinite(margin) ? [low - margin, high + margin] : [0, 1];
  }
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((multiple) => multiple * power >= rough) ?? 10);
  const [first, last] = [Math.floor(low / step + 1e-9), Math.ceil(high / step - 1e-9)];
  return Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step);
}

export const linear = (low, high, from, to) => (value) => from + ((value - low) / (high - low)) * (to - from);

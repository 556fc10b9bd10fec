/** @import { Axis, Plot } from './figure.js' */
import { decimal, fixed, shorten } from './format.js';
import { color } from './theme.js';

/**
 * @param {string} title With its unit.
 * @param {Record<string, unknown>} settings Chart.js's, over ours.
 * @returns {Axis}
 */
export function axis(title, settings = {}) {
  return {
    type: 'linear',
    title: { display: true, text: title },
    grid: { color: color('grid'), borderColor: color('line') },
    ticks: { maxTicksLimit: 7, maxRotation: 0, includeBounds: false },
    ...settings,
  };
}

/**
 * @param {string} title
 * @param {Record<string, unknown>} settings
 */
export function categoryAxis(title, settings = {}) {
  return axis(title, {
    type: 'category',
    offset: true,
    grid: { display: false, borderColor: color('line') },
    ticks: { maxRotation: 0, autoSkipPadding: 12, sampleSize: 20 },
    ...settings,
  });
}

/**
 * A category axis of things in order: their names if there is room, or else round ranks.
 * @param {string} title
 * @param {string[]} names
 * @param {number} maxNames
 * @returns {Pick<Plot, 'x' | 'labels'>}
 */
export function rankAxis(title, names, maxNames) {
  if (names.length <= maxNames) {
    const labels = names.map((name) => shorten(name, 10));
    return { labels, x: categoryAxis(title, { ticks: { autoSkipPadding: 2 } }) };
  }
  const decade = 10 ** Math.floor(Math.log10(names.length / 2));
  const step = decade * ([1, 2].find((times) => names.length / (times * decade) <= 6) ?? 5);
  const afterBuildTicks = (/** @type {{ ticks: { value: number }[] }} */ scale) => {
    scale.ticks = scale.ticks.filter(({ value }) => value === 0 || (value + 1) % step === 0);
  };
  return {
    labels: names.map((_, rank) => fixed(rank + 1, 0)),
    x: categoryAxis(title, { afterBuildTicks }),
  };
}

/**
 * Ticks at round values only; Chart.js would crowd nine into each decade.
 * @param {string} title
 * @param {number} min Positive.
 * @param {number} max
 */
export function logAxis(title, min, max) {
  const first = Math.floor(Math.log10(min));
  const decades = Math.ceil(Math.log10(max)) - first;
  const stride = Math.max(1, Math.ceil(decades / 7));
  const fine = max / min < 12 ? [1, 1.5, 2, 3, 5, 7] : [1, 2, 5];
  const multiples = max / min < 1000 ? fine : [1];
  /** @type {{ value: number }[]} */
  const ticks = [];
  for (let decade = 0; decade <= decades; decade += stride) {
    ticks.push(...multiples.map((times) => ({ value: Number(`${times}e${first + decade}`) })));
  }
  return axis(title, {
    type: 'logarithmic',
    min,
    max,
    ticks: { maxRotation: 0, callback: (/** @type {number} */ value) => decimal(value) },
    afterBuildTicks: (/** @type {{ ticks: unknown }} */ scale) => {
      scale.ticks = ticks.filter(({ value }) => value >= min && value <= max);
    },
  });
}

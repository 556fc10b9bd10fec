// Gaps span many decades and end at zero, which a logarithmic axis cannot show: those below the
// solver's default tolerance are drawn at it.

import { logAxis } from './axes.js';
import { NEGLIGIBLE_PERCENT, percent } from './format.js';
import { greatest, least } from './numbers.js';

/**
 * Where a relative gap lies on the axis.
 * @param {number} gap
 */
export function gapPosition(gap) {
  return Math.max(NEGLIGIBLE_PERCENT, 100 * gap);
}

/** @param {number} position */
export function describeGap(position) {
  return percent(position / 100);
}

/**
 * @param {string} title
 * @param {number[]} positions
 */
export function gapAxis(title, positions) {
  const [low, high] = positions.length ? [least(positions), greatest(positions)] : [0.1, 10];
  return logAxis(`${title} (%, log scale)`, low / 1.7, high * 1.7);
}

// Gaps span many decades and end at zero, which a logarithmic axis cannot show: those below the
// solver's default tolerance are drawn at it.

import { logAxis } from './figure.js';
import { percent } from './format.js';
import { greatest, least } from './numbers.js';

const FLOOR_PERCENT = 1e-6;

/**
 * Where a relative gap lies on the axis.
 * @param {number} gap
 */
export function gapPosition(gap) {
  return Math.max(FLOOR_PERCENT, 100 * gap);
}

/** @param {number} position */
export function describeGap(position) {
  return `${position > FLOOR_PERCENT ? '' : 'at most '}${percent(position / 100)}`;
}

/**
 * @param {string} title
 * @param {number[]} positions
 */
export function gapAxis(title, positions) {
  const [low, high] = positions.length ? [least(positions), greatest(positions)] : [0.1, 10];
  return logAxis(`${title} (%, log scale)`, low / 1.7, high * 1.7);
}

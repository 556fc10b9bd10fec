// Lists here can be too long to spread into `Math.max`.

/** @param {number[]} values */
export const sum = (values) => values.reduce((total, value) => total + value, 0);

/** @param {number[]} values */
export const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);

/** @param {number[]} values */
export const greatest = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);

/** @param {number} length */
export const indices = (length) => Array.from({ length }, (_, index) => index);

/**
 * As `Result.gap` defines it.
 * @param {number | undefined} cost
 * @param {number | undefined} bound
 */
export function relativeGap(cost, bound) {
  if (cost === undefined || bound === undefined) return undefined;
  return Math.max(0, cost - bound) / Math.max(1, Math.abs(cost));
}

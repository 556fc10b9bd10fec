// One unit's output over the whole horizon, small enough for a row of a table.

/** @import { Unit } from './types.js' */
import { fill, svg } from './dom.js';
import { fixed } from './format.js';
import { greatest, least } from './numbers.js';

/**
 * Its height spans zero and the unit's limits, so that a flat day at full output fills it.
 * @param {number[]} outputsMw
 * @param {Unit | undefined} unit
 */
export function sparkline(outputsMw, unit) {
  const [lowest, highest] = [least(outputsMw), greatest(outputsMw)];
  const top = Math.max(0, highest, unit?.max_mw ?? 0);
  const bottom = Math.min(0, lowest, unit?.min_mw ?? 0);
  const steps = outputsMw.map((mw) => `V${-mw}h1`).join('');
  const frame = svg('svg', {
    class: 'sparkline',
    role: 'img',
    viewBox: `0 ${-top} ${outputsMw.length} ${top - bottom || 1}`,
    preserveAspectRatio: 'none',
  });
  return fill(
    frame,
    fill(svg('title', {}), `${fixed(lowest)} to ${fixed(highest)} MW`),
    svg('path', { d: `M0 0${steps}V0Z` }),
  );
}

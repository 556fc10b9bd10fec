// One unit's output drawn between its limits, with its prohibited zones and ramp window.

/** @import { Range } from './fleet.js' */
import { element } from './dom.js';
import { fixed } from './format.js';

/** @typedef {{ limits: Range, zones: Range[], ramp?: Range, outputMw?: number }} Room */

/** @param {Range} range */
const span = ({ low, high }) => `${fixed(low)} to ${fixed(high)} MW`;

/**
 * The part of the ramp window that matters: none if it spans the limits, all if it misses them.
 * @param {Room} room
 */
export function visibleRamp({ limits, ramp }) {
  if (!ramp || (ramp.low <= limits.low && ramp.high >= limits.high)) return undefined;
  const shared = { low: Math.max(ramp.low, limits.low), high: Math.min(ramp.high, limits.high) };
  if (shared.low <= shared.high) return shared;
  const edge = ramp.high < limits.low ? ramp.high : ramp.low;
  const finite = (/** @type {number} */ mw) => (Number.isFinite(mw) ? mw : edge);
  return { low: finite(ramp.low), high: finite(ramp.high) };
}

/** @param {Room} room */
export function rangeBar(room) {
  const { limits, outputMw } = room;
  const ramp = visibleRamp(room);
  const zones = room.zones
    .map(({ low, high }) => ({ low: Math.max(low, limits.low), high: Math.min(high, limits.high) }))
    .filter(({ low, high }) => low < high);
  const start = Math.min(limits.low, ramp?.low ?? Infinity);
  const width = Math.max(limits.high, ramp?.high ?? -Infinity) - start;

  /**
   * @param {string} kind
   * @param {Range} range
   */
  function part(kind, { low, high }) {
    const node = element('span', { class: kind });
    node.style.left = `${width ? (100 * (low - start)) / width : 50}%`;
    node.style.width = `${width ? (100 * (high - low)) / width : 0}%`;
    return node;
  }

  const description = [
    `Limits: ${span(limits)}`,
    ...zones.map((zone) => `Prohibited: ${span(zone)}`),
    ...(ramp ? [`Ramp window: ${span(ramp)}`] : []),
  ].join('\n');
  return element(
    'div',
    { class: 'range', role: 'img', title: description },
    part('track', limits),
    outputMw !== undefined && part('loaded', { low: limits.low, high: outputMw }),
    ...zones.map((zone) => part('zone', zone)),
    ramp && part('ramp', ramp),
    outputMw !== undefined && part('marker', { low: outputMw, high: outputMw }),
  );
}

/** @param {{ output: boolean, zones: boolean, ramps: boolean }} shown */
export function rangeLegend({ output, zones, ramps }) {
  const key = (/** @type {string} */ kind, /** @type {string} */ label) =>
    element(
      'span',
      {},
      element('span', { class: 'range' }, element('span', { class: kind })),
      label,
    );
  return element(
    'p',
    { class: 'legend' },
    output && key('marker', 'Output'),
    key('track', 'Minimum to maximum'),
    zones && key('zone', 'Prohibited zone'),
    ramps && key('ramp', 'Ramp window, where it narrows the range'),
  );
}

// Groups a fleet into the few layers that a stacked chart can show, cheapest at the bottom.

/** @import { Solved } from './types.js' */
import { periodMinutes } from './fleet.js';
import { count, fixed, shorten } from './format.js';
import { sum } from './numbers.js';
import { SERIES_COLORS } from './theme.js';

// As many as theme.css has band colours.
const BANDS = 6;

/** @typedef {{ label: string, colorName: string, mw: number[] }} Layer */
/** @typedef {{ index: number, energy: number, cost: number, meanCost: number }} Producer */

/**
 * The units that produce at some time, by rising mean cost in $/MWh.
 * @param {Solved} solved
 * @returns {Producer[]}
 */
function producers({ problem, result: { periods, unit_names: names } }) {
  const hours = problem ? periodMinutes(problem) / 60 : 1;
  return names
    .map((_, index) => {
      const producing = periods.filter((period) => period.output_mw[index] > 0);
      const energy = hours * sum(producing.map((period) => period.output_mw[index]));
      const cost = sum(producing.map((period) => period.unit_cost[index]));
      return { index, energy, cost, meanCost: cost / energy };
    })
    .filter(({ energy }) => energy > 0)
    .sort((a, b) => a.meanCost - b.meanCost);
}

/**
 * Cuts the merit order into bands of about equal energy, never between units of equal cost.
 * @param {Producer[]} ordered
 */
function costBands(ordered) {
  /** @type {Producer[][]} */
  const bands = [];
  let remaining = sum(ordered.map(({ energy }) => energy));
  let room = 0;
  ordered.forEach((unit, rank) => {
    const tied = rank > 0 && unit.meanCost - ordered[rank - 1].meanCost < 1e-6;
    if (room <= 0 && !tied && bands.length < BANDS) {
      room = remaining / (BANDS - bands.length);
      bands.push([]);
    }
    bands[bands.length - 1].push(unit);
    room -= unit.energy;
    remaining -= unit.energy;
  });
  return bands;
}

/**
 * @param {Solved} solved
 * @returns {{ layers: Layer[], banded: boolean }}
 */
export function stackLayers(solved) {
  const { periods, unit_names: names } = solved.result;
  const ordered = producers(solved);
  const banded = ordered.length > SERIES_COLORS;
  const output = (/** @type {Producer[]} */ units) =>
    periods.map((period) => sum(units.map(({ index }) => Math.max(0, period.output_mw[index]))));

  /** @param {Producer[]} band */
  function bandLabel(band) {
    const units = count(band.length, 'unit');
    // Without the problem the periods' length is unknown, and so only the order of the costs.
    if (!solved.problem) return units;
    const ends = [band[0], band[band.length - 1]].map(({ meanCost }) => fixed(meanCost));
    return `${[...new Set(ends)].join(' to ')} $/MWh (${units})`;
  }

  const generation = banded
    ? costBands(ordered).map((band, rank) => ({
        label: bandLabel(band),
        colorName: `band-${rank}`,
        mw: output(band),
      }))
    : ordered.map((unit, rank) => ({
        label: shorten(names[unit.index]),
        colorName: `series-${rank}`,
        mw: output([unit]),
      }));
  const consumption = periods.map((period) => sum(period.output_mw.filter((mw) => mw < 0)));
  const stored = (/** @type {'charge_mw' | 'discharge_mw'} */ field, /** @type {number} */ sign) =>
    periods.map((period) => sum(period.storage.map((state) => sign * state[field])));
  const others = [
    { label: 'Storage discharging', colorName: 'storage', mw: stored('discharge_mw', 1) },
    { label: 'Storage charging', colorName: 'storage-soft', mw: stored('charge_mw', -1) },
    { label: 'Consuming units', colorName: 'muted', mw: consumption },
    { label: 'Unserved', colorName: 'shortage', mw: periods.map((period) => period.unserved_mw) },
  ];
  return { layers: [...generation, ...others.filter(({ mw }) => mw.some(Boolean))], banded };
}

// Every online unit's output and limits in one chart, for a fleet too large to read row by row.

/** @import { UnitRow } from './units.js' */
import { axis, rankAxis } from './axes.js';
import { element, fill, note } from './dom.js';
import { Figure } from './figure.js';
import { count, fixed, shorten } from './format.js';
import { bars, dots } from './series.js';
import { color } from './theme.js';

const MAX_NAMES_ON_AXIS = 60;

/**
 * A few giants, such as a region's wind entered as one unit, would flatten all the rest.
 * @param {number[]} maximums
 * @returns {number | undefined} The top of an axis that leaves them out, if there are any.
 */
function ceilingBelowGiants(maximums) {
  const falling = [...maximums].sort((a, b) => b - a);
  const ordinary = falling[Math.floor(falling.length / 50)];
  return ordinary > 0 && falling[0] > 3 * ordinary ? 1.25 * ordinary : undefined;
}

export function fleetOverview() {
  /** @type {{ name: string, outputMw: number, low: number, high: number }[]} */
  let units = [];
  /** @type {number | undefined} */
  let ceiling;

  const figure = new Figure('The output and limits of every online unit, largest first', () => {
    const names = units.map((unit) => unit.name);
    const outputs = units.map((unit) => unit.outputMw);
    const ranges = units.map(({ low, high }) => [low, high]);
    const pointRadius = units.length <= MAX_NAMES_ON_AXIS ? 3 : 1.2;
    return {
      series: [
        dots('Output', outputs, color('cost'), { pointRadius, borderWidth: 1 }),
        bars('Minimum to maximum', ranges, color('muted', 0.35)),
      ],
      ...rankAxis('Online units, largest output first', names, MAX_NAMES_ON_AXIS),
      y: axis('Output (MW)', { beginAtZero: true, max: ceiling }),
      wholeColumn: true,
      title: (item) => shorten(names[item.dataIndex], 60),
      describe: ({ dataset, dataIndex }) => {
        const { outputMw, low, high } = units[dataIndex];
        return `${dataset.type === 'bar' ? `${fixed(low)} to ${fixed(high)}` : fixed(outputMw)} MW`;
      },
    };
  });

  const remark = note();
  return {
    element: element('div', {}, figure.element, remark),
    /** @param {UnitRow[]} rows */
    show(rows) {
      const online = rows.flatMap(({ name, room, outputMw = 0 }) =>
        room ? { name, outputMw, ...room.limits } : [],
      );
      // Such as synchronous condensers, or solar panels at night.
      units = online
        .filter(({ low, high }) => low !== 0 || high !== 0)
        .sort((a, b) => b.outputMw - a.outputMw || b.high - a.high);
      ceiling = ceilingBelowGiants(units.map((unit) => unit.high));
      const giants = units.filter((unit) => unit.high > (ceiling ?? Infinity)).length;
      const idle = online.length - units.length;
      fill(
        remark,
        giants > 0 && `Running off the top of the chart: ${count(giants, 'unit')}. `,
        idle > 0 && `Left out for having no capacity: ${count(idle, 'unit')}.`,
      );
      figure.draw();
    },
  };
}

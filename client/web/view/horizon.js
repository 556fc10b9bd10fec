// The whole horizon: output stacked under the demand line, and prices.

/** @import { Hovered, Plot } from './figure.js' */
/** @import { Period, Solved } from './types.js' */
import { axis, categoryAxis } from './axes.js';
import { card, note } from './dom.js';
import { Figure } from './figure.js';
import { busPrices, periodAxisTitle, periodName, periodTicks } from './fleet.js';
import { fixed, ranges, shorten } from './format.js';
import { greatest, indices, least, sum } from './numbers.js';
import { bars, line } from './series.js';
import { stackLayers } from './stack_layers.js';
import { color } from './theme.js';

// Thinner bars than this many give cannot be told apart.
const MAX_BARS = 400;
const MAX_DOTS = 48;
// Means over other lengths would beat against the daily cycle, and show waves that are not there.
const PERIODS_A_BAR = [1, 2, 3, 4, 6, 12, 24, 48, 96, 288];

/**
 * @param {string} unit
 * @returns {(item: Hovered) => string}
 */
const describeIn = (unit) => (item) => `${item.dataset.label}: ${fixed(item.parsed.y)} ${unit}`;

/**
 * @param {Solved} solved
 * @param {(period: number) => void} onPick
 */
export function scheduleCard(solved, onPick) {
  const { periods } = solved.result;
  const { layers, banded } = stackLayers(solved);
  const fewest = Math.ceil(periods.length / MAX_BARS);
  const stride = PERIODS_A_BAR.find((length) => length >= fewest) ?? fewest;
  const starts = indices(Math.ceil(periods.length / stride)).map((bar) => bar * stride);
  const means = (/** @type {number[]} */ mw) =>
    starts.map((start) => mw.slice(start, start + stride)).map((part) => sum(part) / part.length);
  const ticks = periodTicks(solved);
  const demand = means(periods.map((period) => period.demand_mw));
  // A little charging would otherwise take a whole step of the axis.
  const drawnMw = periods.map((_, period) => sum(layers.map(({ mw }) => Math.min(0, mw[period]))));
  const floorMw = 1.1 * least(means(drawnMw));

  /** @returns {Plot} */
  const plot = () => ({
    labels: starts.map((start) => ticks[start]),
    series: [
      line('Demand', demand, color('ink'), {
        stack: 'demand',
        pointRadius: demand.length <= MAX_DOTS ? 2 : 0,
      }),
      ...layers.map(({ label, mw, colorName }) => bars(label, means(mw), color(colorName))),
    ],
    x: categoryAxis(periodAxisTitle(solved.problem), { stacked: true }),
    y: axis('Output (MW)', { stacked: true, beginAtZero: true, min: floorMw }),
    wholeColumn: true,
    title: ({ dataIndex }) =>
      `${periodName(solved, starts[dataIndex])}${stride > 1 ? `, mean of ${stride}` : ''}`,
    describe: describeIn('MW'),
    onPick: (bar) => onPick(starts[bar]),
  });
  const figure = new Figure('Output in each period, stacked under the demand', plot, 340);

  const remarks = [
    banded
      ? 'Units are grouped by their mean cost, cheapest at the bottom.'
      : 'The unit with the lowest mean cost is at the bottom.',
    periods.some((period) => period.loss_mw > 0) && 'Output above the line covers the losses.',
    periods.some((period) => period.surplus_mw > 0) &&
      'A bar that overshoots the demand holds a surplus.',
    solved.result.storage_names.length > 0 && 'What storage draws stands below zero.',
    stride > 1 && `Each bar is the mean of ${stride} periods.`,
    'Click a period to see it below.',
  ];
  return card('schedule', 'Schedule', note(remarks.filter(Boolean).join(' ')), figure.element);
}

/**
 * @typedef {object} Course One line of a chart over the periods.
 * @property {string} label
 * @property {string} ink The name of a colour.
 * @property {(period: Period) => number | undefined} value
 * @property {number[]} [dash]
 */

/**
 * Leaves out a course without values, and gives false if that leaves none.
 * @param {Solved} solved
 * @param {Course[]} courses
 * @param {{ quantity: string, unit: string, onPick: (period: number) => void, stepped?: boolean }} chart
 */
export function courseFigure(solved, courses, { quantity, unit, onPick, stepped = true }) {
  const known = courses
    .map((course) => ({
      ...course,
      points: solved.result.periods.map((one) => course.value(one) ?? null),
    }))
    .filter(({ points }) => points.some((point) => point !== null));
  if (!known.length) return false;
  const labels = periodTicks(solved);
  const plot = () => ({
    labels,
    series: known.map(({ label, ink, dash = [], points }) => {
      // A value between two periods without one would otherwise not show.
      const pointRadius = points.length <= MAX_DOTS || points.includes(null) ? 2 : 0;
      return line(label, points, color(ink), {
        stepped: stepped && 'middle',
        borderDash: dash,
        pointRadius,
      });
    }),
    x: categoryAxis(periodAxisTitle(solved.problem)),
    y: axis(`${quantity} (${unit})`, { beginAtZero: true, grace: '3%' }),
    wholeColumn: true,
    title: (/** @type {Hovered} */ item) => periodName(solved, item.dataIndex),
    describe: describeIn(unit),
    onPick,
  });
  return new Figure(`${quantity} in each period`, plot).element;
}

/**
 * @param {Solved} solved
 * @param {(period: number) => void} onPick
 */
export function pricesCard(solved, onPick) {
  const { periods } = solved.result;
  /**
   * @param {(prices: number[]) => number} pick
   * @returns {Course['value']}
   */
  const ofBuses = (pick) => (period) => {
    const prices = busPrices(period);
    return prices.length ? pick(prices) : undefined;
  };
  /** @type {Course[]} */
  const courses = [
    { label: 'Energy', ink: 'cost', value: (period) => period.price },
    {
      label: 'Convex hull',
      ink: 'series-1',
      dash: [6, 4],
      value: (period) => period.convex_hull?.price,
    },
    { label: 'Reserve', ink: 'bound', dash: [6, 4], value: (period) => period.reserve_price },
    { label: 'Dearest bus', ink: 'series-3', dash: [2, 2], value: ofBuses(greatest) },
    { label: 'Cheapest bus', ink: 'series-2', dash: [8, 3, 2, 3], value: ofBuses(least) },
  ];
  const figure = courseFigure(solved, courses, { quantity: 'Price', unit: '$/MWh', onPick });
  const unsure = periods.flatMap((period, index) => (period.price_not_unique ? index + 1 : []));
  const remarks = [
    periods.some((period) => period.binding.includes('BINDING_VALVE_POINT')) &&
      'Each price holds the units between their present valve points, so it can swing widely.',
    periods[0].convex_hull &&
      'The energy price holds the on/off plan fixed; the convex hull price also reflects starts and minimum outputs.',
    unsure.length > 0 && `Periods in which a price is not unique: ${shorten(ranges(unsure), 80)}.`,
  ].filter(Boolean);
  return figure && card('prices', 'Prices', remarks.length > 0 && note(remarks.join(' ')), figure);
}

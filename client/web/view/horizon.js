// The whole horizon: output stacked under the demand line, and prices.

/** @import { Hovered, Plot } from './figure.js' */
/** @import { Period, Solved } from './types.js' */
import { axis, categoryAxis } from './axes.js';
import { card, note } from './dom.js';
import { Figure } from './figure.js';
import { periodAxisTitle } from './fleet.js';
import { fixed } from './format.js';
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
  const demand = means(periods.map((period) => period.demand_mw));

  /** @returns {Plot} */
  const plot = () => ({
    labels: starts.map((start) => String(start + 1)),
    series: [
      line('Demand', demand, color('ink'), {
        stack: 'demand',
        pointRadius: demand.length <= MAX_DOTS ? 2 : 0,
      }),
      ...layers.map(({ label, mw, colorName }) => bars(label, means(mw), color(colorName))),
    ],
    x: categoryAxis(periodAxisTitle(solved.problem), { stacked: true }),
    y: axis('Output (MW)', { stacked: true, beginAtZero: true }),
    wholeColumn: true,
    title: (item) => `${stride > 1 ? `Mean of ${stride} from period` : 'Period'} ${item.label}`,
    describe: describeIn('MW'),
    onPick: (bar) => onPick(starts[bar]),
  });
  const figure = new Figure('Output in each period, stacked under the demand', plot, 340);

  const remarks = [
    banded
      ? 'Units are grouped by their mean cost, cheapest at the bottom.'
      : 'The unit with the lowest mean cost is at the bottom.',
    periods.some((period) => period.loss_mw > 0) && 'Output above the line covers the losses.',
    periods.some((period) => period.surplus_mw > 0) && 'A bar that overshoots the demand holds a surplus.',
    stride > 1 && `Each bar is the mean of ${stride} periods.`,
    'Click a period to see it below.',
  ];
  return card('schedule', 'Schedule', note(remarks.filter(Boolean).join(' ')), figure.element);
}

/**
 * @param {Solved} solved
 * @param {(period: number) => void} onPick
 */
export function pricesCard({ problem, result: { periods } }, onPick) {
  /**
   * @param {(prices: number[]) => number} pick
   * @returns {(period: Period) => number | undefined}
   */
  const ofBuses = (pick) => (period) =>
    period.bus_prices.length ? pick(period.bus_prices.map(({ price }) => price)) : undefined;
  /** @type {[string, string, number[], (period: Period) => number | undefined][]} */
  const kinds = [
    ['Energy', 'cost', [], (period) => period.price],
    ['Reserve', 'bound', [6, 4], (period) => period.reserve_price],
    ['Dearest bus', 'series-3', [2, 2], ofBuses(greatest)],
    ['Cheapest bus', 'series-2', [8, 3, 2, 3], ofBuses(least)],
  ];
  const known = kinds
    .map(([label, ink, dash, price]) => ({ label, ink, dash, prices: periods.map(price) }))
    .filter(({ prices }) => prices.some((price) => price !== undefined));
  if (!known.length) return false;

  const figure = new Figure('Prices in each period', () => ({
    labels: periods.map((_, period) => String(period + 1)),
    series: known.map(({ label, ink, dash, prices }) => {
      const points = prices.map((price) => price ?? null);
      // A price between two periods without one would otherwise not show.
      const pointRadius = points.length <= MAX_DOTS || points.includes(null) ? 2 : 0;
      return line(label, points, color(ink), { stepped: 'middle', borderDash: dash, pointRadius });
    }),
    x: categoryAxis(periodAxisTitle(problem)),
    y: axis('Price ($/MWh)', { beginAtZero: true, grace: '3%' }),
    wholeColumn: true,
    title: (item) => `Period ${item.label}`,
    describe: describeIn('$/MWh'),
    onPick,
  }));
  const remark =
    periods.some((period) => period.binding.includes('BINDING_VALVE_POINT')) &&
    note('Each price holds the units between their present valve points, so it can swing widely.');
  return card('prices', 'Prices', remark, figure.element);
}

// The on/off plan as a chart of units by period, and each unit's account.

/** @import { Settlement, Solved } from './types.js' */
import { card, element, fill, note, svg } from './dom.js';
import { isInitiallyOnline, periodTicks } from './fleet.js';
import { count, fixed, ranges } from './format.js';
import { indices, sum } from './numbers.js';
import { Table, minor, nameColumn, numberColumn } from './table.js';

const MAX_TICKS = 8;
// Rules between more periods than this would cover the chart.
const MAX_RULES = 96;
// In a larger fleet, the units that neither start nor stop are only counted.
const MAX_STEADY_UNITS = 25;

/** @typedef {ReturnType<typeof planOf>} Plan */

/**
 * @param {Solved} solved
 * @param {number} index
 */
function planOf({ problem, result: { periods, unit_names: names } }, index) {
  const on = periods.map((period) => period.online[index]);
  const costs = periods.map((period) => period.transition_cost[index]);
  // Without the problem, a start in the first period shows only by its cost.
  const before = [problem ? isInitiallyOnline(problem.units[index]) : on[0] === !costs[0], ...on];
  const all = indices(periods.length);
  const starts = all.filter((period) => on[period] && !before[period]);
  const stops = all.filter((period) => !on[period] && before[period]);
  return {
    name: names[index],
    running: all.filter((period) => on[period]),
    starts,
    switches: starts.length + stops.length > 0,
    startCost: sum(starts.map((period) => costs[period])),
    stopCost: sum(stops.map((period) => costs[period])),
  };
}

/**
 * @param {Plan} plan
 * @param {number} periods
 */
function strip({ running, starts }, periods) {
  const path = (/** @type {string} */ kind, /** @type {string[]} */ steps) =>
    svg('path', { class: kind, d: steps.join('') });
  const rules = periods <= MAX_RULES ? indices(periods) : [];
  const text = running.length ? `Runs in ${ranges(running.map((period) => period + 1))}` : 'Off';
  return fill(
    svg('svg', { role: 'img', viewBox: `0 0 ${periods} 1`, preserveAspectRatio: 'none' }),
    fill(svg('title', {}), text),
    path('off', [`M0 0h${periods}v1H0Z`]),
    path(
      'on',
      running.map((period) => `M${period} 0h1v1h-1Z`),
    ),
    path(
      'rules',
      rules.map((period) => `M${period} 0v1`),
    ),
    path(
      'start',
      starts.map((period) => `M${period} 0v1`),
    ),
  );
}

/** @param {string[]} ticks */
function ruler(ticks) {
  const fewest = Math.ceil(ticks.length / (ticks[0].length > 8 ? MAX_TICKS / 2 : MAX_TICKS));
  const stride = [1, 2, 3, 6, 12, 24, 48].find((step) => step >= fewest) ?? fewest;
  const marks = indices(Math.ceil(ticks.length / stride)).map((place) => {
    const mark = element('span', {}, ticks[place * stride]);
    mark.style.left = `${(100 * place * stride) / ticks.length}%`;
    return mark;
  });
  return element('div', { class: 'ruler', 'aria-hidden': 'true' }, ...marks);
}

/** @param {Solved} solved */
export function planCard(solved) {
  const { problem, result } = solved;
  const { periods } = result;
  if (!periods[0]?.online.length) return false;
  const all = indices(result.unit_names.length)
    .filter((index) => !problem || problem.units[index].commitment)
    .map((index) => planOf(solved, index))
    .sort((a, b) => (a.running[0] ?? periods.length) - (b.running[0] ?? periods.length));
  const plans = all.length > MAX_STEADY_UNITS ? all.filter((plan) => plan.switches) : all;
  const steady = all.filter((plan) => !plan.switches);
  const always = steady.filter(({ running }) => running.length).length;
  /** @type {Table<Plan>} */
  const table = new Table(
    [
      nameColumn('Unit', (row) => row.name),
      {
        title: 'Period',
        scale: ruler(periodTicks(solved)),
        value: (row) => row.running.length,
        cell: (row) => strip(row, periods.length),
        kind: 'plan',
      },
      numberColumn(
        'Starts',
        (row) => row.starts.length,
        (starts) => fixed(starts, 0),
      ),
      minor(
        numberColumn('Start cost ($)', (row) => (row.starts.length ? row.startCost : undefined)),
      ),
      all.some((plan) => plan.stopCost) &&
        minor(numberColumn('Stop cost ($)', (row) => row.stopCost)),
    ],
    plans,
    { unpaged: 60, page: 40 },
  );
  const starts = count(sum(all.map((plan) => plan.starts.length)), 'start');
  const remark = note(
    `${starts}, costing ${fixed(sum(all.map((plan) => plan.startCost)))} $. `,
    plans.length > 0 && 'A unit runs where its row is filled, and a dark stroke is a start. ',
    plans.length < all.length &&
      `Not drawn: ${count(always, 'unit')} on throughout, and ${fixed(steady.length - always, 0)} off.`,
  );
  return card('plan', 'On/off plan', remark, plans.length > 0 && table.element);
}

/** @param {Solved} solved */
export function settlementCard({ result: { settlements } }) {
  if (!settlements.length) return false;
  const accounts = settlements
    .filter(({ revenue, cost }) => revenue || cost)
    .sort((a, b) => b.make_whole - a.make_whole);
  /** @type {Table<Settlement>} */
  const table = new Table(
    [
      nameColumn('Unit', (row) => row.unit),
      minor(numberColumn('Revenue ($)', (row) => row.revenue)),
      minor(numberColumn('Cost ($)', (row) => row.cost)),
      numberColumn('Profit ($)', (row) => row.revenue - row.cost),
      { ...numberColumn('Make-whole ($)', (row) => row.make_whole), kind: 'number strong' },
    ],
    accounts,
    { unpaged: 15, page: 10 },
  );
  const remark = note(
    'At the prices with the plan fixed. A make-whole payment is what revenue falls short of cost ',
    `by: ${fixed(sum(accounts.map((account) => account.make_whole)))} $ in all.`,
  );
  return card('settlement', 'Settlement', remark, table.element);
}

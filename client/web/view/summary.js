// The head of a view: what was solved, how it ended, and the figures that matter most.

/** @import { Child } from './dom.js' */
/** @import { Period, Problem, Result, Solved } from './types.js' */
import { element, userName } from './dom.js';
import { costUnit, demandMw, periodMinutes } from './fleet.js';
import {
  MISSING,
  count,
  duration,
  enumWords,
  fixed,
  flagSpelling,
  percent,
  ranges,
} from './format.js';
import { greatest, least, sum } from './numbers.js';

/** @type {Record<string, string>} */
const STATUS_TONES = {
  STATUS_OPTIMAL: 'good',
  STATUS_FEASIBLE: 'fair',
  STATUS_INFEASIBLE: 'bad',
  STATUS_NO_SOLUTION_FOUND: 'bad',
};

/** @type {Record<string, string>} */
const STOP_REASONS = {
  STOP_REASON_PROVEN: 'to a proof',
  STOP_REASON_BUDGET: 'budget spent',
  STOP_REASON_TIME_LIMIT: 'time limit reached',
  STOP_REASON_CANCELLED: 'cancelled',
  STOP_REASON_STALLED: 'no further progress',
};

export const SHORTAGES = /** @type {const} */ ([
  ['Unserved demand', 'unserved_mw'],
  ['Surplus output', 'surplus_mw'],
  ['Missing reserve', 'missing_reserve_mw'],
]);

// A longer list of periods would crowd a tile.
const MAX_RANGES_LENGTH = 24;

/**
 * Each tone has a sign as well as a colour.
 * @param {string} text
 * @param {string} tone good, fair, bad, busy or idle.
 */
export function badge(text, tone) {
  return element('span', { class: `badge ${tone}` }, text);
}

/** @param {string} status */
export function statusBadge(status) {
  return badge(enumWords(status, 'STATUS_'), STATUS_TONES[status] ?? 'idle');
}

/** @param {string} name */
export function problemTitle(name) {
  return name || 'Unnamed problem';
}

/**
 * @param {string} name
 * @param {string[]} facts
 * @param {Child[]} beside
 */
export function heading(name, facts, ...beside) {
  const title = element('h1', {}, userName(problemTitle(name)));
  return element(
    'header',
    { class: 'heading' },
    element('div', { class: 'title' }, title, ...beside),
    element('p', { class: 'facts' }, ...facts.map((fact) => element('bdi', {}, fact))),
  );
}

/** @param {Problem} problem */
export function problemFacts(problem) {
  const { units, network } = problem;
  const periods = count(demandMw(problem).length, 'period');
  return [
    count(units.length, 'unit'),
    `${periods} of ${periodMinutes(problem)} min`,
    ...(network ? [count(network.buses.length, 'bus')] : []),
    ...(network ? [count(network.branches.length, 'branch')] : []),
  ];
}

/** @param {Result} result */
export function methodFacts({ options, trials }) {
  if (!options) return [];
  const algorithm = flagSpelling(options.algorithm, 'ALGORITHM_');
  if (!trials) return [`${algorithm} solver`];
  const handler = flagSpelling(options.constraint_handling, 'CONSTRAINT_HANDLING_');
  return [`${algorithm} with ${handler}`, `seed ${options.seed}`];
}

/**
 * @param {string} label
 * @param {string} value
 * @param {{ unit?: string, remark?: string, alarm?: boolean }} details
 */
export function tile(label, value, { unit, remark, alarm } = {}) {
  const shownUnit = Boolean(unit) && value !== MISSING && element('small', {}, ` ${unit}`);
  return element(
    'div',
    { class: alarm ? 'tile alarm' : 'tile' },
    element('dt', {}, label),
    element('dd', { class: 'value' }, value, shownUnit),
    Boolean(remark) && element('dd', { class: 'note' }, remark),
  );
}

/** @param {Child[]} children */
export function tiles(...children) {
  return element('dl', { class: 'tiles' }, ...children);
}

/**
 * @param {string} text
 * @param {string} tone
 */
export function callout(text, tone) {
  return element('p', { class: `callout ${tone}` }, text);
}

/**
 * Over several periods the price is their mean, weighted by demand.
 * @param {Period[]} periods
 */
function priceTile(periods) {
  const priced = periods.flatMap(({ price, demand_mw: mw }) =>
    price === undefined ? [] : { price, mw },
  );
  if (!priced.length) return false;
  const unit = '$/MWh';
  const span = (/** @type {number[]} */ prices) =>
    [...new Set([fixed(least(prices)), fixed(greatest(prices))])].join(' to ');
  if (periods.length === 1) {
    const nodal = periods[0].bus_prices.map(({ price }) => price);
    const remark = nodal.length > 1 ? `at the buses ${span(nodal)}` : '';
    return tile('Energy price', fixed(priced[0].price), { unit, remark });
  }
  const totalMw = sum(priced.map(({ mw }) => mw));
  if (!(totalMw > 0)) return false;
  const mean = sum(priced.map(({ price, mw }) => price * mw)) / totalMw;
  const remark = `range ${span(priced.map(({ price }) => price))}`;
  return tile('Load-weighted price', fixed(mean), { unit, remark });
}

/**
 * The reserve of a single period.
 * @param {Solved} solved
 */
function reserveTile({ problem, result: { periods } }) {
  const [{ reserve_mw: heldMw, reserve_price: price }] = periods;
  if (periods.length > 1 || !heldMw.length) return false;
  const requiredMw = problem?.demand?.reserve_mw[0];
  const remarks = [
    requiredMw !== undefined && `${fixed(requiredMw, 1)} required`,
    price !== undefined && `at ${fixed(price)} $/MWh`,
  ];
  const remark = remarks.filter(Boolean).join(', ');
  return tile('Reserve held', fixed(sum(heldMw), 1), { unit: 'MW', remark });
}

/**
 * The tiles of a result with a schedule.
 * @param {Solved} solved
 */
export function resultTiles(solved) {
  const { problem, result } = solved;
  const unit = costUnit(problem);
  const { periods, lower_bound: bound } = result;
  const single = periods.length === 1;
  const peakMw = greatest(periods.map((period) => period.demand_mw));
  const peak = periods.findIndex((period) => period.demand_mw === peakMw);
  const losses = periods[0].loss_mw ? `plus ${fixed(periods[0].loss_mw)} MW of losses` : '';
  return tiles(
    tile('Cost', fixed(result.cost), {
      unit,
      remark: 'audited',
    }),
    tile('Lower bound', fixed(bound), {
      unit,
      remark: bound === undefined ? 'none is known' : 'no schedule costs less',
    }),
    tile('Gap', percent(result.gap), {
      remark: bound === undefined ? '' : `${fixed(result.cost - bound)} ${unit}`,
    }),
    tile(single ? 'Demand' : 'Peak demand', fixed(peakMw, 1), {
      unit: 'MW',
      remark: single ? losses : `in period ${peak + 1}`,
    }),
    priceTile(periods),
    reserveTile(solved),
    tile('Solve time', duration(result.solve_seconds), {
      remark: STOP_REASONS[result.stop_reason],
    }),
  );
}

/** @param {number[]} periods Counted from 1. */
function whenShort(periods) {
  if (periods.length === 1) return `in period ${periods[0]}`;
  const listed = ranges(periods);
  const fits = listed.length <= MAX_RANGES_LENGTH;
  return `at worst, in ${fits ? `periods ${listed}` : count(periods.length, 'period')}`;
}

/**
 * A schedule that sheds load can still be optimal, and must not pass for a healthy one.
 * @param {Solved} solved
 */
export function shortageTiles({ problem, result }) {
  const alarms = SHORTAGES.flatMap(([label, field]) => {
    const amounts = result.periods.map((period) => period[field]);
    const short = amounts.flatMap((mw, period) => (mw > 1e-6 ? period + 1 : []));
    if (!short.length) return [];
    const remark = amounts.length > 1 ? whenShort(short) : '';
    return tile(label, fixed(greatest(amounts)), { unit: 'MW', remark, alarm: true });
  });
  const cost = { unit: costUnit(problem), remark: 'included in the cost', alarm: true };
  return (
    alarms.length > 0 && tiles(...alarms, tile('Shortage cost', fixed(result.shortage_cost), cost))
  );
}

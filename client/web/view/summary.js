// The head of a view: what was solved, how it ended, and the figures that matter most.

/** @import { Child } from './dom.js' */
/** @import { Period, Problem, Result, Solved } from './types.js' */
import { card, element, userName } from './dom.js';
import { busPrices, costUnit, demandMw, periodMinutes, periodTicks } from './fleet.js';
import {
  MISSING,
  count,
  decimal,
  duration,
  enumWords,
  fixed,
  flagSpelling,
  percent,
  ranges,
  shorten,
  span,
} from './format.js';
import { greatest, sum } from './numbers.js';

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
  STOP_REASON_MEMORY_LIMIT: 'memory limit reached',
};

export const SHORTAGES = /** @type {const} */ ([
  ['Unserved demand', 'unserved_mw'],
  ['Surplus output', 'surplus_mw'],
  ['Missing reserve', 'missing_reserve_mw'],
  ['Line overload', 'overload_mw'],
]);

// A longer list of periods would crowd a tile.
const MAX_RANGES_LENGTH = 24;
const MAX_WARNINGS_OF_A_KIND = 3;

/**
 * Each tone has a sign as well as a colour.
 * @param {string} text
 * @param {string} tone good, fair, warn, bad, busy or idle.
 */
export function badge(text, tone) {
  return element('span', { class: `badge ${tone}` }, text);
}

/**
 * A schedule that sheds load can still be optimal, and must not pass for a healthy one.
 * @param {{ status: string, unserved_mw: number, shortage_cost: number }} outcome
 */
export function statusBadge({ status, unserved_mw: unservedMw, shortage_cost: shortageCost }) {
  const words = enumWords(status, 'STATUS_');
  const shed = unservedMw < 100 ? decimal(unservedMw) : fixed(unservedMw, 0);
  if (unservedMw > 1e-6) return badge(`${words}, sheds ${shed} MW`, 'bad');
  if (shortageCost > 0) return badge(`${words}, misses a limit`, 'bad');
  return badge(words, STATUS_TONES[status] ?? 'idle');
}

/** @param {Result} result */
export function resultBadge(result) {
  const unservedMw = greatest(result.periods.map((period) => period.unserved_mw));
  return statusBadge({ ...result, unserved_mw: unservedMw });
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
  const start = problem.demand?.period_labels.at(0);
  return [
    count(units.length, 'unit'),
    ...(problem.storage.length ? [count(problem.storage.length, 'store')] : []),
    `${periods} of ${periodMinutes(problem)} min${start ? ` from ${start}` : ''}`,
    ...(network ? [count(network.buses.length, 'bus')] : []),
    ...(network ? [count(network.branches.length, 'branch')] : []),
    ...(network?.all_branch_outages ? ['N-1'] : []),
    ...(network?.contingencies.length
      ? [count(network.contingencies.length, 'listed outage')]
      : []),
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
 * The first few of each kind stand open, so that many of one kind cannot bury another.
 * @param {Result} result
 */
export function warningList({ warnings }) {
  if (!warnings.length) return false;
  /** @type {Map<string, number>} */
  const seen = new Map();
  /** @type {HTMLElement[][]} */
  const [open, folded] = [[], []];
  for (const { kind, text } of warnings) {
    const place = seen.get(kind) ?? 0;
    seen.set(kind, place + 1);
    (place < MAX_WARNINGS_OF_A_KIND ? open : folded).push(callout(text, 'warn'));
  }
  const title = element('summary', {}, `${fixed(folded.length, 0)} more like these`);
  const rest = folded.length > 0 && element('details', {}, title, ...folded);
  return element('div', { class: 'stack', id: 'warnings' }, ...open, rest);
}

/** @param {Solved} solved */
export function costPartsCard({ problem, result }) {
  const parts = Object.entries(result.cost_parts ?? {})
    .filter(([, cost]) => cost !== 0)
    .sort(([, a], [, b]) => b - a);
  const unit = costUnit(problem);
  const shown = parts.map(([name, cost]) =>
    tile(enumWords(name === 'unserved' ? 'unserved_load' : name, ''), fixed(cost), { unit }),
  );
  return parts.length > 1 && card('cost-parts', 'The cost in its parts', tiles(...shown));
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
  if (periods.length === 1) {
    const nodal = busPrices(periods[0]);
    const remarks = [
      nodal.length > 1 && `at the buses ${span(nodal)}`,
      periods[0].price_not_unique && 'not unique',
      periods[0].convex_hull && `convex hull ${fixed(periods[0].convex_hull.price)}`,
    ];
    const remark = remarks.filter(Boolean).join('; ');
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
      remark: single
        ? losses
        : `${result.period_labels.length ? 'at' : 'in period'} ${periodTicks(solved)[peak]}`,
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

/** @param {Solved} solved */
export function shortageTiles({ problem, result }) {
  const alarms = SHORTAGES.flatMap(([label, field]) => {
    const amounts = result.periods.map((period) => period[field]);
    const short = amounts.flatMap((mw, period) => (mw > 1e-6 ? period + 1 : []));
    if (!short.length) return [];
    const remark = amounts.length > 1 ? whenShort(short) : '';
    return tile(label, fixed(greatest(amounts)), { unit: 'MW', remark, alarm: true });
  });
  const broken = result.constraints.filter(({ violation }) => greatest(violation) > 1e-6);
  if (broken.length) {
    const remark = shorten(broken.map(({ name }) => name).join(', '), 40);
    alarms.push(tile('Constraints broken', fixed(broken.length, 0), { remark, alarm: true }));
  }
  const cost = { unit: costUnit(problem), remark: 'included in the cost', alarm: true };
  return (
    alarms.length > 0 && tiles(...alarms, tile('Shortage cost', fixed(result.shortage_cost), cost))
  );
}

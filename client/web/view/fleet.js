// What a problem allows each unit in each period, by the rules of problem.proto.

/** @import { Branch, Period, Problem, Solved, Unit } from './types.js' */
import { shorten } from './format.js';
import { greatest, indices, sum } from './numbers.js';

/** @typedef {{ low: number, high: number }} Range In MW. */

/** @param {Problem} problem */
export function periodMinutes(problem) {
  return problem.demand?.period_minutes || 60;
}

/**
 * Each period's demand in MW.
 * @param {Problem} problem
 */
export function demandMw(problem) {
  if (problem.demand?.mw.length) return problem.demand.mw;
  const loads = (problem.network?.buses ?? []).map((bus) => bus.load_mw);
  const periods = greatest([1, ...loads.map((load) => load.length)]);
  return indices(periods).map((period) => sum(loads.map((load) => load[period] ?? load[0] ?? 0)));
}

/**
 * A cost over one hour is also a rate.
 * @param {Problem | undefined} problem
 */
export function costUnit(problem) {
  return problem && demandMw(problem).length === 1 && periodMinutes(problem) === 60 ? '$/h' : '$';
}

/** @param {Problem | undefined} problem */
export function periodAxisTitle(problem) {
  const minutes = problem && periodMinutes(problem);
  if (!minutes) return 'Period';
  return minutes === 60 ? 'Period (1 h each)' : `Period (${minutes} min each)`;
}

/**
 * The user's labels, less a date that all share; or else the periods' numbers.
 * @param {Solved} solved
 * @param {number} periods
 */
export function periodTicks({ problem, result }, periods = result.periods.length) {
  const labels = problem?.demand?.period_labels ?? result.period_labels;
  if (labels.length !== periods) return indices(periods).map((period) => String(period + 1));
  const day = /^\d{4}-\d\d-\d\d[T ]/.exec(labels[0])?.[0] ?? '';
  const start = labels.every((label) => label.startsWith(day)) ? day.length : 0;
  return labels.map((label) => shorten(label.slice(start)));
}

/**
 * @param {Solved} solved
 * @param {number} period
 */
export function periodName({ problem, result }, period) {
  const label = (problem?.demand?.period_labels ?? result.period_labels).at(period);
  return `Period ${period + 1}${label ? ` (${shorten(label, 40)})` : ''}`;
}

/**
 * The entry of a list that is empty, holds one value for all periods, or holds one a period.
 * @template Value
 * @param {Value[] | undefined} values
 * @param {number} period
 */
export const inPeriod = (values, period) => values?.at(period) ?? values?.at(0);

/**
 * @param {Branch} branch
 * @param {number} period
 */
export const branchLimitMw = (branch, period) =>
  inPeriod(branch.limit_by_period_mw, period) ?? branch.limit_mw;

/**
 * The prices of the buses that have one.
 * @param {Period} period
 */
export const busPrices = (period) =>
  period.bus_prices.flatMap(({ price, no_price: none }) => (none ? [] : price));

/** @param {Unit} unit */
export const isInitiallyOnline = (unit) =>
  unit.initially_online ?? (!unit.commitment || Boolean(unit.initial_mw));

/**
 * @param {Unit} unit
 * @param {number} period Counted from 0, here and throughout the views.
 * @returns {Range | undefined} Nothing while it is offline.
 */
export function limits(unit, period) {
  if (unit.availability?.online[period] === false) return undefined;
  return {
    low: Math.max(unit.min_mw, unit.availability?.min_mw[period] ?? -Infinity),
    high: Math.min(unit.max_mw, unit.availability?.max_mw[period] ?? Infinity),
  };
}

/**
 * Where one period's ramping can take a unit from anywhere in `before`.
 * @param {Problem} problem
 * @param {Unit} unit
 * @param {Range} before
 * @returns {Range}
 */
export function rampFrom(problem, unit, before) {
  const hours = periodMinutes(problem) / 60;
  return {
    low: before.low - hours * (unit.ramp_down_mw_per_hour ?? Infinity),
    high: before.high + hours * (unit.ramp_up_mw_per_hour ?? Infinity),
  };
}

/**
 * The least and the most that the fleet's total can change by, on the way into a period.
 * @param {Problem} problem
 * @param {number} period Not the first.
 * @returns {Range}
 */
export function fleetChange(problem, period) {
  const off = { low: 0, high: 0 };
  const changes = problem.units.map((unit) => {
    const [before, after] = [capability(unit, period - 1), capability(unit, period)];
    const ramp = before && after && !unit.commitment ? rampFrom(problem, unit, off) : undefined;
    return {
      low: Math.max((after ?? off).low - (before ?? off).high, ramp?.low ?? -Infinity),
      high: Math.min((after ?? off).high - (before ?? off).low, ramp?.high ?? Infinity),
    };
  });
  const swing = sum(problem.storage.map((store) => store.max_charge_mw + store.max_discharge_mw));
  return {
    low: sum(changes.map(({ low }) => low)) - swing,
    high: sum(changes.map(({ high }) => high)) + swing,
  };
}

/**
 * The limits, which reach to 0 for a unit that the solver may turn off.
 * @param {Unit} unit
 * @param {number} period
 */
export function capability(unit, period) {
  const range = limits(unit, period);
  if (!range || !unit.commitment) return range;
  return { low: Math.min(0, range.low), high: Math.max(0, range.high) };
}

/**
 * The outputs that limits and ramps leave a unit in each period, whatever the demand.
 * @param {Problem} problem
 * @param {Unit} unit
 * @param {number} periods
 */
export function reachableRanges(problem, unit, periods) {
  const start = isInitiallyOnline(unit) ? unit.initial_mw : undefined;
  let reach = start === undefined ? undefined : { low: start, high: start };
  return indices(periods).map((period) => {
    const allowed = capability(unit, period);
    if (!allowed || !reach || unit.commitment) return (reach = allowed);
    const { low, high } = rampFrom(problem, unit, reach);
    const clamp = (/** @type {number} */ mw) => Math.min(high, Math.max(low, mw));
    return (reach = { low: clamp(allowed.low), high: clamp(allowed.high) });
  });
}

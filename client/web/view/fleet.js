// What a problem allows each unit in each period, by the rules of problem.proto.

/** @import { Problem, Unit } from './types.js' */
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
    const [before, after] = [limits(unit, period - 1), limits(unit, period)];
    const ramp = before && after ? rampFrom(problem, unit, off) : undefined;
    return {
      low: Math.max((after ?? off).low - (before ?? off).high, ramp?.low ?? -Infinity),
      high: Math.min((after ?? off).high - (before ?? off).low, ramp?.high ?? Infinity),
    };
  });
  return { low: sum(changes.map(({ low }) => low)), high: sum(changes.map(({ high }) => high)) };
}

/**
 * The outputs that limits and ramps leave a unit in each period, whatever the demand.
 * @param {Problem} problem
 * @param {Unit} unit
 * @param {number} periods
 */
export function reachableRanges(problem, unit, periods) {
  const start = unit.initial_mw;
  let reach = start === undefined ? undefined : { low: start, high: start };
  return indices(periods).map((period) => {
    const allowed = limits(unit, period);
    if (!allowed || !reach) return (reach = allowed);
    const { low, high } = rampFrom(problem, unit, reach);
    const clamp = (/** @type {number} */ mw) => Math.min(high, Math.max(low, mw));
    return (reach = { low: clamp(allowed.low), high: clamp(allowed.high) });
  });
}

// A solve's progress, in bounded memory however long it runs.

/** @import { Progress, Result } from './types.js' */

const MAX_POINTS = 2000;
// More lines than this hide one another. progress_filter.cc thins to match.
const MAX_TRIALS = 50;

/** @typedef {{ seconds: number, cost?: number, bound?: number }} Moment */
/** @typedef {{ evaluations: number, cost: number }} TrialPoint */

/**
 * While a value stands still, its last point moves along and none is added.
 * @template Item
 * @param {Item[]} points
 * @param {Item} point
 * @param {(other: Item) => boolean} isSame
 */
function extend(points, point, isSame) {
  if (points.length >= 2 && points.slice(-2).every(isSame)) points.pop();
  if (points.length >= MAX_POINTS) {
    points.splice(0, points.length, ...points.filter((_, index) => index % 2 === 0));
  }
  points.push(point);
}

export class Curve {
  /** @type {Moment[]} The best cost and bound of all trials, over time. */
  moments = [];
  /** @type {Map<number, TrialPoint[]>} The first trials' own best costs. */
  trials = new Map();
  trialsSeen = 0;
  /** How long the solve is known to have run; a quiet one reports nothing for a while. */
  runSeconds = 0;

  /** @returns {Moment} */
  get latest() {
    const last = this.moments.at(-1);
    return { ...last, seconds: Math.max(last?.seconds ?? 0, this.runSeconds) };
  }

  /** @param {Progress} progress */
  add({ trial, evaluations, best_cost: cost, lower_bound: bound, elapsed_seconds: seconds }) {
    this.#addMoment({ seconds, cost, bound });
    this.#addToTrial(trial, Number(evaluations), cost);
  }

  /**
   * Ends the curve on the result's figures, which a thinned stream may have left out.
   * @param {Result} result
   */
  finish(result) {
    this.runSeconds = 0;
    if (!result.periods.length) return;
    const seconds = Math.max(this.latest.seconds, result.solve_seconds);
    this.moments.push({ seconds, cost: result.cost, bound: result.lower_bound });
    for (const { trial, evaluations, cost } of result.trials?.each ?? []) {
      this.#addToTrial(trial, Number(evaluations), cost);
    }
  }

  /** @param {Moment} moment */
  #addMoment(moment) {
    const last = this.moments.at(-1) ?? { seconds: 0 };
    const seconds = Math.max(last.seconds, moment.seconds);
    const cost = (moment.cost ?? Infinity) < (last.cost ?? Infinity) ? moment.cost : last.cost;
    const bound = moment.bound ?? last.bound;
    extend(this.moments, { seconds, cost, bound }, (m) => m.cost === cost && m.bound === bound);
  }

  /**
   * @param {number} trial
   * @param {number} evaluations
   * @param {number | undefined} cost
   */
  #addToTrial(trial, evaluations, cost) {
    this.trialsSeen = Math.max(this.trialsSeen, trial);
    if (cost === undefined || trial > MAX_TRIALS) return;
    const points = this.trials.get(trial) ?? [];
    this.trials.set(trial, points);
    extend(points, { evaluations, cost }, (other) => other.cost === cost);
  }
}

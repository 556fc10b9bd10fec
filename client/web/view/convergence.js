// Cost, bound and gap as a solve went on: over time for the exact solver, and over evaluations,
// a line a trial, for a search.

/** @import { Curve } from './curve.js' */
/** @import { Plot, Point } from './figure.js' */
import { axis, logAxis } from './axes.js';
import { card, columns } from './dom.js';
import { Figure } from './figure.js';
import { count, duration, fixed } from './format.js';
import { describeGap, gapAxis, gapPosition } from './gap_axis.js';
import { greatest, least, relativeGap } from './numbers.js';
import { boundLine, line } from './series.js';
import { color } from './theme.js';

/** @typedef {{ label: string, leading: boolean, stepped: boolean, costs: Point[], gaps: Point[] }} Run */
/** @typedef {Pick<Plot, 'x' | 'title'> & { runs: Run[], bound: Point[] }} Traces */

/**
 * @param {number} x
 * @param {number | undefined} y
 * @returns {Point[]} Nothing without a value.
 */
const pointIfKnown = (x, y) => (y === undefined ? [] : [{ x, y }]);

/**
 * @param {number | undefined} cost
 * @param {number | undefined} bound
 */
function gapIfKnown(cost, bound) {
  const gap = relativeGap(cost, bound);
  return gap === undefined ? undefined : gapPosition(gap);
}

/**
 * A convex solve can go straight from a guess to its proof, which leaves nothing to draw.
 * @param {Curve} curve
 */
export function gapNarrowed({ moments }) {
  const gaps = new Set(moments.map(({ cost, bound }) => gapIfKnown(cost, bound)));
  gaps.delete(undefined);
  return gaps.size > 1;
}

/**
 * Most of the change comes early, so a long run gets a logarithmic axis.
 * @param {string} quantity
 * @param {string} unit
 * @param {number[]} values
 */
function progressAxis(quantity, unit, values) {
  const [first, last] = [least(values), greatest(values)];
  if (first > 0 && last > 30 * first) {
    return logAxis(`${quantity} (${unit}, log scale)`, first, last * (last / first) ** 0.02);
  }
  return axis(
    `${quantity} (${unit})`,
    last > first ? { min: first, max: last + 0.02 * (last - first) } : { min: 0 },
  );
}

/**
 * @param {Curve} curve
 * @returns {Traces}
 */
function overTime(curve) {
  const [unit, perSecond] = curve.latest.seconds < 1 ? ['ms', 1000] : ['s', 1];
  const moments = [...curve.moments, curve.latest]
    .filter(({ cost, bound }) => cost !== undefined || bound !== undefined)
    .map((moment) => ({ ...moment, x: moment.seconds * perSecond }));
  const costs = moments.flatMap(({ x, cost }) => pointIfKnown(x, cost));
  const gaps = moments.flatMap(({ x, cost, bound }) => pointIfKnown(x, gapIfKnown(cost, bound)));
  const times = moments.map(({ x }) => x);
  return {
    x: progressAxis('Time', unit, times),
    title: (item) => `After ${duration(item.parsed.x / perSecond)}`,
    runs: [{ label: 'Best cost', leading: true, stepped: true, costs, gaps }],
    bound: moments.flatMap(({ x, bound }) => pointIfKnown(x, bound)),
  };
}

/**
 * @param {Curve} curve
 * @returns {Traces}
 */
function overEvaluations(curve) {
  const { bound } = curve.latest;
  const finalCost = (/** @type {{ cost: number }[]} */ points) => points[points.length - 1].cost;
  const trials = [...curve.trials].sort(([, a], [, b]) => finalCost(a) - finalCost(b));
  const shown = trials.length < curve.trialsSeen ? ` of the ${trials.length} shown` : '';
  const best = curve.trialsSeen > 1 ? `Best trial${shown} (no. ${trials[0]?.[0]})` : 'Best cost';
  const runs = trials.map(([, points], rank) => ({
    label: rank ? 'Other trials' : best,
    leading: rank === 0,
    // These are samples of a finer curve, which steps would overstate.
    stepped: false,
    costs: points.map(({ evaluations, cost }) => ({ x: evaluations, y: cost })),
    gaps: points.flatMap((point) => pointIfKnown(point.evaluations, gapIfKnown(point.cost, bound))),
  }));
  const spent = runs.flatMap((run) => run.costs.map(({ x }) => x));
  const ends = spent.length ? [least(spent), greatest(spent)] : [0, 1];
  return {
    x: progressAxis('Evaluations', 'per trial', spent),
    title: (item) => `After ${count(item.parsed.x, 'evaluation')}`,
    runs,
    bound: ends.flatMap((x) => pointIfKnown(x, bound)),
  };
}

/**
 * @param {Run} run
 * @param {string} label
 * @param {Point[]} points
 */
function runLine({ leading, stepped }, label, points) {
  const ink = leading ? color('cost') : color('muted', 0.5);
  const pointRadius = points.map((_, index) => (leading && index === points.length - 1 ? 3 : 0));
  return line(label, points, ink, { stepped, borderWidth: leading ? 2.5 : 1, pointRadius });
}

/**
 * One wild early value would flatten the rest, so it is left to run off the chart.
 * @param {Curve} curve
 * @param {Point[]} points
 */
function costRange({ latest }, points) {
  const ends = [latest.cost, latest.bound].filter((value) => value !== undefined);
  const margin = greatest(ends.map(Math.abs)) / 2;
  const [min, max] = [least(ends) - margin, greatest(ends) + margin];
  const values = points.map(({ y }) => Number(y));
  return {
    grace: '4%',
    ...(margin > 0 && least(values) < min && { min }),
    ...(margin > 0 && greatest(values) > max && { max }),
  };
}

/**
 * @param {Curve} curve
 * @param {{ isSearch: boolean, costUnit: string }} solve
 */
export function convergenceCard(curve, { isSearch, costUnit }) {
  const traces = () => (isSearch ? overEvaluations(curve) : overTime(curve));

  const costFigure = new Figure('Best cost and lower bound as the solve went on', () => {
    const { x, title, runs, bound } = traces();
    const points = [...runs.flatMap((run) => run.costs), ...bound];
    return {
      series: [
        ...runs.map((run) => runLine(run, run.label, run.costs)),
        ...(bound.length ? [boundLine('Lower bound', bound)] : []),
      ],
      x,
      y: axis(`Cost (${costUnit})`, costRange(curve, points)),
      title,
      describe: (item) => `${fixed(item.parsed.y)} ${costUnit}`,
    };
  });

  const gapFigure = new Figure('The gap between cost and bound as the solve went on', () => {
    const { x, title, runs } = traces();
    const positions = runs.flatMap((run) => run.gaps.map(({ y }) => Number(y)));
    return {
      series: runs.map((run) =>
        runLine(run, run.leading ? 'Gap to the bound' : run.label, run.gaps),
      ),
      x,
      y: gapAxis('Gap', positions),
      title,
      describe: (item) => describeGap(item.parsed.y),
    };
  });

  return {
    element: card('convergence', 'Convergence', columns(costFigure.element, gapFigure.element)),
    draw() {
      costFigure.draw();
      gapFigure.draw();
    },
  };
}

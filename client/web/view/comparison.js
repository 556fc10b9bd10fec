// What `merit compare` found: the ranking, the spread of each pairing's trials, and their pace.

/** @import { Axis, Plot } from './figure.js' */
/** @import { Comparison, Contender, Problem, TrialSummary } from './types.js' */
import { axis, logAxis } from './axes.js';
import { card, element, note } from './dom.js';
import { Figure } from './figure.js';
import { costUnit } from './fleet.js';
import { MISSING, count, duration, fixed, percent, shorten, significant } from './format.js';
import { describeGap, gapAxis, gapPosition } from './gap_axis.js';
import { greatest, least } from './numbers.js';
import { dots, line } from './series.js';
import { callout, tile, tiles } from './summary.js';
import { Table, minor, nameColumn, numberColumn } from './table.js';
import { color, seriesColor } from './theme.js';
import { rankedTrials } from './trials.js';

const DASHES = [[], [7, 4], [2, 3], [10, 3, 2, 3]];

/** @param {Contender} contender */
const pairing = ({ algorithm, constraints, external }) =>
  external ? `${shorten(algorithm)} (external)` : `${algorithm} + ${constraints}`;

/**
 * @typedef {object} Measure How the charts place a cost.
 * @property {(cost: number) => number} position
 * @property {(positions: number[]) => Axis} axis
 * @property {(position: number) => string} describe
 */

/**
 * As a gap where there is a reference, since costs alone would crowd the good pairings together.
 * @param {Comparison} comparison
 * @param {string} unit
 * @returns {Measure}
 */
function measureOf({ reference_cost: reference, exact }, unit) {
  if (reference === null) {
    return {
      position: (cost) => cost,
      axis: () => axis(`Cost (${unit})`, { grace: '4%' }),
      describe: (cost) => `${fixed(cost)} ${unit}`,
    };
  }
  const title = `Gap to the ${exact.status === 'STATUS_OPTIMAL' ? 'optimum' : 'bound'}`;
  return {
    position: (cost) => gapPosition((cost - reference) / Math.max(1, Math.abs(reference))),
    axis: (positions) => gapAxis(title, positions),
    describe: describeGap,
  };
}

/**
 * A colour for each optimizer and a dash for each handler.
 * @param {Contender} contender
 * @param {Contender[]} all
 */
function lookOf(contender, all) {
  const place = (/** @type {'algorithm' | 'constraints'} */ field) =>
    [...new Set(all.map((other) => other[field]))].sort().indexOf(contender[field]);
  return { hue: place('algorithm'), dash: DASHES[place('constraints') % DASHES.length] };
}

/**
 * @param {Contender[]} ran
 * @param {string} unit
 */
function rankingCard(ran, unit) {
  const costColumn = (/** @type {string} */ title, /** @type {keyof TrialSummary} */ field) =>
    numberColumn(`${title} (${unit})`, (/** @type {Contender} */ { result: { trials } }) =>
      trials?.feasible && field in trials ? Number(trials[field]) : undefined,
    );
  const seconds = (/** @type {number | null | undefined} */ value) =>
    value ? duration(value) : MISSING;
  const pValue = (/** @type {number | null | undefined} */ value) => significant(value, 2);
  const uneven = ran.some((row) => row.cut_short || row.external);
  const polished = ran.some((row) => row.result.trials?.polished_best !== undefined);
  /** @type {Table<Contender>} */
  const table = new Table(
    [
      numberColumn('Rank', (row) => ran.indexOf(row) + 1, String),
      { ...nameColumn('Optimizer', (row) => row.algorithm), kind: 'strong' },
      nameColumn('Constraints', (row) => (row.external ? 'external' : row.constraints)),
      uneven && minor(numberColumn('Trials', (row) => row.result.trials?.each.length, String)),
      minor(numberColumn('Feasible', (row) => row.result.trials?.feasible ?? 0, String)),
      minor(costColumn('Best', 'best')),
      minor(costColumn('Mean', 'mean')),
      minor(costColumn('Std. dev.', 'stddev')),
      minor(numberColumn('Best gap', (row) => row.best_gap, percent)),
      { ...numberColumn('Mean gap', (row) => row.mean_gap, percent), kind: 'number strong' },
      minor(numberColumn('p', (row) => row.p_value, pValue)),
      minor(numberColumn('Trial time', (row) => row.result.trials?.mean_seconds, seconds)),
      polished && minor(costColumn('Polished best', 'polished_best')),
      polished && minor(costColumn('Polished mean', 'polished_mean')),
    ],
    ran,
  );
  const remark = note(
    'By the share of feasible trials, then by mean cost. p is from a two-sided rank-sum test ',
    'against the first: below 0.05, the difference is unlikely to be chance.',
  );
  const notes = ran.map((row) => Boolean(row.note) && note(`${pairing(row)}: ${row.note}`));
  return card('ranking', 'Ranking', remark, table.element, ...notes);
}

/**
 * @param {Contender[]} ran
 * @param {Measure} measure
 */
function spreadCard(ran, measure) {
  // Trials fan out within their row, so that equal costs do not hide one another.
  const rows = ran.map(({ result }, row) =>
    rankedTrials(result.trials).map(({ cost }, rank) => ({
      x: measure.position(cost),
      y: row + 0.5 * (((rank * 0.618) % 1) - 0.5),
    })),
  );
  const means = ran.flatMap(({ result: { trials } }, row) =>
    trials?.feasible ? { x: measure.position(trials.mean), y: row } : [],
  );
  /** @returns {Plot} */
  const plot = () => ({
    series: [
      dots('', means, color('ink'), { pointStyle: 'line', pointRotation: 90, pointRadius: 11 }),
      ...rows.map((points, row) =>
        dots('', points, seriesColor(lookOf(ran[row], ran).hue, 0.7), { borderWidth: 0 }),
      ),
    ],
    x: measure.axis(rows.flat().map(({ x }) => x)),
    y: axis('', {
      title: { display: false },
      reverse: true,
      min: -0.5,
      max: ran.length - 0.5,
      ticks: {
        autoSkip: false,
        callback: (/** @type {number} */ row) => pairing(ran[row]).split(/(?=\+)/),
      },
      afterBuildTicks: (/** @type {{ ticks: unknown }} */ scale) => {
        scale.ticks = ran.map((_, value) => ({ value }));
      },
    }),
    title: (item) => pairing(ran[Math.round(item.parsed.y)]),
    describe: (item) =>
      `${item.datasetIndex ? 'Trial' : 'Mean'}: ${measure.describe(item.parsed.x)}`,
  });
  const figure = new Figure('The final cost of each trial', plot, 70 + 38 * ran.length);
  const remark = note('Each dot is one trial, and each stroke is their mean.');
  return card('spread', 'Spread of trials', remark, figure.element);
}

/**
 * @param {Contender[]} ran
 * @param {Measure} measure
 */
function paceCard(ran, measure) {
  const traced = ran.filter(({ convergence }) => convergence.length);
  if (!traced.length) return false;
  const curves = traced.map(({ convergence }) =>
    convergence.map((point) => ({ x: point.evaluations, y: measure.position(point.median_cost) })),
  );
  const spent = curves.flat().map(({ x }) => Math.max(1, x));
  /** @returns {Plot} */
  const plot = () => ({
    series: traced.map((contender, index) => {
      const { hue, dash } = lookOf(contender, ran);
      return line(pairing(contender), curves[index], seriesColor(hue), { borderDash: dash });
    }),
    x: logAxis('Evaluations (per trial, log scale)', least(spent), 1.05 * greatest(spent)),
    y: measure.axis(curves.flat().map(({ y }) => y)),
    title: (item) => `After ${count(item.parsed.x, 'evaluation')}`,
    describe: (item) => `${item.dataset.label}: ${measure.describe(item.parsed.y)}`,
  });
  const figure = new Figure('The median cost of each pairing as it spends its budget', plot, 360);
  const remark = note(
    'The median trial, from when more than half of them have a schedule. ',
    curves.some((curve) => curve.length === 1) && 'A lone dot had none until its final repair.',
  );
  return card('convergence', 'Convergence', remark, figure.element);
}

/**
 * @param {Problem} problem
 * @param {Comparison} comparison
 */
export function comparisonView(problem, comparison) {
  const { contenders, exact } = comparison;
  const unit = costUnit(problem);
  const ran = contenders.filter(({ refusal }) => !refusal);
  const leader = ran.find(({ result }) => result.trials?.feasible);
  const measure = measureOf(comparison, unit);
  const reference = exact.status === 'STATUS_OPTIMAL' ? 'Proven optimum' : 'Lower bound';
  return element(
    'div',
    { class: 'stack', id: 'result' },
    exact.status === 'STATUS_INFEASIBLE' && callout(exact.explanation, 'bad'),
    ran.some((row) => row.cut_short) &&
      callout('The race was cut short, so the pairings did not all run their trials.', 'warn'),
    tiles(
      tile(reference, fixed(comparison.reference_cost), {
        unit,
        remark: `by the exact solver in ${duration(exact.solve_seconds)}`,
      }),
      exact.status === 'STATUS_FEASIBLE' &&
        tile("Exact solver's best", fixed(exact.cost), { unit, remark: 'not proven optimal' }),
      tile('Best mean', fixed(leader?.result.trials?.mean), {
        unit,
        remark: leader ? pairing(leader) : 'no trial found a schedule',
      }),
      tile('Its mean gap', percent(leader?.mean_gap)),
      tile('Budget', fixed(comparison.max_evaluations, 0), { remark: 'evaluations a trial' }),
      tile('Trials', fixed(comparison.trials, 0), { remark: 'asked of each pairing' }),
    ),
    ran.length > 0 && rankingCard(ran, unit),
    leader && spreadCard(ran, measure),
    paceCard(ran, measure),
    ...contenders
      .filter(({ refusal }) => refusal)
      .map((refused) => callout(`${pairing(refused)} did not run: ${refused.refusal}`, 'fair')),
  );
}

// Why there is no schedule, and how demand stands against what the fleet can do.

/** @import { Plot } from './figure.js' */
/** @import { Range } from './fleet.js' */
/** @import { Cause, Problem, Result } from './types.js' */
import { axis, categoryAxis } from './axes.js';
import { card, element, note } from './dom.js';
import { Figure } from './figure.js';
import { demandMw, limits, periodAxisTitle, reachableRanges } from './fleet.js';
import { MISSING, enumWords, fixed } from './format.js';
import { sum } from './numbers.js';
import { bars, dots } from './series.js';
import { badge } from './summary.js';
import { Table, numberColumn } from './table.js';
import { color } from './theme.js';

// So few upright bars would stand lost in a wide chart.
const MAX_PERIODS_SIDEWAYS = 4;

/** @param {Result} result */
export function causesCard({ infeasibility: causes }) {
  if (!causes.length) return false;
  const kind = (/** @type {Cause} */ cause) => enumWords(cause.kind, 'CAUSE_KIND_');
  const wholeNumber = (/** @type {number | null | undefined} */ value) => fixed(value, 0);
  /** @type {Table<Cause>} */
  const table = new Table(
    [
      numberColumn('Period', (cause) => cause.period || undefined, wholeNumber),
      { title: 'Cause', value: kind, cell: (cause) => badge(kind(cause), 'bad') },
      numberColumn('Short (MW)', (cause) => cause.shortfall_mw || undefined),
      numberColumn('Over (MW)', (cause) => cause.surplus_mw || undefined),
      {
        title: 'Explanation',
        value: (cause) => cause.text,
        cell: (cause) => element('bdi', {}, cause.text || MISSING),
        kind: 'prose',
      },
    ],
    causes,
  );
  return card('causes', 'Why no schedule exists', table.element);
}

/**
 * The fleet's least and greatest output in each period.
 * @param {(Range | undefined)[][]} byUnit
 */
function totals(byUnit) {
  return byUnit[0].map((_, period) => [
    sum(byUnit.map((ranges) => ranges[period]?.low ?? 0)),
    sum(byUnit.map((ranges) => ranges[period]?.high ?? 0)),
  ]);
}

/**
 * @param {Problem} problem
 * @param {Result} result
 * @param {(period: number) => void} onPick
 */
export function capabilityCard(problem, result, onPick) {
  const { units } = problem;
  const demand = demandMw(problem);
  const allowed = totals(units.map((unit) => demand.map((_, period) => limits(unit, period))));
  const reachable = totals(units.map((unit) => reachableRanges(problem, unit, demand.length)));
  const rampsMatter = String(reachable) !== String(allowed);
  const faulty = new Set(result.infeasibility.map((cause) => cause.period - 1));
  const demandWhere = (/** @type {boolean} */ atFault) =>
    demand.map((mw, period) => (faulty.has(period) === atFault ? mw : null));
  const overlaid = { grouped: false, barPercentage: 0.8 };

  const sideways = demand.length <= MAX_PERIODS_SIDEWAYS;
  const periodAxis = () => categoryAxis(sideways ? 'Period' : periodAxisTitle(problem));
  const powerAxis = () => axis('Power (MW)', { beginAtZero: true, grace: '5%' });

  /** @returns {Plot} */
  const plot = () => ({
    labels: demand.map((_, period) => String(period + 1)),
    series: [
      dots('Demand in a period at fault', demandWhere(true), color('shortage'), {
        pointStyle: 'crossRot',
        pointRadius: 8,
        borderWidth: 3,
      }),
      dots('Demand', demandWhere(false), color('ink')),
      bars('Within reach of the ramps', rampsMatter ? reachable : [], color('cost-soft'), {
        ...overlaid,
        barPercentage: 0.5,
      }),
      bars('Sum of the limits', allowed, color('muted', 0.3), overlaid),
    ].filter((series) => series.data.some((value) => value !== null)),
    x: sideways ? powerAxis() : periodAxis(),
    y: sideways ? periodAxis() : powerAxis(),
    sideways,
    wholeColumn: true,
    title: (item) => `Period ${item.label}`,
    describe: ({ dataset, raw }) => {
      const amounts = /** @type {number[]} */ ([raw].flat()).map((mw) => fixed(mw));
      return raw === null ? '' : `${dataset.label}: ${amounts.join(' to ')} MW`;
    },
    onPick,
  });
  const height = sideways ? 70 + 44 * demand.length : 300;
  const figure = new Figure('Demand against the range of output of the fleet', plot, height);
  const remark = note('Losses, zones, reserve and line limits narrow these ranges further.');
  return card('capability', 'Demand and what the fleet can produce', remark, figure.element);
}

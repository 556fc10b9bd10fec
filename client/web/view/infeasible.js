// Why there is no schedule, and how demand stands against what the fleet can do.

/** @import { Plot } from './figure.js' */
/** @import { Range } from './fleet.js' */
/** @import { Cause, Problem, Result, Solved } from './types.js' */
import { axis, categoryAxis } from './axes.js';
import { card, element, note } from './dom.js';
import { Figure } from './figure.js';
import {
  capability,
  demandMw,
  fleetChange,
  periodAxisTitle,
  periodName,
  periodTicks,
  reachableRanges,
} from './fleet.js';
import { MISSING, enumWords, fixed } from './format.js';
import { sum } from './numbers.js';
import { bars, dots } from './series.js';
import { badge } from './summary.js';
import { Table, minor, nameColumn, numberColumn } from './table.js';
import { color } from './theme.js';

// So few upright bars would stand lost in a wide chart.
const MAX_PERIODS_SIDEWAYS = 4;

/** @param {Result} result */
const causesArePartial = ({ warnings }) =>
  warnings.some(({ kind }) => kind === 'WARNING_KIND_CAUSES_PARTIAL');

/** @param {Result} result */
export function causesCard(result) {
  const causes = result.infeasibility;
  if (!causes.length) return false;
  const kind = (/** @type {Cause} */ cause) => enumWords(cause.kind, 'CAUSE_KIND_');
  const wholeNumber = (/** @type {number | null | undefined} */ value) => fixed(value, 0);
  // For lines at fault, the other two fields repeat the overload.
  const ofBalance = (/** @type {Cause} */ cause) => cause.kind !== 'CAUSE_KIND_BRANCH_LIMIT';
  /**
   * @param {string} title
   * @param {(cause: Cause) => number | false} amount
   */
  const amountColumn = (title, amount) =>
    causes.some(amount) &&
    numberColumn(title, (/** @type {Cause} */ cause) => amount(cause) || undefined);
  /** @type {Table<Cause>} */
  const table = new Table(
    [
      numberColumn('Period', (cause) => cause.period || undefined, wholeNumber),
      minor({ title: 'Cause', value: kind, cell: (cause) => badge(kind(cause), 'bad') }),
      amountColumn('Short (MW)', (cause) => ofBalance(cause) && cause.shortfall_mw),
      amountColumn('Over (MW)', (cause) => ofBalance(cause) && cause.surplus_mw),
      amountColumn(
        'Overload (MW)',
        (cause) =>
          !ofBalance(cause) && (cause.overload_mw || cause.shortfall_mw || cause.surplus_mw),
      ),
      {
        title: 'Explanation',
        value: (cause) => cause.text,
        cell: (cause) => element('bdi', {}, cause.text || MISSING),
        kind: 'prose',
      },
    ],
    causes,
  );
  const remark =
    causesArePartial(result) && note('This list is partial: other periods may be infeasible too.');
  return card('causes', 'Why no schedule exists', remark, table.element);
}

/** @param {Solved} solved */
export function faultyLinesCard({ problem, result }) {
  /** @type {Map<string, Set<string>>} The outages that the causes name beside each branch. */
  const blamed = new Map();
  for (const { branches, contingencies } of result.infeasibility) {
    for (const name of branches)
      blamed.set(name, new Set([...(blamed.get(name) ?? []), ...contingencies]));
  }
  const outages = (/** @type {string} */ name) => [...(blamed.get(name) ?? [])].join(', ');
  const lines = (problem?.network?.branches ?? [])
    .map((branch, index) => ({ ...branch, name: branch.name || `#${index + 1}` }))
    .filter(({ name }) => blamed.has(name));
  if (!lines.length) return false;
  /** @type {Table<(typeof lines)[number]>} */
  const table = new Table(
    [
      nameColumn('Branch', (row) => row.name),
      nameColumn('From', (row) => row.from_bus),
      nameColumn('To', (row) => row.to_bus),
      numberColumn('Limit (MW)', (row) => row.limit_mw),
      lines.some((line) => outages(line.name) && line.emergency_limit_mw !== undefined) &&
        numberColumn('Emergency limit (MW)', (row) => row.emergency_limit_mw),
      lines.some((line) => outages(line.name)) &&
        nameColumn('Outages at fault', (row) => outages(row.name)),
    ],
    lines,
  );
  return card('faulty-lines', 'Lines at fault', table.element);
}

/**
 * The fleet's least and greatest output in each period.
 * @param {Problem} problem
 * @param {(Range | undefined)[][]} byUnit
 */
function totals({ storage }, byUnit) {
  return byUnit[0].map((_, period) => [
    sum(byUnit.map((ranges) => ranges[period]?.low ?? 0)) -
      sum(storage.map((one) => one.max_charge_mw)),
    sum(byUnit.map((ranges) => ranges[period]?.high ?? 0)) +
      sum(storage.map((one) => one.max_discharge_mw)),
  ]);
}

/**
 * The fleet's range in each period, once it has come as near as it can to the demand before.
 * @param {Problem} problem
 * @param {number[]} demand
 */
function withinRamps(problem, demand) {
  const clamp = (/** @type {number} */ mw, /** @type {number[]} */ [low, high]) =>
    Math.min(high, Math.max(low, mw));
  const ranges = totals(
    problem,
    problem.units.map((unit) => reachableRanges(problem, unit, demand.length)),
  );
  for (let period = 1; period < demand.length; period++) {
    const before = clamp(demand[period - 1], ranges[period - 1]);
    const { low, high } = fleetChange(problem, period);
    ranges[period] = [before + low, before + high].map((mw) => clamp(mw, ranges[period]));
  }
  return ranges;
}

/**
 * @param {Problem} problem
 * @param {Result} result
 * @param {(period: number) => void} onPick
 */
export function capabilityCard(problem, result, onPick) {
  const { units } = problem;
  const demand = demandMw(problem);
  const allowed = totals(
    problem,
    units.map((unit) => demand.map((_, period) => capability(unit, period))),
  );
  const reachable = withinRamps(problem, demand);
  const ends = allowed.flat();
  const rampsMatter = reachable.flat().some((mw, end) => Math.abs(mw - ends[end]) > 1e-6);
  const faulty = new Set(result.infeasibility.map((cause) => cause.period - 1));
  const demandWhere = (/** @type {boolean} */ atFault) =>
    demand.map((mw, period) => (faulty.has(period) === atFault ? mw : null));
  const overlaid = { grouped: false, barPercentage: 0.8 };

  const sideways = demand.length <= MAX_PERIODS_SIDEWAYS;
  const periodAxis = () => categoryAxis(sideways ? 'Period' : periodAxisTitle(problem));
  const powerAxis = () => axis('Power (MW)', { beginAtZero: true, grace: '5%' });

  /** @returns {Plot} */
  const plot = () => ({
    labels: periodTicks({ problem, result }, demand.length),
    series: [
      dots('Demand in a period at fault', demandWhere(true), color('shortage'), {
        pointStyle: 'crossRot',
        pointRadius: 8,
        borderWidth: 3,
      }),
      causesArePartial(result) || faulty.has(-1)
        ? dots('Demand, not known to be feasible', demandWhere(false), color('warn'), {
            pointRadius: 5,
          })
        : dots('Demand', demandWhere(false), color('ink')),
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
    title: (item) => periodName({ problem, result }, item.dataIndex),
    describe: ({ dataset, raw }) => {
      const amounts = /** @type {number[]} */ ([raw].flat()).map((mw) => fixed(mw));
      return raw === null ? '' : `${dataset.label}: ${amounts.join(' to ')} MW`;
    },
    onPick,
  });
  const height = sideways ? 70 + 44 * demand.length : 300;
  const figure = new Figure('Demand against the range of output of the fleet', plot, height);
  const remark = note(
    'Losses, zones, reserve and line limits narrow these ranges further.',
    problem.storage.length > 0 && ' Storage counts at full power, whatever its level.',
  );
  return card('capability', 'Demand and what the fleet can produce', remark, figure.element);
}

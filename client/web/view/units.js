// Each unit in one period: its output, the room that it has, and what holds it there.

/** @import { Room } from './range_bar.js' */
/** @import { Column } from './table.js' */
/** @import { Solved } from './types.js' */
import { card, element, fill } from './dom.js';
import { Figure, axis, bars, categoryAxis, dots } from './figure.js';
import { limits, rampFrom } from './fleet.js';
import { enumWords, fixed, shorten } from './format.js';
import { indices } from './numbers.js';
import { rangeBar, rangeLegend } from './range_bar.js';
import { Table, nameColumn, numberColumn } from './table.js';
import { color } from './theme.js';

// The table alone shows a smaller fleet at a glance.
const MIN_UNITS_FOR_OVERVIEW = 16;
const MAX_NAMES_ON_AXIS = 60;

/** @type {Record<string, string>} */
const HOLDS = {
  BINDING_MIN: 'At minimum',
  BINDING_MAX: 'At maximum',
  BINDING_RAMP_UP: 'Ramp-up limit',
  BINDING_RAMP_DOWN: 'Ramp-down limit',
  BINDING_RESERVE: 'Holding reserve',
  BINDING_NONE: 'Free to move',
};

/**
 * @typedef {object} UnitRow
 * @property {string} name
 * @property {string} bus
 * @property {string} state
 * @property {Room} [room] Absent while it is offline, or without the problem.
 * @property {number} [outputMw]
 * @property {number} [reserveMw]
 * @property {number} [cost]
 */

/**
 * @param {Solved} solved
 * @param {number} index
 * @param {number} period
 * @returns {Room | undefined}
 */
function unitRoom({ problem, result }, index, period) {
  const unit = problem?.units[index];
  const allowed = unit && limits(unit, period);
  if (!problem || !unit || !allowed) return undefined;
  const earlier = limits(unit, period - 1) && result.periods[period - 1]?.output_mw[index];
  const before = period === 0 ? unit.initial_mw : earlier;
  const ramps = (unit.ramp_up_mw_per_hour ?? unit.ramp_down_mw_per_hour) !== undefined;
  return {
    limits: allowed,
    zones: unit.prohibited_zones.map((zone) => ({ low: zone.from_mw, high: zone.to_mw })),
    ramp:
      ramps && before !== undefined
        ? rampFrom(problem, unit, { low: before, high: before })
        : undefined,
    outputMw: result.periods[period]?.output_mw[index],
  };
}

/**
 * @param {Solved} solved
 * @param {number} period
 * @returns {UnitRow[]}
 */
function unitRows(solved, period) {
  const { problem, result } = solved;
  const figures = result.periods.at(period);
  const causes = result.infeasibility.filter((cause) => [0, period + 1].includes(cause.period));
  const blamed = new Set(causes.flatMap((cause) => cause.units));
  return indices(problem?.units.length ?? result.unit_names.length).map((index) => {
    const name = result.unit_names[index] ?? (problem?.units[index].name || `#${index + 1}`);
    const room = unitRoom(solved, index, period);
    const binding = figures?.binding[index];
    const unsolvedState = blamed.has(name) ? 'Named as a cause' : room ? 'Online' : 'Offline';
    return {
      name,
      room,
      bus: problem?.units[index].bus ?? '',
      state: binding ? (HOLDS[binding] ?? enumWords(binding, 'BINDING_')) : unsolvedState,
      outputMw: figures?.output_mw[index],
      reserveMw: figures?.reserve_mw[index],
      cost: figures?.unit_cost[index],
    };
  });
}

/** @param {UnitRow} row */
function loading({ room, outputMw }) {
  if (!room || outputMw === undefined) return undefined;
  const { low, high } = room.limits;
  return high > low ? (outputMw - low) / (high - low) : undefined;
}

/**
 * @param {Solved} solved
 * @returns {(Column<UnitRow> | false)[]}
 */
function unitColumns({ problem, result }) {
  const figures = result.periods.at(0);
  const [known, solved] = [problem !== undefined, figures !== undefined];
  return [
    nameColumn('Unit', (row) => row.name),
    Boolean(problem?.network) && nameColumn('Bus', (row) => row.bus),
    solved && { ...numberColumn('Output (MW)', (row) => row.outputMw), kind: 'number strong' },
    known && numberColumn('Min (MW)', (row) => row.room?.limits.low),
    known && {
      title: 'Range',
      value: loading,
      cell: ({ room }) => room && rangeBar(room),
      kind: 'wide',
    },
    known && numberColumn('Max (MW)', (row) => row.room?.limits.high),
    { title: 'State', value: (row) => row.state, cell: (row) => row.state },
    Boolean(figures?.reserve_mw.length) && numberColumn('Reserve (MW)', (row) => row.reserveMw),
    solved && numberColumn('Cost ($)', (row) => row.cost),
  ];
}

/** @param {() => UnitRow[]} rows */
function overview(rows) {
  return new Figure('The output and limits of every online unit, largest output first', () => {
    const units = rows()
      .flatMap(({ name, room, outputMw = 0 }) => (room ? { name, outputMw, ...room.limits } : []))
      .sort((a, b) => b.outputMw - a.outputMw || b.high - a.high);
    const named = units.length <= MAX_NAMES_ON_AXIS;
    const outputs = units.map((unit) => unit.outputMw);
    const ranges = units.map(({ low, high }) => [low, high]);
    return {
      labels: units.map(({ name }, rank) => (named ? shorten(name, 10) : String(rank + 1))),
      series: [
        dots('Output', outputs, color('cost'), { pointRadius: named ? 3 : 1, borderWidth: 1 }),
        bars('Minimum to maximum', ranges, color('muted', 0.35)),
      ],
      x: categoryAxis(
        'Online units, largest output first',
        named ? { ticks: { autoSkipPadding: 2 } } : {},
      ),
      y: axis('Output (MW)', { beginAtZero: true }),
      wholeColumn: true,
      title: (item) => shorten(units[item.dataIndex].name, 60),
      describe: ({ datasetIndex, dataIndex }) => {
        const { outputMw, low, high } = units[dataIndex];
        return `${datasetIndex ? `${fixed(low)} to ${fixed(high)}` : fixed(outputMw)} MW`;
      },
    };
  });
}

/** @param {UnitRow[]} rows */
function stateCounts(rows) {
  /** @type {Map<string, number>} */
  const counts = new Map();
  for (const { state } of rows) counts.set(state, (counts.get(state) ?? 0) + 1);
  return [...counts]
    .sort(([, a], [, b]) => b - a)
    .map(([state, units]) => element('li', {}, element('b', {}, fixed(units, 0)), ` ${state}`));
}

/** @param {Solved} solved */
export function unitsCard(solved) {
  const units = solved.problem?.units ?? [];
  const hasSchedule = solved.result.periods.length > 0;
  /** @type {UnitRow[]} */
  let rows = [];
  const table = new Table(unitColumns(solved));
  const counts = element('ul', { class: 'chips' });
  const legend = element('div');
  const figure = hasSchedule && units.length >= MIN_UNITS_FOR_OVERVIEW && overview(() => rows);
  return {
    element: card('units', 'Units', counts, figure && figure.element, legend, table.element),
    /** @param {number} period */
    showPeriod(period) {
      rows = unitRows(solved, period);
      table.show(rows);
      fill(counts, ...stateCounts(rows));
      const zones = rows.some(({ room }) => room?.zones.length);
      const ramps = rows.some(({ room }) => room?.ramp);
      fill(legend, units.length > 0 && rangeLegend({ output: hasSchedule, zones, ramps }));
      if (figure) figure.draw();
    },
  };
}

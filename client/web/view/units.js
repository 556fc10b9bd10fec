// Each unit in one period: its output, the room that it has, and what holds it there.

/** @import { Room } from './range_bar.js' */
/** @import { Column } from './table.js' */
/** @import { Solved } from './types.js' */
import { button, card, element, fill } from './dom.js';
import { isInitiallyOnline, limits, periodMinutes, rampFrom } from './fleet.js';
import { fleetOverview } from './fleet_overview.js';
import { MISSING, enumWords, fixed } from './format.js';
import { indices, sum } from './numbers.js';
import { rangeBar, rangeLegend, visibleRamp } from './range_bar.js';
import { isDownward } from './reserves.js';
import { sparkline } from './sparkline.js';
import { badge } from './summary.js';
import { MAX_ROWS_UNPAGED, Table, minor, nameColumn, numberColumn } from './table.js';

// The table alone shows a smaller fleet at a glance.
const MIN_UNITS_FOR_OVERVIEW = 16;

const AT_FAULT = 'Named as a cause';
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
 * @property {number} index
 * @property {string} name
 * @property {string} bus
 * @property {string} state
 * @property {Room} [room] Absent while it is offline, or without the problem.
 * @property {number} [outputMw]
 * @property {number} [reserveMw]
 * @property {number} [cost]
 * @property {number} upMw Its awards in the upward reserve products.
 * @property {number} downMw
 * @property {number} [share] Of a small rise in demand.
 */

/**
 * @param {Solved} solved
 * @param {number} index
 * @param {number} period
 * @returns {Room | undefined}
 */
function unitRoom({ problem, result }, index, period) {
  const unit = problem?.units[index];
  const runs = (/** @type {number} */ when) => result.periods[when]?.online[index] !== false;
  const allowed = unit && runs(period) && limits(unit, period);
  if (!problem || !unit || !allowed) return undefined;
  const ran = period === 0 ? isInitiallyOnline(unit) : runs(period - 1) && limits(unit, period - 1);
  const earlier = period === 0 ? unit.initial_mw : result.periods[period - 1]?.output_mw[index];
  const before = ran ? earlier : undefined;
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
 * A ramp holds a unit on its way into a period or out of it. Only the first shows as its window.
 * @param {string} binding
 * @param {boolean} rampsIn
 */
function holdText(binding, rampsIn) {
  const text = HOLDS[binding] ?? enumWords(binding, 'BINDING_');
  return binding.startsWith('BINDING_RAMP') && !rampsIn ? `Next ${text.toLowerCase()}` : text;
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
  const ramping = new Set(figures?.binding_ramps.map((ramp) => ramp.unit));
  return indices(problem?.units.length ?? result.unit_names.length).map((index) => {
    const name = result.unit_names[index] ?? (problem?.units[index].name || `#${index + 1}`);
    const room = unitRoom(solved, index, period);
    const binding = figures?.binding[index];
    const unsolvedState = blamed.has(name) ? AT_FAULT : room ? 'Online' : 'Offline';
    const awardedMw = (/** @type {boolean} */ down) =>
      sum(
        (figures?.reserves ?? []).map((state, k) =>
          isDownward(solved, k) === down ? state.award_mw[index] : 0,
        ),
      );
    return {
      index,
      name,
      room,
      bus: problem?.units[index].bus ?? '',
      state: binding ? holdText(binding, ramping.has(name)) : unsolvedState,
      outputMw: figures?.output_mw[index],
      reserveMw: figures?.reserve_mw[index],
      cost: figures?.unit_cost[index],
      upMw: awardedMw(false),
      downMw: awardedMw(true),
      share: figures?.participation[index],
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
 * @param {Solved} solution
 * @returns {(Column<UnitRow> | false)[]}
 */
function unitColumns(solution) {
  const { problem, result } = solution;
  const hasProducts = (/** @type {boolean} */ down) =>
    known && solved && result.reserve_names.some((_, k) => isDownward(solution, k) === down);
  const percentage = (/** @type {number | null | undefined} */ share) =>
    share ? `${fixed(100 * share, 1)}%` : MISSING;
  const figures = result.periods.at(0);
  const [known, solved] = [problem !== undefined, figures !== undefined];
  const costUnit = problem && periodMinutes(problem) === 60 ? '$/h' : '$';
  const course = (/** @type {UnitRow} */ { index }) =>
    result.periods.map((period) => period.output_mw[index]);
  return [
    nameColumn('Unit', (row) => row.name),
    Boolean(problem?.network) && minor(nameColumn('Bus', (row) => row.bus)),
    solved && { ...numberColumn('Output (MW)', (row) => row.outputMw), kind: 'number strong' },
    known && {
      ...numberColumn('Min (MW)', (row) => row.room?.limits.low),
      kind: solved ? 'number minor' : 'number',
    },
    known && {
      title: 'Range',
      value: loading,
      cell: ({ room }) => room && rangeBar(room),
      kind: 'wide minor',
    },
    known && {
      ...numberColumn('Max (MW)', (row) => row.room?.limits.high),
      kind: `number after-bar${solved ? ' minor' : ''}`,
    },
    {
      title: 'State',
      value: (row) => row.state,
      cell: ({ state }) => (state === AT_FAULT ? badge(state, 'bad') : state),
    },
    Boolean(figures?.reserve_mw.length) && numberColumn('Reserve (MW)', (row) => row.reserveMw),
    hasProducts(false) && minor(numberColumn('Res. up (MW)', (row) => row.upMw || undefined)),
    hasProducts(true) && minor(numberColumn('Res. down (MW)', (row) => row.downMw || undefined)),
    result.periods.some((period) => period.participation.length) &&
      minor(numberColumn('AGC share', (row) => row.share, percentage)),
    solved && minor(numberColumn(`Cost (${costUnit})`, (row) => row.cost)),
    result.periods.length > 1 && {
      title: 'All periods',
      value: (row) => sum(course(row)),
      cell: (row) => sparkline(course(row), problem?.units[row.index]),
      kind: 'minor',
    },
  ];
}

/**
 * How many units are in each state. A click on one lists only those.
 * @param {UnitRow[]} rows
 * @param {string | undefined} chosen
 * @param {(state: string | undefined) => void} onChoose
 */
function stateChips(rows, chosen, onChoose) {
  const counts = new Map(chosen ? [[chosen, 0]] : []);
  for (const { state } of rows) counts.set(state, (counts.get(state) ?? 0) + 1);
  return [...counts]
    .sort(([stateA, a], [stateB, b]) => b - a || stateA.localeCompare(stateB))
    .map(([state, units]) => {
      const pressed = { 'aria-pressed': String(state === chosen) };
      const chip = button('', () => onChoose(state === chosen ? undefined : state), pressed);
      return fill(chip, element('b', {}, fixed(units, 0)), ` ${state}`);
    });
}

/**
 * Units at fault lead. In a table with pages, so do the largest outputs.
 * @param {UnitRow[]} rows
 */
function inOrderOfInterest(rows) {
  const size = (/** @type {UnitRow} */ row) =>
    rows.length > MAX_ROWS_UNPAGED ? Math.abs(row.outputMw ?? 0) : 0;
  const fault = (/** @type {UnitRow} */ row) => Number(row.state === AT_FAULT);
  return [...rows].sort((a, b) => fault(b) - fault(a) || size(b) - size(a));
}

/** @param {Solved} solved */
export function unitsCard(solved) {
  const units = solved.problem?.units ?? [];
  const hasSchedule = solved.result.periods.length > 0;
  /** @type {UnitRow[]} */
  let rows = [];
  /** @type {string | undefined} */
  let chosenState;
  const table = new Table(unitColumns(solved));
  const chips = element('div', { class: 'chips' });
  const legend = element('div');
  const overview = hasSchedule && units.length >= MIN_UNITS_FOR_OVERVIEW && fleetOverview();

  /** @param {string | undefined} state */
  function list(state) {
    chosenState = state;
    table.show(inOrderOfInterest(rows).filter((row) => !state || row.state === state));
    const hadFocus = [...chips.children].indexOf(document.activeElement ?? chips);
    const buttons = stateChips(rows, state, list);
    fill(chips, ...buttons);
    buttons[hadFocus]?.focus();
  }

  return {
    element: card('units', 'Units', overview && overview.element, chips, legend, table.element),
    /** @param {number} period */
    showPeriod(period) {
      rows = unitRows(solved, period);
      list(chosenState);
      const zones = rows.some(({ room }) => room?.zones.length);
      const ramps = rows.some(({ room }) => room && visibleRamp(room));
      fill(legend, units.length > 0 && rangeLegend({ output: hasSchedule, zones, ramps }));
      if (overview) overview.show(rows);
    },
  };
}

// Storage: its level and the value of its energy over the horizon, and what it does in one period.

/** @import { Course } from './horizon.js' */
/** @import { Solved, StorageState } from './types.js' */
import { card, columns, note } from './dom.js';
import { fixed, shorten } from './format.js';
import { courseFigure } from './horizon.js';
import { sum } from './numbers.js';
import { Table, minor, nameColumn, numberColumn } from './table.js';
import { SERIES_COLORS } from './theme.js';

const VALUE_NOTE = 'Value is what one more MWh in store would save.';

/**
 * @param {Solved} solved
 * @param {(period: number) => void} onPick
 */
export function storageLevelsCard(solved, onPick) {
  const names = solved.result.storage_names;
  if (!names.length) return false;
  /**
   * @param {'energy_mwh' | 'value'} field
   * @returns {Course[]}
   */
  const each = (field) =>
    names.map((name, index) => ({
      label: shorten(name),
      ink: names.length > 1 ? `series-${index}` : 'storage',
      value: (period) => period.storage[index][field],
    }));
  /** @type {Course} */
  const total = {
    label: `All ${fixed(names.length, 0)} together`,
    ink: 'storage',
    value: (period) => sum(period.storage.map((state) => state.energy_mwh)),
  };
  const few = names.length <= SERIES_COLORS;
  const level = { quantity: 'Level', unit: 'MWh', onPick, stepped: false };
  const levels = courseFigure(solved, few ? each('energy_mwh') : [total], level);
  const values =
    few && courseFigure(solved, each('value'), { quantity: 'Value', unit: '$/MWh', onPick });
  const remark = note("Levels are at each period's end. ", values && VALUE_NOTE);
  return card('storage-levels', 'Storage', remark, columns(levels, values));
}

/** @param {Solved} solved */
export function storageCards({ problem, result: { periods, storage_names: names } }) {
  if (!periods.length || !names.length) return [];
  const spills = periods.some((period) => period.storage.some((state) => state.spill_mw));
  /** @type {Table<StorageState & { name: string, bus?: string, max_mwh?: number }>} */
  const table = new Table([
    nameColumn('Storage', (row) => row.name),
    Boolean(problem?.network) && minor(nameColumn('Bus', (row) => row.bus ?? '')),
    { ...numberColumn('Charge (MW)', (row) => row.charge_mw), kind: 'number strong' },
    { ...numberColumn('Discharge (MW)', (row) => row.discharge_mw), kind: 'number strong' },
    spills && minor(numberColumn('Spill (MW)', (row) => row.spill_mw)),
    numberColumn('End level (MWh)', (row) => row.energy_mwh),
    Boolean(problem) && minor(numberColumn('Capacity (MWh)', (row) => row.max_mwh)),
    minor(numberColumn('Value ($/MWh)', (row) => row.value)),
  ]);
  const showPeriod = (/** @type {number} */ period) =>
    table.show(
      names.map((name, index) => ({
        ...problem?.storage[index],
        ...periods[period].storage[index],
        name,
      })),
    );
  return [{ element: card('storage', 'Storage', note(VALUE_NOTE), table.element), showPeriod }];
}

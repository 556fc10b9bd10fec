// The user's own constraints, and emissions.

/** @import { Solved } from './types.js' */
import { card, element, note } from './dom.js';
import { inPeriod } from './fleet.js';
import { MISSING, fixed, ranges, span } from './format.js';
import { greatest } from './numbers.js';
import { badge } from './summary.js';
import { Table, minor, nameColumn, numberColumn } from './table.js';

/** @typedef {ReturnType<typeof constraintRows>[number]} ConstraintRow */

/**
 * Broken ones first, then the dearest.
 * @param {Solved} solved
 */
function constraintRows({ problem, result }) {
  const rows = result.constraints.map(({ name, value, violation, shadow_price: prices }, index) => {
    const { min = [], max = [], over_horizon: total } = problem?.constraints[index] ?? {};
    const isAt = (/** @type {number[]} */ limits, /** @type {number} */ period) =>
      Math.abs(value[period] - (inPeriod(limits, period) ?? Infinity)) <=
      1e-5 + 1e-9 * Math.abs(value[period]);
    const binding = value.flatMap((_, period) =>
      prices[period] > 0 || violation[period] > 0 || isAt(min, period) || isAt(max, period)
        ? period + 1
        : [],
    );
    const overHorizon = total ?? value.length < result.periods.length;
    const when = overHorizon ? 'Over the horizon' : ranges(binding);
    return {
      name,
      value,
      min,
      max,
      violation: greatest(violation),
      topPrice: prices.length ? greatest(prices) : undefined,
      when: binding.length ? when : MISSING,
    };
  });
  return rows.sort((a, b) => b.violation - a.violation || (b.topPrice ?? 0) - (a.topPrice ?? 0));
}

/** @param {Solved} solved */
export function constraintsCard(solved) {
  const rows = constraintRows(solved);
  if (!rows.length) return false;
  const spanColumn = (
    /** @type {string} */ title,
    /** @type {'value' | 'min' | 'max'} */ field,
  ) => ({
    title,
    value: (/** @type {ConstraintRow} */ row) => row[field].at(0),
    cell: (/** @type {ConstraintRow} */ row) => span(row[field]),
    kind: 'number',
  });
  /** @type {Table<ConstraintRow>} */
  const table = new Table(
    [
      nameColumn('Constraint', (row) => row.name),
      spanColumn('Value', 'value'),
      rows.some((row) => row.min.length) && minor(spanColumn('Min', 'min')),
      rows.some((row) => row.max.length) && minor(spanColumn('Max', 'max')),
      rows.some((row) => row.violation) && {
        ...numberColumn('Off by', (row) => row.violation),
        cell: ({ violation }) => (violation ? badge(fixed(violation), 'bad') : MISSING),
      },
      numberColumn('Top shadow price', (row) => row.topPrice),
      minor({
        title: 'Binds in periods',
        value: (row) => row.when,
        cell: (row) => element('span', { class: 'name' }, row.when),
      }),
    ],
    rows,
  );
  const remark = note('A shadow price is what one more unit of room would save, in $ an hour.');
  return card('constraints', 'Constraints', remark, table.element);
}

/** @param {Solved} solved */
export function pollutantsCard({ problem, result }) {
  const rows = result.pollutants.map((one, index) => ({
    ...one,
    cap: problem?.pollutants.at(index)?.max_tonnes,
  }));
  if (!rows.length) return false;
  const capped = rows.some((row) => (row.cap ?? row.shadow_price) !== undefined);
  /** @type {Table<(typeof rows)[number]>} */
  const table = new Table(
    [
      nameColumn('Pollutant', (row) => row.name),
      { ...numberColumn('Emitted (t)', (row) => row.tonnes), kind: 'number strong' },
      capped && numberColumn('Cap (t)', (row) => row.cap),
      numberColumn('Price ($/t)', (row) => row.price),
      capped && minor(numberColumn("Of which the cap's ($/t)", (row) => row.shadow_price)),
    ],
    rows,
  );
  return card('pollutants', 'Emissions', table.element);
}

// The lines that bind anywhere in the horizon, and when.

/** @import { Solved } from './types.js' */
import { card, element, note } from './dom.js';
import { ranges } from './format.js';
import { greatest } from './numbers.js';
import { Table, nameColumn, numberColumn } from './table.js';

/** @typedef {ReturnType<typeof congestedLines>[number]} CongestedLine */

/**
 * Dearest first.
 * @param {Solved} solved
 */
function congestedLines({ problem, result }) {
  const lines = (problem?.network?.branches ?? []).map((branch, index) => ({
    ...branch,
    name: branch.name || `#${index + 1}`,
    /** @type {number[]} Counted from 1. */
    periods: [],
    /** @type {number[]} */
    shadowPrices: [],
  }));
  result.periods.forEach(({ binding_branches: binding }, period) => {
    for (const { index, shadow_price: price } of binding) {
      lines[index]?.periods.push(period + 1);
      if (price !== undefined) lines[index]?.shadowPrices.push(price);
    }
  });
  return lines
    .filter(({ periods }) => periods.length)
    .map(({ shadowPrices, ...line }) => ({
      ...line,
      topPrice: shadowPrices.length ? greatest(shadowPrices) : undefined,
    }))
    .sort((a, b) => (b.topPrice ?? 0) - (a.topPrice ?? 0));
}

/** @param {Solved} solved */
export function congestionCard(solved) {
  const lines = congestedLines(solved);
  if (!lines.length) return false;
  /** @type {Table<CongestedLine>} */
  const table = new Table(
    [
      nameColumn('Branch', (row) => row.name),
      nameColumn('From', (row) => row.from_bus),
      nameColumn('To', (row) => row.to_bus),
      numberColumn('Limit (MW)', (row) => row.limit_mw),
      numberColumn('Top shadow price ($/MWh)', (row) => row.topPrice),
      {
        title: 'Binds in periods',
        value: (row) => row.periods.length,
        cell: (row) => element('span', { class: 'name' }, ranges(row.periods)),
        kind: 'wide',
      },
    ],
    lines,
  );
  const remark = note('The lines that reach a flow or angle limit in any period.');
  return card('congestion', 'Congestion', remark, table.element);
}

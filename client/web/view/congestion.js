// The lines that bind anywhere in the horizon, and when.

/** @import { Column } from './table.js' */
/** @import { BindingBranch, Period, Solved } from './types.js' */
import { card, element, note } from './dom.js';
import { branchLimitMw } from './fleet.js';
import { MISSING, fixed, ranges } from './format.js';
import { badge } from './summary.js';
import { Table, minor, nameColumn, numberColumn } from './table.js';

/** @typedef {ReturnType<typeof bindingLimit>} BindingLimit */
/** @typedef {BindingLimit & { periods: number[] }} CongestedLine */

/**
 * @param {Solved} solved
 * @param {BindingBranch} binding
 * @param {number} period
 */
export function bindingLimit({ problem }, binding, period) {
  const branch = problem?.network?.branches[binding.index];
  const emergencyMw = binding.contingency ? branch?.emergency_limit_mw : undefined;
  return {
    ...binding,
    from: branch?.from_bus ?? '',
    to: branch?.to_bus ?? '',
    limitMw: emergencyMw ?? (branch && branchLimitMw(branch, period)),
  };
}

/**
 * Overloads first, and then the dearest.
 * @param {Partial<BindingBranch>} a
 * @param {Partial<BindingBranch>} b
 */
export function bySeverity(a, b) {
  const price = (/** @type {Partial<BindingBranch>} */ one) =>
    Math.max(one.shadow_price ?? 0, one.joint_shadow_price ?? 0);
  return (b.overload_mw ?? 0) - (a.overload_mw ?? 0) || price(b) - price(a);
}

/**
 * The columns for overloads and shadow prices, as far as any period needs them.
 * @param {Period[]} periods
 * @param {string} prefix Of a title, such as "Top".
 * @returns {(Column<Partial<BindingBranch>> | false)[]}
 */
export function severityColumns(periods, prefix = '') {
  const ever = (/** @type {(one: BindingBranch) => boolean} */ test) =>
    periods.some((period) => period.binding_branches.some(test));
  const title = (/** @type {string} */ text) =>
    prefix ? `${prefix} ${text[0].toLowerCase()}${text.slice(1)}` : text;
  return [
    ever((one) => one.overload_mw > 0) && {
      ...numberColumn(title('Overload (MW)'), (row) => row.overload_mw),
      cell: ({ overload_mw: mw }) => (mw ? badge(fixed(mw), 'bad') : MISSING),
    },
    numberColumn(title('Shadow price ($/MWh)'), (row) => row.shadow_price),
    ever((one) => (one.joint_shadow_price ?? 0) > (one.shadow_price ?? 0) + 0.005) &&
      minor(numberColumn('If all gain room ($/MWh)', (row) => row.joint_shadow_price)),
  ];
}

/**
 * One for each branch and outage, with the figures of its worst period.
 * @param {Solved} solved
 */
function congestedLines(solved) {
  /** @type {Map<string, CongestedLine>} */
  const lines = new Map();
  solved.result.periods.forEach(({ binding_branches: bindings }, period) => {
    for (const binding of bindings) {
      const key = `${binding.index} ${binding.contingency}`;
      const known = lines.get(key);
      const periods = known?.periods ?? [];
      periods.push(period + 1);
      if (known && bySeverity(known, binding) <= 0) continue;
      lines.set(key, { ...bindingLimit(solved, binding, period), periods });
    }
  });
  return [...lines.values()].sort(bySeverity);
}

/** @param {Solved} solved */
export function congestionCard(solved) {
  const lines = congestedLines(solved);
  if (!lines.length) return false;
  const known = Boolean(solved.problem);
  /** @type {Table<CongestedLine>} */
  const table = new Table(
    [
      nameColumn('Branch', (row) => row.branch),
      known && minor(nameColumn('From', (row) => row.from)),
      known && minor(nameColumn('To', (row) => row.to)),
      lines.some((line) => line.contingency) &&
        nameColumn('After the outage of', (row) => row.contingency || MISSING),
      known && minor(numberColumn('Limit (MW)', (row) => row.limitMw)),
      ...severityColumns(solved.result.periods, 'Top'),
      {
        title: 'Binds in periods',
        value: (row) => row.periods.length,
        cell: (row) => element('span', { class: 'name' }, ranges(row.periods)),
      },
    ],
    lines,
    { unpaged: 15, page: 10 },
  );
  const remark = note('The lines that reach a flow or angle limit in any period.');
  return card('congestion', 'Congestion', remark, table.element);
}

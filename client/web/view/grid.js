// The network in one period: the lines that bind, and the price at each bus.

/** @import { Network, Period, Solved } from './types.js' */
import { axis, rankAxis } from './axes.js';
import { card, columns, element, fill, note } from './dom.js';
import { Figure } from './figure.js';
import { count, fixed, shorten } from './format.js';
import { line } from './series.js';
import { badge } from './summary.js';
import { Table, nameColumn, numberColumn } from './table.js';
import { color } from './theme.js';

const MAX_NAMES_ON_AXIS = 15;

/** @typedef {ReturnType<typeof branchRows>[number]} BranchRow */
/** @typedef {ReturnType<typeof busRows>[number]} BusRow */

/**
 * The binding branches first, dearest first, and then the rest by loading.
 * @param {Network} network
 * @param {Period} period
 */
function branchRows(network, period) {
  const binding = new Map(period.binding_branches.map((branch) => [branch.index, branch]));
  const rows = network.branches.map(({ name, from_bus, to_bus, limit_mw: limitMw }, index) => {
    const flowMw = period.flow_mw[index];
    return {
      name: name || `#${index + 1}`,
      from: from_bus,
      to: to_bus,
      flowMw,
      limitMw,
      loading: limitMw ? Math.abs(flowMw) / limitMw : undefined,
      binds: binding.has(index),
      shadowPrice: binding.get(index)?.shadow_price,
    };
  });
  return rows.sort(
    (a, b) =>
      Number(b.binds) - Number(a.binds) ||
      (b.shadowPrice ?? 0) - (a.shadowPrice ?? 0) ||
      (b.loading ?? 0) - (a.loading ?? 0),
  );
}

/**
 * Dearest first.
 * @param {Network} network
 * @param {Period} period
 */
function busRows(network, period) {
  const rows = network.buses.map(({ name }, index) => ({
    name,
    price: period.bus_prices.at(index),
    unservedMw: period.bus_unserved_mw.at(index),
    surplusMw: period.bus_surplus_mw.at(index),
  }));
  return rows.sort((a, b) => (b.price?.price ?? 0) - (a.price?.price ?? 0));
}

/** @param {BranchRow} row */
function loadingBar({ loading, binds }) {
  if (loading === undefined) return undefined;
  const bar = element('span', { class: binds ? 'loaded full' : 'loaded' });
  bar.style.width = `${100 * Math.min(1, loading)}%`;
  return element('div', { class: 'range' }, element('span', { class: 'track' }), bar);
}

/** @param {Network} network */
function branchesCard(network) {
  const remark = note();
  /** @type {Table<BranchRow>} */
  const table = new Table([
    nameColumn('Branch', (row) => row.name),
    nameColumn('From', (row) => row.from),
    nameColumn('To', (row) => row.to),
    { ...numberColumn('Flow (MW)', (row) => row.flowMw), kind: 'number strong' },
    numberColumn('Limit (MW)', (row) => row.limitMw),
    { title: 'Loading', value: (row) => row.loading, cell: loadingBar, kind: 'gauge' },
    {
      title: 'State',
      value: (row) => (row.binds ? 'Binding' : undefined),
      cell: ({ binds, loading }) =>
        binds ? badge('Binding', 'bad') : loading !== undefined && `${fixed(100 * loading, 1)}%`,
    },
    numberColumn('Shadow price ($/MWh)', (row) => row.shadowPrice),
  ]);
  return {
    element: card('branches', 'Lines', remark, table.element),
    /** @param {Period} period */
    show(period) {
      table.show(branchRows(network, period));
      const binding = fixed(period.binding_branches.length, 0);
      fill(
        remark,
        `At a flow or angle limit: ${binding} of ${count(network.branches.length, 'branch')}. `,
        'A positive flow runs From to To. A shadow price is what one more MW of room would save.',
      );
    },
  };
}

/** @param {() => BusRow[]} rows */
function busPriceFigure(rows) {
  return new Figure('The price at each bus, dearest first', () => {
    const buses = rows();
    const names = buses.map(({ name }) => name);
    const ends = [0, buses.length - 1];
    const pointRadius = buses.map((_, rank) =>
      buses.length <= MAX_NAMES_ON_AXIS || ends.includes(rank) ? 3 : 0,
    );
    const prices = buses.map(({ price }) => price?.price ?? null);
    const energy = buses.map(({ price }) => price?.energy ?? null);
    const middle = energy[0] ?? 0;
    return {
      series: [
        line('Bus price', prices, color('cost'), { stepped: 'middle', pointRadius, clip: false }),
        line('Energy price', energy, color('bound'), { stepped: 'middle', borderDash: [6, 4] }),
      ],
      ...rankAxis('Buses, dearest first', names, MAX_NAMES_ON_AXIS),
      // Over a narrower span, rounding noise in equal prices would look like congestion.
      y: axis('Price ($/MWh)', { suggestedMin: middle - 1, suggestedMax: middle + 1 }),
      wholeColumn: true,
      title: (item) => `Bus ${shorten(buses[item.dataIndex].name, 60)}`,
      describe: (item) => `${item.dataset.label}: ${fixed(item.parsed.y)} $/MWh`,
    };
  });
}

/**
 * @param {Network} network
 * @param {Period[]} periods
 */
function busesCard(network, periods) {
  const priced = periods.some((period) => period.bus_prices.length);
  const sheds = periods.some((period) => period.bus_unserved_mw.some(Boolean));
  const spills = periods.some((period) => period.bus_surplus_mw.some(Boolean));
  if (!priced && !sheds && !spills) return undefined;
  /** @type {BusRow[]} */
  let rows = [];
  /** @type {Table<BusRow>} */
  const table = new Table([
    nameColumn('Bus', (row) => row.name),
    { ...numberColumn('Price ($/MWh)', (row) => row.price?.price), kind: 'number strong' },
    numberColumn('Congestion ($/MWh)', (row) => row.price?.congestion),
    sheds && numberColumn('Unserved (MW)', (row) => row.unservedMw),
    spills && numberColumn('Surplus (MW)', (row) => row.surplusMw),
  ]);
  const figure = busPriceFigure(() => rows);
  const remark = note(
    'Price = energy + congestion, which is positive where more load would press on a binding line.',
  );
  return {
    element: card('buses', 'Bus prices', remark, columns(figure.element, table.element)),
    /** @param {Period} period */
    show(period) {
      rows = busRows(network, period);
      table.show(rows);
      figure.draw();
    },
  };
}

/** @param {Solved} solved */
export function gridCards({ problem, result: { periods } }) {
  const network = problem?.network;
  if (!network || !periods.length) return [];
  return [network.branches.length ? branchesCard(network) : undefined, busesCard(network, periods)]
    .filter((part) => part !== undefined)
    .map((part) => ({
      element: part.element,
      showPeriod: (/** @type {number} */ period) => part.show(periods[period]),
    }));
}

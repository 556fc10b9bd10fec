// The network in one period: the lines that bind, and the price at each bus.

/** @import { BindingLimit } from './congestion.js' */
/** @import { Network, Period, Solved } from './types.js' */
import { axis, rankAxis } from './axes.js';
import { bindingLimit, bySeverity, severityColumns } from './congestion.js';
import { card, columns, element, fill, note } from './dom.js';
import { Figure } from './figure.js';
import { branchLimitMw, inPeriod } from './fleet.js';
import { MISSING, count, fixed, shorten } from './format.js';
import { line } from './series.js';
import { badge } from './summary.js';
import { Table, minor, nameColumn, numberColumn } from './table.js';
import { color } from './theme.js';

const MAX_NAMES_ON_AXIS = 15;

/** @typedef {ReturnType<typeof branchRows>[number]} BranchRow */
/** @typedef {ReturnType<typeof busRows>[number]} BusRow */

/**
 * In the intact network: the binding branches first, worst first, and then the rest by loading.
 * @param {Network} network
 * @param {Period} figures
 * @param {number} period
 */
function branchRows(network, figures, period) {
  const intact = figures.binding_branches.filter(({ contingency }) => !contingency);
  const binding = new Map(intact.map((branch) => [branch.index, branch]));
  const rows = network.branches.map((branch, index) => {
    const [flowMw, limitMw] = [figures.flow_mw[index], branchLimitMw(branch, period)];
    const state = binding.get(index)?.overload_mw ? 'Overloaded' : 'Binding';
    return {
      ...binding.get(index),
      name: branch.name || `#${index + 1}`,
      from: branch.from_bus,
      to: branch.to_bus,
      flowMw,
      limitMw,
      loading: limitMw ? Math.abs(flowMw) / limitMw : undefined,
      binds: binding.has(index),
      state: binding.has(index) ? state : inPeriod(branch.online, period) === false && 'Out',
    };
  });
  const urgency = (/** @type {(typeof rows)[number]} */ row) =>
    Number(row.binds) + Number(Boolean(row.state));
  return rows.sort(
    (a, b) => urgency(b) - urgency(a) || bySeverity(a, b) || (b.loading ?? 0) - (a.loading ?? 0),
  );
}

/**
 * Dearest first, and last those without a price.
 * @param {Network} network
 * @param {Period} period
 */
function busRows(network, period) {
  const rows = network.buses.map(({ name }, index) => ({
    name,
    price: period.bus_prices.at(index)?.no_price ? undefined : period.bus_prices.at(index),
    hullPrice: period.convex_hull?.bus_price.at(index),
    unservedMw: period.bus_unserved_mw.at(index),
    surplusMw: period.bus_surplus_mw.at(index),
  }));
  return rows.sort(
    (a, b) => Number(!a.price) - Number(!b.price) || (b.price?.price ?? 0) - (a.price?.price ?? 0),
  );
}

/** @param {Network} network */
const isSecured = (network) => network.all_branch_outages || network.contingencies.length > 0;

/** @param {BranchRow} row */
function loadingBar({ loading, binds }) {
  if (loading === undefined) return undefined;
  const bar = element('span', { class: binds ? 'loaded full' : 'loaded' });
  bar.style.width = `${100 * Math.min(1, loading)}%`;
  return element('div', { class: 'range' }, element('span', { class: 'track' }), bar);
}

/**
 * @param {Network} network
 * @param {Period[]} periods
 */
function branchesCard(network, periods) {
  if (!network.branches.length) return undefined;
  const remark = note();
  /** @type {Table<BranchRow>} */
  const table = new Table([
    nameColumn('Branch', (row) => row.name),
    minor(nameColumn('From', (row) => row.from)),
    minor(nameColumn('To', (row) => row.to)),
    { ...numberColumn('Flow (MW)', (row) => row.flowMw), kind: 'number strong' },
    minor(numberColumn('Limit (MW)', (row) => row.limitMw)),
    minor({ title: 'Loading', value: (row) => row.loading, cell: loadingBar, kind: 'gauge' }),
    {
      title: 'State',
      value: (row) => row.state || undefined,
      cell: ({ state, binds, loading }) =>
        state
          ? badge(state, binds ? 'bad' : 'idle')
          : loading !== undefined && `${fixed(100 * loading, 1)}%`,
    },
    ...severityColumns(periods),
  ]);
  return {
    element: card('branches', 'Lines', remark, table.element),
    /** @param {number} period */
    showPeriod(period) {
      const rows = branchRows(network, periods[period], period);
      table.show(rows);
      const binding = fixed(rows.filter((row) => row.binds).length, 0);
      fill(
        remark,
        isSecured(network) ? 'Before any outage, at ' : 'At ',
        `a flow or angle limit: ${binding} of ${count(network.branches.length, 'branch')}. `,
        'A positive flow runs From to To. A shadow price is what one more MW of room would save.',
      );
    },
  };
}

/** @param {Solved} solved */
function contingenciesCard(solved) {
  const { periods } = solved.result;
  const network = solved.problem?.network;
  if (!network || !isSecured(network)) return undefined;
  const remark = note();
  /** @type {Table<BindingLimit & { beforeMw: number }>} */
  const table = new Table([
    nameColumn('Branch', (row) => row.branch),
    nameColumn('After the outage of', (row) => row.contingency),
    minor(numberColumn('Flow before (MW)', (row) => row.beforeMw)),
    { ...numberColumn('Flow after (MW)', (row) => row.flow_mw), kind: 'number strong' },
    minor(numberColumn('Emergency limit (MW)', (row) => row.limitMw)),
    ...severityColumns(periods),
  ]);
  return {
    element: card('contingencies', 'After an outage', remark, table.element),
    /** @param {number} period */
    showPeriod(period) {
      const { binding_branches: bindings, flow_mw: flowsMw } = periods[period];
      const rows = bindings
        .filter(({ contingency }) => contingency)
        .map((one) => ({ ...bindingLimit(solved, one, period), beforeMw: flowsMw[one.index] }));
      table.show(rows.sort(bySeverity));
      table.element.hidden = !rows.length;
      fill(
        remark,
        rows.length
          ? 'The lines that an outage would take to their emergency limit, each with its worst outage.'
          : 'No outage that was studied takes a line to its emergency limit in this period.',
      );
    },
  };
}

/**
 * @param {Network} network
 * @param {Solved} solved
 */
function linksCard({ links }, { result }) {
  if (!links.length) return undefined;
  /** @type {Table<Network['links'][number] & { name: string, flowMw: number }>} */
  const table = new Table([
    nameColumn('Link', (row) => row.name),
    nameColumn('From', (row) => row.from_bus),
    nameColumn('To', (row) => row.to_bus),
    { ...numberColumn('Flow (MW)', (row) => row.flowMw), kind: 'number strong' },
    minor(numberColumn('Min (MW)', (row) => row.min_mw)),
    minor(numberColumn('Max (MW)', (row) => row.max_mw)),
  ]);
  return {
    element: card('links', 'Links', table.element),
    /** @param {number} period */
    showPeriod(period) {
      const flowsMw = result.periods[period].link_mw;
      table.show(
        links.map((link, k) => ({ ...link, name: result.link_names[k], flowMw: flowsMw[k] })),
      );
    },
  };
}

/** @param {() => BusRow[]} rows */
function busPriceFigure(rows) {
  return new Figure('The price at each bus, dearest first', () => {
    const buses = rows().filter(({ price }) => price);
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
  const ever = (/** @type {'loss' | 'no_price' | 'not_unique'} */ field) =>
    periods.some((period) => period.bus_prices.some((bus) => bus[field]));
  const lossy = ever('loss');
  /** @type {BusRow[]} */
  let rows = [];
  /** @type {Table<BusRow>} */
  const table = new Table([
    nameColumn('Bus', (row) => row.name),
    {
      ...numberColumn('Price ($/MWh)', (row) => row.price?.price),
      cell: ({ price }) =>
        price ? `${fixed(price.price)}${price.not_unique ? ' *' : ''}` : MISSING,
      kind: 'number strong',
    },
    minor(numberColumn('Energy ($/MWh)', (row) => row.price?.energy)),
    lossy && minor(numberColumn('Loss ($/MWh)', (row) => row.price?.loss)),
    numberColumn('Congestion ($/MWh)', (row) => row.price?.congestion),
    Boolean(periods[0].convex_hull) &&
      minor(numberColumn('Convex hull ($/MWh)', (row) => row.hullPrice)),
    sheds && numberColumn('Unserved (MW)', (row) => row.unservedMw),
    spills && numberColumn('Surplus (MW)', (row) => row.surplusMw),
  ]);
  const figure = busPriceFigure(() => rows);
  const remark = note(
    `Price = energy + ${lossy ? 'loss + ' : ''}congestion, which is positive where more load would press on a binding line.`,
    ever('no_price') && ' A bus whose load can neither rise nor fall has no price.',
    ever('not_unique') && ' * One MW less would save another amount.',
  );
  return {
    element: card('buses', 'Bus prices', remark, columns(figure.element, table.element)),
    /** @param {number} period */
    showPeriod(period) {
      rows = busRows(network, periods[period]);
      table.show(rows);
      figure.draw();
    },
  };
}

/** @param {Solved} solved */
export function gridCards(solved) {
  const network = solved.problem?.network;
  const { periods } = solved.result;
  if (!network || !periods.length) return [];
  return [
    contingenciesCard(solved),
    branchesCard(network, periods),
    linksCard(network, solved),
    busesCard(network, periods),
  ].filter((part) => part !== undefined);
}

// Reserve products: their prices over the horizon, and the awards of one period.

/** @import { Period, Solved } from './types.js' */
import { card, note } from './dom.js';
import { inPeriod } from './fleet.js';
import { MISSING, fixed, shorten } from './format.js';
import { courseFigure } from './horizon.js';
import { sum } from './numbers.js';
import { badge } from './summary.js';
import { Table, minor, nameColumn, numberColumn } from './table.js';
import { SERIES_COLORS } from './theme.js';

/** @typedef {ReturnType<typeof productRows>[number]} ProductRow */
/** @typedef {{ name: string, awardsMw: number[] }} AwardRow */

/**
 * @param {Solved} solved
 * @param {number} product
 */
export const isDownward = ({ problem }, product) =>
  problem?.reserves[product].direction === 'DIRECTION_DOWN';

/**
 * @param {Solved} solved
 * @param {(period: number) => void} onPick
 */
export function reservePricesCard(solved, onPick) {
  const courses = solved.result.reserve_names.map((name, index) => ({
    label: shorten(name),
    ink: `series-${index % SERIES_COLORS}`,
    dash: isDownward(solved, index) ? [6, 4] : [],
    value: (/** @type {Period} */ period) => period.reserves[index].price,
  }));
  const figure = courseFigure(solved, courses, { quantity: 'Price', unit: '$/MWh', onPick });
  const remark = note('The cost of requiring one more MW, which includes the energy forgone.');
  return figure && card('reserve-prices', 'Reserve prices', remark, figure);
}

/**
 * @param {Solved} solved
 * @param {number} period
 */
function productRows(solved, period) {
  const { problem, result } = solved;
  const figures = result.periods[period];
  return figures.reserves.map((state, index) => ({
    ...state,
    name: result.reserve_names[index],
    direction: isDownward(solved, index) ? 'Down' : 'Up',
    requiredMw: problem && (inPeriod(problem.reserves[index].required_mw, period) ?? 0),
    hullPrice: figures.convex_hull?.reserve_price.at(index),
  }));
}

/**
 * Those that hold any, the most first.
 * @param {Solved} solved
 * @param {number} period
 * @returns {AwardRow[]}
 */
function awardRows({ result }, period) {
  const { reserves } = result.periods[period];
  return [...result.unit_names, ...result.storage_names]
    .map((name, index) => ({ name, awardsMw: reserves.map((state) => state.award_mw[index]) }))
    .filter(({ awardsMw }) => awardsMw.some(Boolean))
    .sort((a, b) => sum(b.awardsMw) - sum(a.awardsMw));
}

/** @param {Solved} solved */
export function reserveCards(solved) {
  const { problem, result } = solved;
  const { periods, reserve_names: names } = result;
  if (!periods.length || !names.length) return [];
  const ever = (/** @type {(state: Period['reserves'][number]) => unknown} */ test) =>
    periods.some((period) => period.reserves.some(test));
  const nested = ever((state) => state.award_price !== state.price);
  /** @type {Table<ProductRow>} */
  const products = new Table([
    nameColumn('Product', (row) => row.name),
    Boolean(problem) && minor(nameColumn('Direction', (row) => row.direction)),
    Boolean(problem) && numberColumn('Required (MW)', (row) => row.requiredMw),
    { ...numberColumn('Awarded (MW)', (row) => sum(row.award_mw)), kind: 'number strong' },
    ever((state) => state.missing_mw) && {
      ...numberColumn('Missing (MW)', (row) => row.missing_mw),
      cell: ({ missing_mw: mw }) => (mw ? badge(fixed(mw), 'bad') : MISSING),
    },
    numberColumn('Price ($/MWh)', (row) => row.price),
    nested && minor(numberColumn('Award earns ($/MWh)', (row) => row.award_price)),
    Boolean(periods[0].convex_hull) &&
      minor(numberColumn('Convex hull ($/MWh)', (row) => row.hullPrice)),
  ]);
  /** @type {Table<AwardRow>} */
  const awards = new Table(
    [
      nameColumn('Held by', (row) => row.name),
      ...names.map((name, index) =>
        numberColumn(
          `${shorten(name)} (MW)`,
          (/** @type {AwardRow} */ row) => row.awardsMw[index] || undefined,
        ),
      ),
    ],
    [],
    { unpaged: 15, page: 10 },
  );
  const remark =
    problem?.reserves.some((product) => product.also_met_by.length) &&
    note('An award also counts toward the products that name it, and earns their prices.');
  return [
    {
      element: card('reserves', 'Reserves', remark, products.element),
      showPeriod: (/** @type {number} */ period) => products.show(productRows(solved, period)),
    },
    {
      element: card('awards', 'Reserve awards', awards.element),
      showPeriod: (/** @type {number} */ period) => awards.show(awardRows(solved, period)),
    },
  ];
}

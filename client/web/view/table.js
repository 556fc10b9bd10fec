// A table that sorts by any column and, once it is long, has a search box and pages.

/** @import { Child } from './dom.js' */
import { button, element, fill, userName } from './dom.js';
import { fixed } from './format.js';
import { least } from './numbers.js';

export const MAX_ROWS_UNPAGED = 40;
const PAGE_ROWS = 15;

/**
 * @template Row
 * @typedef {object} Column
 * @property {string} title
 * @property {(row: Row) => string | number | null | undefined} value To sort and search by.
 * @property {(row: Row) => Child} cell
 * @property {string} [kind] The cells' class.
 * @property {Node} [scale] Stands under the title.
 */

/**
 * @template Row
 * @param {string} title
 * @param {(row: Row) => number | null | undefined} value
 * @param {(value: number | null | undefined) => string} format
 * @returns {Column<Row>}
 */
export function numberColumn(title, value, format = fixed) {
  return { title, value, cell: (row) => format(value(row)), kind: 'number' };
}

/**
 * @template Row
 * @param {string} title
 * @param {(row: Row) => string} value
 * @returns {Column<Row>}
 */
export function nameColumn(title, value) {
  return { title, value, cell: (row) => userName(value(row)) };
}

/**
 * A column that a narrow window leaves out until asked, so that the key ones stay in view.
 * @template Row
 * @param {Column<Row>} column
 * @returns {Column<Row>}
 */
export function minor(column) {
  return { ...column, kind: `${column.kind ?? ''} minor` };
}

/**
 * 0 for the very text that is wanted, 1 for one that begins with it, and 2 for one that holds it.
 * @param {unknown} value
 * @param {string} wanted In lower case.
 */
function matchRank(value, wanted) {
  const text = typeof value === 'string' ? value.toLowerCase() : '';
  if (text.startsWith(wanted)) return text === wanted ? 0 : 1;
  return text.includes(wanted) ? 2 : Infinity;
}

const collator = new Intl.Collator('en', { numeric: true });

/** @template Row */
export class Table {
  #columns;
  #sizes;
  /** @type {Row[]} */
  #rows = [];
  #page = 0;
  /** @type {{ column: Column<Row>, direction: number } | undefined} */
  #order;
  #headers;
  #body = element('tbody');
  #search = element('input', { type: 'search', placeholder: 'Search', 'aria-label': 'Search' });
  #position = element('span', { class: 'note' });
  #previous = button('Previous', () => this.#turn(-1));
  #next = button('Next', () => this.#turn(1));
  #controls = element('div', { class: 'table-controls' });

  /**
   * @param {(Column<Row> | false)[]} columns False for one that does not apply.
   * @param {Row[]} rows
   * @param {{ unpaged: number, page: number }} sizes The most rows without pages, and on one.
   */
  constructor(columns, rows = [], sizes = { unpaged: MAX_ROWS_UNPAGED, page: PAGE_ROWS }) {
    this.#sizes = sizes;
    this.#columns = columns.filter((column) => column !== false);
    this.#headers = this.#columns.map((column) => {
      const sort = button(column.title, () => this.#sortBy(column));
      return element('th', { scope: 'col', class: column.kind ?? '' }, sort, column.scale);
    });
    this.#search.addEventListener('input', () => this.#turn(-this.#page));
    fill(this.#controls, this.#search, this.#position, this.#previous, this.#next);
    const head = element('thead', {}, element('tr', {}, ...this.#headers));
    const table = element('div', { class: 'scroll' }, element('table', {}, head, this.#body));
    const widen = button(
      'All columns',
      () => widen.setAttribute('aria-pressed', String(this.element.classList.toggle('whole'))),
      { class: 'widen', 'aria-pressed': 'false' },
    );
    const hasMinor = this.#columns.some(({ kind }) => kind?.includes('minor'));
    this.element = element('div', { class: 'table' }, this.#controls, table, hasMinor && widen);
    this.show(rows);
  }

  /**
   * Keeps the reader's search and order. New rows start on the first page, which has the worst.
   * @param {Row[]} rows
   */
  show(rows) {
    this.#rows = rows;
    this.#page = 0;
    this.#render();
  }

  /** @param {number} pages */
  #turn(pages) {
    this.#page += pages;
    this.#render();
  }

  /** @param {Column<Row>} column */
  #sortBy(column) {
    const first = column.kind?.includes('number') ? -1 : 1;
    const direction = this.#order?.column === column ? -this.#order.direction : first;
    this.#order = { column, direction };
    this.#headers.forEach((header, index) => {
      const sort = direction > 0 ? 'ascending' : 'descending';
      header.setAttribute('aria-sort', this.#columns[index] === column ? sort : 'none');
    });
    this.#turn(-this.#page);
  }

  #matchingRows() {
    const wanted = this.#search.value.trim().toLowerCase();
    const rows = this.#sorted([...this.#rows]);
    if (!wanted) return rows;
    const rankOf = (/** @type {Row} */ row) =>
      least(this.#columns.map((column) => matchRank(column.value(row), wanted)));
    return rows
      .map((row) => ({ row, rank: rankOf(row) }))
      .filter(({ rank }) => rank < Infinity)
      .sort((a, b) => a.rank - b.rank)
      .map(({ row }) => row);
  }

  /** @param {Row[]} rows */
  #sorted(rows) {
    if (!this.#order) return rows;
    const { column, direction } = this.#order;
    return rows.sort((first, second) => {
      const [a, b] = [column.value(first) ?? null, column.value(second) ?? null];
      if (a === null || b === null) return Number(a === null) - Number(b === null);
      if (typeof a === 'number' && typeof b === 'number') return direction * (a - b);
      return direction * collator.compare(String(a), String(b));
    });
  }

  #render() {
    // The search box stays for as long as it holds rows back.
    const paged = this.#rows.length > this.#sizes.unpaged || this.#search.value !== '';
    const size = paged ? this.#sizes.page : this.#sizes.unpaged;
    const rows = this.#matchingRows();
    const lastPage = Math.max(0, Math.ceil(rows.length / size) - 1);
    this.#page = Math.min(this.#page, lastPage);
    const start = this.#page * size;
    const shown = rows.slice(start, start + size);

    this.#controls.hidden = !paged;
    this.#previous.disabled = this.#page === 0;
    this.#next.disabled = this.#page === lastPage;
    this.#position.textContent = rows.length
      ? `${fixed(start + 1, 0)}–${fixed(start + shown.length, 0)} of ${fixed(rows.length, 0)}`
      : 'Nothing matches';
    const cells = (/** @type {Row} */ row) =>
      this.#columns.map((column) => element('td', { class: column.kind ?? '' }, column.cell(row)));
    fill(this.#body, ...shown.map((row) => element('tr', {}, ...cells(row))));
  }
}

// Numbers and enum values as people read them.

import { greatest, least } from './numbers.js';

export const MISSING = '–';

/** @type {Map<string, Intl.NumberFormat>} */
const formats = new Map();

/**
 * @param {number | null | undefined} value
 * @param {Intl.NumberFormatOptions} options
 */
function format(value, options) {
  if (value === null || value === undefined) return MISSING;
  // Making a format costs far more than using one.
  const key = JSON.stringify(options);
  const known = formats.get(key) ?? new Intl.NumberFormat('en-US', options);
  formats.set(key, known);
  const text = known.format(value);
  return /[1-9]/.test(text) ? text.replace('-', '−') : text.replace('-', '');
}

/**
 * @param {number | null | undefined} value
 * @param {number} decimals
 */
export function fixed(value, decimals = 2) {
  return format(value, { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

/**
 * One value, or the range of several.
 * @param {number[]} values
 */
export function span(values) {
  if (!values.length) return MISSING;
  return [...new Set([fixed(least(values)), fixed(greatest(values))])].join(' to ');
}

/**
 * @param {number | null | undefined} value
 * @param {number} digits
 */
export function significant(value, digits = 3) {
  if (value === 0) return '0';
  if (typeof value === 'number' && Math.abs(value) < 1e-4) {
    return value.toExponential(Math.min(digits, 2) - 1);
  }
  return format(value, { minimumSignificantDigits: digits, maximumSignificantDigits: digits });
}

/**
 * A round value, such as a tick's, without an exponent: 0.00001, 20, 500K.
 * @param {number} value
 */
export function decimal(value) {
  return format(value, { maximumSignificantDigits: 3, notation: 'compact' });
}

// The solver's default tolerance, below which a gap is rounding.
export const NEGLIGIBLE_PERCENT = 1e-6;

/** @param {number | null | undefined} fraction */
export function percent(fraction) {
  if (typeof fraction !== 'number') return MISSING;
  // Less than this is the rounding of a sum of costs.
  if (Math.abs(fraction) < 1e-12) return '0%';
  const size = Math.abs(100 * fraction);
  if (size <= NEGLIGIBLE_PERCENT) return `≤ ${decimal(NEGLIGIBLE_PERCENT)}%`;
  const digits = size < 1e-3 ? 1 : 3;
  const options = { minimumSignificantDigits: digits, maximumSignificantDigits: digits };
  return `${format(100 * fraction, options)}%`;
}

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 1) return `${significant(1000 * seconds)} ms`;
  if (seconds < 120) return `${fixed(seconds, 1)} s`;
  const minutes = Math.floor(seconds / 60);
  if (minutes < 120) return `${minutes} min ${Math.floor(seconds % 60)} s`;
  return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/**
 * With its day, unless that is today.
 * @param {Date} time
 */
export function clockTime(time) {
  const clock = time.toLocaleTimeString('en-GB');
  if (time.toDateString() === new Date().toDateString()) return clock;
  return `${time.toLocaleDateString('en-GB', { day: 'numeric', month: 'short' })} ${clock}`;
}

/**
 * @param {number} amount
 * @param {string} noun
 */
export function count(amount, noun) {
  const ending = /(s|ch)$/.test(noun) ? 'es' : 's';
  return `${fixed(amount, 0)} ${noun}${amount === 1 ? '' : ending}`;
}

/**
 * "ALGORITHM_NELDER_MEAD" as the command line spells it: "nelder-mead".
 * @param {string} value
 * @param {string} prefix
 */
export function flagSpelling(value, prefix) {
  return String(value).replace(prefix, '').toLowerCase().replaceAll('_', '-');
}

/**
 * "CAUSE_KIND_MINIMUM_OUTPUT" as "Minimum output".
 * @param {string} value
 * @param {string} prefix
 */
export function enumWords(value, prefix) {
  const words = flagSpelling(value, prefix).replaceAll('-', ' ');
  return words.charAt(0).toUpperCase() + words.slice(1);
}

/**
 * Rising numbers as "1–3, 7".
 * @param {number[]} numbers
 */
export function ranges(numbers) {
  const firsts = numbers.filter((number, place) => numbers[place - 1] !== number - 1);
  const lasts = numbers.filter((number, place) => numbers[place + 1] !== number + 1);
  return firsts.map((first, run) => [...new Set([first, lasts[run]])].join('–')).join(', ');
}

/**
 * For a canvas, which cannot cut text short by itself. Names tend to differ at their ends.
 * @param {string} text
 */
export function shorten(text, length = 24) {
  const letters = [...text];
  if (letters.length <= length) return text;
  const half = Math.floor(length / 2);
  return [...letters.slice(0, half - 1), '…', ...letters.slice(-half)].join('');
}

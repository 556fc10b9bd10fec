// Numbers and enum values as people read them.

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
 * @param {number | null | undefined} value
 * @param {number} digits
 */
export function significant(value, digits = 3) {
  const tiny = typeof value === 'number' && value !== 0 && Math.abs(value) < 1e-4;
  if (tiny) return Number(value.toPrecision(Math.min(digits, 2))).toExponential();
  return format(value, { maximumSignificantDigits: digits });
}

/** @param {number | null | undefined} fraction */
export function percent(fraction) {
  return typeof fraction === 'number' ? `${significant(100 * fraction)}%` : MISSING;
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
 * For a canvas, which cannot cut text short by itself.
 * @param {string} text
 */
export function shorten(text, length = 24) {
  const letters = [...text];
  return letters.length > length ? `${letters.slice(0, length - 1).join('')}…` : text;
}

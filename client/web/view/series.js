// The marks that figures are drawn with.

/** @import { ChartDataset } from 'chart.js' */
/** @import { Point, Series } from './figure.js' */
import { color } from './theme.js';

/**
 * @param {string} label
 * @param {Series['data']} data
 * @param {string} ink
 * @param {Partial<ChartDataset<'line'>>} settings
 * @returns {Series}
 */
export function line(label, data, ink, settings = {}) {
  const look = { borderColor: ink, backgroundColor: ink, borderWidth: 2 };
  return { type: 'line', label, pointRadius: data.length > 1 ? 0 : 3, ...look, ...settings, data };
}

/**
 * @param {string} label
 * @param {Series['data']} data
 * @param {string} ink
 * @param {Partial<ChartDataset<'line'>>} settings
 */
export function dots(label, data, ink, settings = {}) {
  return line(label, data, ink, { showLine: false, pointRadius: 3, ...settings });
}

/**
 * @param {string} label
 * @param {Series['data']} data
 * @param {string} ink
 * @param {Partial<ChartDataset<'bar'>>} settings
 * @returns {Series}
 */
export function bars(label, data, ink, settings = {}) {
  // Gaps between thin bars would shimmer.
  const look = { categoryPercentage: 1, barPercentage: data.length > 100 ? 1 : 0.88 };
  return { type: 'bar', label, backgroundColor: ink, order: 1, ...look, ...settings, data };
}

/**
 * The look of a bound, wherever one is drawn.
 * @param {string} label
 * @param {Point[]} points
 */
export function boundLine(label, points) {
  return line(label, points, color('bound'), { borderDash: [6, 4], stepped: true });
}

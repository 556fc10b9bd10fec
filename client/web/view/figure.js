// The one place that touches Chart.js: figures, their axes and their common look.

/** @import { ChartDataset, ChartOptions, TooltipItem } from 'chart.js' */
import Chart from 'chart.js/auto';
import { element } from './dom.js';
import { significant } from './format.js';
import { color } from './theme.js';

/** @typedef {{ x: number, y: number | null }} Point */
/** @typedef {ChartDataset<'line' | 'bar', (Point | number | number[] | null)[]>} Series */
/** @typedef {NonNullable<ChartOptions<'line' | 'bar'>['scales']>[string]} Axis */
/** @typedef {TooltipItem<'line' | 'bar'>} Hovered */
/**
 * @typedef {object} Plot
 * @property {Series[]} series The first is drawn on top. One without a label has no legend entry.
 * @property {Axis} x
 * @property {Axis} y
 * @property {string[]} [labels] For a category axis.
 * @property {boolean} [wholeColumn] Whether the tooltip lists every series at the pointer's x.
 * @property {(item: Hovered) => string} title
 * @property {(item: Hovered) => string} describe
 * @property {(index: number) => void} [onPick]
 */

/** @type {Set<Figure>} */
const figures = new Set();

export class Figure {
  #canvas;
  #plot;
  /** @type {Chart<'line' | 'bar', Series['data']> | undefined} */
  #chart;

  /**
   * It is drawn by the next `drawFigures`, once it is on the page.
   * @param {string} description For screen readers.
   * @param {() => Plot} plot Called for each drawing, so that it sees the present data and theme.
   */
  constructor(description, plot) {
    this.#canvas = element('canvas', { role: 'img', 'aria-label': description });
    this.#plot = plot;
    this.element = element('div', { class: 'figure' }, this.#canvas);
    figures.add(this);
  }

  draw() {
    if (!this.element.isConnected) return;
    Chart.defaults.color = color('muted');
    Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
    const plot = this.#plot();
    const data = { labels: plot.labels, datasets: plot.series };
    if (this.#chart) {
      Object.assign(this.#chart, { data, options: chartOptions(plot) });
      this.#chart.update();
    } else {
      this.#chart = new Chart(this.#canvas, { type: 'line', data, options: chartOptions(plot) });
    }
  }

  destroy() {
    this.#chart?.destroy();
    figures.delete(this);
  }
}

/** Draws the figures that are on the page, and frees those that have left it. */
export function drawFigures() {
  for (const figure of figures) {
    if (figure.element.isConnected) figure.draw();
    else figure.destroy();
  }
}

/**
 * @param {Plot} plot
 * @returns {ChartOptions<'line' | 'bar'>}
 */
function chartOptions(plot) {
  return {
    animation: false,
    maintainAspectRatio: false,
    locale: 'en-US',
    interaction: { mode: plot.wholeColumn ? 'index' : 'nearest', intersect: false },
    scales: { x: plot.x, y: plot.y },
    onClick: (_, [picked]) => picked && plot.onPick?.(picked.index),
    plugins: {
      legend: {
        align: 'start',
        labels: {
          color: color('ink'),
          boxWidth: plot.series.some((series) => series.type === 'bar') ? 14 : 26,
          boxHeight: plot.series.some((series) => series.type === 'bar') ? 10 : 1,
          filter: (entry) => Boolean(entry.text),
        },
      },
      tooltip: {
        callbacks: { title: ([item]) => (item ? plot.title(item) : ''), label: plot.describe },
      },
    },
  };
}

/**
 * @param {string} title With its unit.
 * @param {Record<string, unknown>} settings Chart.js's, over ours.
 * @returns {Axis}
 */
export function axis(title, settings = {}) {
  return {
    type: 'linear',
    title: { display: true, text: title },
    grid: { color: color('grid'), borderColor: color('line') },
    ticks: { maxTicksLimit: 7, maxRotation: 0, includeBounds: false },
    ...settings,
  };
}

/**
 * @param {string} title
 * @param {Record<string, unknown>} settings
 */
export function categoryAxis(title, settings = {}) {
  return axis(title, {
    type: 'category',
    offset: true,
    grid: { display: false, borderColor: color('line') },
    ticks: { maxRotation: 0, autoSkipPadding: 12 },
    ...settings,
  });
}

/**
 * Ticks at round values only; Chart.js would crowd nine into each decade.
 * @param {string} title
 * @param {number} min Positive.
 * @param {number} max
 */
export function logAxis(title, min, max) {
  const first = Math.floor(Math.log10(min));
  const decades = Math.ceil(Math.log10(max)) - first;
  const stride = Math.max(1, Math.ceil(decades / 7));
  const multiples = max / min < 100 ? [1, 2, 5] : [1];
  /** @type {{ value: number }[]} */
  const ticks = [];
  for (let decade = 0; decade <= decades; decade += stride) {
    ticks.push(...multiples.map((times) => ({ value: Number(`${times}e${first + decade}`) })));
  }
  return axis(title, {
    type: 'logarithmic',
    min,
    max,
    ticks: { maxRotation: 0, callback: (/** @type {number} */ value) => significant(value) },
    afterBuildTicks: (/** @type {{ ticks: unknown }} */ scale) => {
      scale.ticks = ticks.filter(({ value }) => value >= min && value <= max);
    },
  });
}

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

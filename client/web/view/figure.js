// A Chart.js chart with its legend, redrawn from a description whenever data or theme change.

/** @import { ChartDataset, ChartOptions, TooltipItem } from 'chart.js' */
import Chart from 'chart.js/auto';
import { element } from './dom.js';
import { Legend } from './legend.js';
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
 * @property {boolean} [sideways] Whether the categories run down the y axis.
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
  #legend = new Legend(() => this.draw());
  /** @type {Chart<'line' | 'bar', Series['data']> | undefined} */
  #chart;

  /**
   * It is drawn by the next `drawFigures`, once it is on the page.
   * @param {string} description For screen readers.
   * @param {() => Plot} plot Called for each drawing, so that it sees the present data and theme.
   * @param {number} height In pixels, without the legend.
   */
  constructor(description, plot, height = 260) {
    this.#canvas = element('canvas', { role: 'img', 'aria-label': description });
    this.#plot = plot;
    const frame = element('div', { class: 'frame' }, this.#canvas);
    frame.style.minHeight = `${height}px`;
    this.element = element('div', { class: 'figure' }, this.#legend.element, frame);
    figures.add(this);
  }

  draw() {
    if (!this.element.isConnected) return;
    Chart.defaults.color = color('muted');
    Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
    const plot = this.#plot();
    this.#legend.show(plot.series);
    const datasets = plot.series.filter((series) => !this.#legend.hides(series));
    const data = { labels: plot.labels, datasets };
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
    indexAxis: plot.sideways ? 'y' : 'x',
    interaction: plot.wholeColumn
      ? { mode: 'index', intersect: false, axis: plot.sideways ? 'y' : 'x' }
      : { mode: 'nearest', intersect: false },
    scales: { x: plot.x, y: plot.y },
    onClick: (_, [picked]) => picked && plot.onPick?.(picked.index),
    plugins: {
      legend: { display: false },
      tooltip: {
        callbacks: { title: ([item]) => (item ? plot.title(item) : ''), label: plot.describe },
      },
    },
  };
}

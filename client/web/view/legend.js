// A figure's legend. Chart.js's own cannot show a dash or a dot, nor be used from a keyboard.

/** @import { Series } from './figure.js' */
import { button, element, fill, svg } from './dom.js';

/** @param {Series} series */
function swatch(series) {
  const ink = series.backgroundColor;
  const drawing = (/** @type {number} */ width, /** @type {Node} */ shape) =>
    fill(svg('svg', { width, height: 12, 'aria-hidden': true }), shape);
  const stroke = (/** @type {string} */ d, dash = '') =>
    svg('path', { d, stroke: ink, 'stroke-width': 2.5, 'stroke-dasharray': dash });
  if (series.type !== 'line') {
    return drawing(12, svg('rect', { width: 12, height: 12, rx: 2, fill: ink }));
  }
  if (!('showLine' in series)) {
    return drawing(26, stroke('M0 6H26', 'borderDash' in series ? String(series.borderDash) : ''));
  }
  if (series.pointStyle === 'crossRot') return drawing(12, stroke('M1 1L11 11M1 11L11 1'));
  return drawing(12, svg('circle', { cx: 6, cy: 6, r: 4, fill: ink }));
}

export class Legend {
  element = element('div', { class: 'legend' });
  /** @type {Set<string>} */
  #hiddenLabels = new Set();
  #shown = '';
  #onToggle;

  /** @param {() => void} onToggle */
  constructor(onToggle) {
    this.#onToggle = onToggle;
  }

  /** @param {Series} series */
  hides(series) {
    return this.#hiddenLabels.has(series.label ?? '');
  }

  /**
   * Series of one label and colour share an entry.
   * @param {Series[]} all
   */
  show(all) {
    const labelled = all.filter((series) => series.label);
    const entries = new Map(labelled.map((one) => [`${one.backgroundColor} ${one.label}`, one]));
    // A live figure is redrawn often, and a new button would lose a click or the focus.
    const shown = JSON.stringify([...entries.keys()]);
    if (shown === this.#shown) return;
    this.#shown = shown;
    fill(this.element, ...[...entries.values()].map((series) => this.#entry(series)));
  }

  /** @param {Series} series */
  #entry(series) {
    const label = series.label ?? '';
    const toggle = () => {
      if (!this.#hiddenLabels.delete(label)) this.#hiddenLabels.add(label);
      entry.setAttribute('aria-pressed', String(!this.hides(series)));
      this.#onToggle();
    };
    const entry = button('', toggle, { 'aria-pressed': String(!this.hides(series)) });
    return fill(entry, swatch(series), element('bdi', {}, label));
  }
}

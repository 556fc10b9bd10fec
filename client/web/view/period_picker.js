// Chooses the period that the unit and grid cards show.

import { button, element, fill } from './dom.js';
import { fixed } from './format.js';

/**
 * @param {number[]} demandMw
 * @param {(period: number) => void} onChange
 */
export function periodPicker(demandMw, onChange) {
  const slider = element('input', {
    type: 'range',
    min: '1',
    max: String(demandMw.length),
    'aria-label': 'Period',
  });
  const label = element('output');
  const current = () => slider.valueAsNumber - 1;
  const earlier = button('‹', () => pick(current() - 1), { 'aria-label': 'Earlier period' });
  const later = button('›', () => pick(current() + 1), { 'aria-label': 'Later period' });

  /** @param {number} period */
  function pick(period) {
    slider.valueAsNumber = period + 1;
    earlier.disabled = period === 0;
    later.disabled = period === demandMw.length - 1;
    const title = element('b', {}, `Period ${period + 1} of ${demandMw.length}`);
    fill(label, title, ` ${fixed(demandMw[period], 1)} MW of demand`);
    onChange(period);
  }

  slider.addEventListener('input', () => pick(current()));
  return {
    element: element('div', { class: 'period-picker' }, label, earlier, slider, later),
    pick,
  };
}

// Chooses the period that the unit and grid cards show.

/** @import { Solved } from './types.js' */
import { button, element, fill } from './dom.js';
import { fixed } from './format.js';
import { sum } from './numbers.js';
import { SHORTAGES } from './summary.js';

/**
 * A period's own figures, as far as they apply.
 * @param {Solved} solved
 * @param {number} period
 */
function periodFacts({ problem, result }, period) {
  const figures = result.periods.at(period);
  const requiredMw = problem?.demand?.reserve_mw.at(period);
  const held = figures ? `, ${fixed(sum(figures.reserve_mw), 1)} MW held` : '';
  const facts = [
    figures?.loss_mw && `losses ${fixed(figures.loss_mw)} MW`,
    figures?.price !== undefined &&
      `price ${fixed(figures.price)} $/MWh${figures.price_not_unique ? ', not unique' : ''}`,
    figures?.convex_hull && `convex hull price ${fixed(figures.convex_hull.price)} $/MWh`,
    requiredMw !== undefined && `reserve ${fixed(requiredMw, 1)} MW required${held}`,
  ];
  const shortages = SHORTAGES.filter(([, field]) => figures?.[field]).map(
    ([label, field]) => `${label.toLowerCase()} ${fixed(figures?.[field])} MW`,
  );
  return [
    ...facts.flatMap((fact) => (fact ? element('span', {}, fact) : [])),
    ...shortages.map((shortage) => element('span', { class: 'alarm' }, shortage)),
  ];
}

/**
 * @param {Solved} solved
 * @param {number[]} demandMw
 * @param {(period: number) => void} onChange
 */
export function periodPicker(solved, demandMw, onChange) {
  const slider = element('input', {
    type: 'range',
    min: '1',
    max: String(demandMw.length),
    'aria-label': 'Period',
  });
  const label = element('output', { class: 'facts' });
  const current = () => slider.valueAsNumber - 1;
  const earlier = button('‹', () => pick(current() - 1), { 'aria-label': 'Earlier period' });
  const later = button('›', () => pick(current() + 1), { 'aria-label': 'Later period' });

  /** @param {number} period */
  function pick(period) {
    slider.valueAsNumber = period + 1;
    earlier.disabled = period === 0;
    later.disabled = period === demandMw.length - 1;
    const title = element('b', {}, `Period ${period + 1} of ${demandMw.length}`);
    const demand = element('span', {}, `demand ${fixed(demandMw[period], 1)} MW`);
    const time = (solved.problem?.demand?.period_labels ?? solved.result.period_labels).at(period);
    fill(
      label,
      title,
      Boolean(time) && element('bdi', {}, time),
      demand,
      ...periodFacts(solved, period),
    );
    onChange(period);
  }

  slider.addEventListener('input', () => pick(current()));
  return {
    element: element('div', { class: 'period-picker' }, label, earlier, slider, later),
    pick,
  };
}

// A finished solve, as both the report and the monitor show it: the cards that apply, in order.

/** @import { Curve } from './curve.js' */
/** @import { Solved } from './types.js' */
import { convergenceCard } from './convergence.js';
import { element } from './dom.js';
import { costUnit, demandMw } from './fleet.js';
import { gridCards } from './grid.js';
import { pricesCard, scheduleCard } from './horizon.js';
import { capabilityCard, causesCard } from './infeasible.js';
import { greatest } from './numbers.js';
import { periodPicker } from './period_picker.js';
import { callout, resultTiles, shortageTiles } from './summary.js';
import { trialsCard } from './trials.js';
import { unitsCard } from './units.js';

/**
 * The cards about one period, opened on the first at fault or else on the peak.
 * @param {Solved} solved
 */
function periodDetails(solved) {
  const { problem, result } = solved;
  const demand = problem ? demandMw(problem) : result.periods.map((period) => period.demand_mw);
  if (!demand.length) return undefined;
  const cards = [...gridCards(solved), unitsCard(solved)];
  const picker = periodPicker(demand, (period) => cards.forEach((card) => card.showPeriod(period)));
  const faulty = result.infeasibility.find((cause) => cause.period > 0);
  picker.pick(faulty ? faulty.period - 1 : demand.indexOf(greatest(demand)));
  const parts = [demand.length > 1 && picker.element, ...cards.map((card) => card.element)];
  return { element: element('div', { class: 'stack' }, ...parts), pick: picker.pick };
}

/**
 * @param {Solved} solved
 * @param {Curve} curve The progress before the result.
 */
export function resultView(solved, curve) {
  const { problem, result } = solved;
  const { periods, explanation } = result;
  const details = periodDetails(solved);
  const pick = (/** @type {number} */ period) => {
    details?.pick(period);
    details?.element.scrollIntoView({ behavior: 'smooth' });
  };
  const scheduled = periods.length > 0;
  const progressed = curve.moments.length > 1 && result.status !== 'STATUS_INFEASIBLE';
  const saysMore = explanation !== result.infeasibility.map((cause) => cause.text).join(' ');
  curve.finish(result);
  const solve = { isSearch: result.trials !== undefined, costUnit: costUnit(problem) };

  return element(
    'div',
    { class: 'stack', id: 'result' },
    saysMore && callout(explanation, scheduled ? 'fair' : 'bad'),
    scheduled && resultTiles(solved),
    shortageTiles(solved),
    causesCard(result),
    !scheduled && problem && capabilityCard(problem, result, pick),
    progressed && convergenceCard(curve, solve).element,
    trialsCard(solved),
    periods.length > 1 && scheduleCard(solved, pick),
    periods.length > 1 && pricesCard(solved, pick),
    details?.element,
  );
}

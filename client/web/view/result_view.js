// A finished solve, as both the report and the monitor show it: the cards that apply, in order.

/** @import { Curve } from './curve.js' */
/** @import { Solved } from './types.js' */
import { planCard, settlementCard } from './commitment.js';
import { congestionCard } from './congestion.js';
import { constraintsCard, pollutantsCard } from './constraints.js';
import { convergenceCard, gapNarrowed } from './convergence.js';
import { element } from './dom.js';
import { costUnit, demandMw } from './fleet.js';
import { gridCards } from './grid.js';
import { pricesCard, scheduleCard } from './horizon.js';
import { capabilityCard, causesCard, faultyLinesCard } from './infeasible.js';
import { greatest } from './numbers.js';
import { periodPicker } from './period_picker.js';
import { reserveCards, reservePricesCard } from './reserves.js';
import { storageCards, storageLevelsCard } from './storage.js';
import { callout, costPartsCard, resultTiles, shortageTiles, warningList } from './summary.js';
import { trialsCard } from './trials.js';
import { unitsCard } from './units.js';

/**
 * The cards about one period, opened on the first at fault or short, or else on the peak.
 * @param {Solved} solved
 */
function periodDetails(solved) {
  const { problem, result } = solved;
  const demand = problem ? demandMw(problem) : result.periods.map((period) => period.demand_mw);
  if (!demand.length) return undefined;
  const cards = [
    ...gridCards(solved),
    ...storageCards(solved),
    ...reserveCards(solved),
    unitsCard(solved),
  ];
  const picker = periodPicker(solved, demand, (period) => {
    for (const card of cards) card.showPeriod(period);
  });
  const faulty = result.infeasibility.find((cause) => cause.period > 0);
  const shedding = result.periods.findIndex(
    (period) => period.unserved_mw + period.overload_mw > 0,
  );
  if (faulty) picker.pick(faulty.period - 1);
  else picker.pick(shedding >= 0 ? shedding : demand.indexOf(greatest(demand)));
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
  const saysMore = explanation !== result.infeasibility.map((cause) => cause.text).join(' ');
  curve.finish(result);
  const solve = { isSearch: result.trials !== undefined, costUnit: costUnit(problem) };
  const progressed = scheduled && (solve.isSearch || gapNarrowed(curve));
  const convergence = progressed && convergenceCard(curve, solve).element;

  return element(
    'div',
    { class: 'stack', id: 'result' },
    saysMore && callout(explanation, scheduled && !result.shortage_cost ? 'fair' : 'bad'),
    scheduled && resultTiles(solved),
    shortageTiles(solved),
    warningList(result),
    causesCard(result),
    faultyLinesCard(solved),
    !scheduled && problem && capabilityCard(problem, result, pick),
    periods.length === 1 && convergence,
    trialsCard(solved),
    periods.length > 1 && scheduleCard(solved, pick),
    planCard(solved),
    periods.length > 1 && storageLevelsCard(solved, pick),
    periods.length > 1 && pricesCard(solved, pick),
    periods.length > 1 && reservePricesCard(solved, pick),
    periods.length > 1 && congestionCard(solved),
    constraintsCard(solved),
    pollutantsCard(solved),
    costPartsCard(solved),
    settlementCard(solved),
    periods.length > 1 && convergence,
    details?.element,
  );
}

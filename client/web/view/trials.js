// The spread of a search's trials.

/** @import { Solved, TrialSummary } from './types.js' */
import { axis } from './axes.js';
import { card } from './dom.js';
import { Figure } from './figure.js';
import { costUnit } from './fleet.js';
import { count, duration, fixed } from './format.js';
import { boundLine, dots } from './series.js';
import { callout, tile, tiles } from './summary.js';
import { color } from './theme.js';

/**
 * The trials that found a schedule, cheapest first.
 * @param {TrialSummary | undefined} summary
 */
export function rankedTrials(summary) {
  return (summary?.each ?? [])
    .flatMap(({ trial, cost }) => (cost === undefined ? [] : { trial, cost }))
    .sort((a, b) => a.cost - b.cost);
}

/** @param {Solved} solved */
export function trialsCard({ problem, result: { trials: summary, lower_bound: bound } }) {
  if (!summary?.feasible) return false;
  const cut = summary.each.filter((trial) => trial.cut_short).length;
  const notBegun = Math.max(0, summary.requested - summary.each.length);
  const polished = summary.polished_best !== undefined;
  if (summary.each.length + notBegun < 2 && !polished) return false;
  const unit = costUnit(problem);
  const ranked = rankedTrials(summary);
  const costs = ranked.map(({ cost }, rank) => ({ x: rank + 1, y: cost }));
  const ends = [0.5, ranked.length + 0.5];
  const boundPoints = bound === undefined ? [] : ends.map((x) => ({ x, y: bound }));

  const figure = new Figure('The cost of each trial, cheapest first', () => ({
    series: [
      dots('Final cost of a trial', costs, color('cost')),
      ...(boundPoints.length ? [boundLine('Lower bound', boundPoints)] : []),
    ],
    x: axis('Trials, cheapest first', {
      min: ends[0],
      max: ends[1],
      ticks: { precision: 0, includeBounds: false },
    }),
    y: axis(`Cost (${unit})`, { grace: '5%' }),
    title: (item) =>
      item.dataset.data === costs ? `Trial ${ranked[item.dataIndex].trial}` : 'Lower bound',
    describe: (item) => `${fixed(item.parsed.y)} ${unit}`,
  }));

  return card(
    'trials',
    'Spread of trials',
    cut + notBegun > 0 &&
      callout(
        `Of ${count(summary.requested, 'trial')}, ${cut} cut short and ${notBegun} not begun.`,
        'warn',
      ),
    tiles(
      tile('Best', fixed(summary.best), { unit }),
      tile('Mean', fixed(summary.mean), { unit }),
      tile('Worst', fixed(summary.worst), { unit }),
      tile('Standard deviation', fixed(summary.stddev), { unit }),
      tile('Feasible', `${fixed(summary.feasible, 0)} of ${fixed(summary.each.length, 0)}`),
      polished && tile('Polished best', fixed(summary.polished_best), { unit }),
      polished && tile('Polished mean', fixed(summary.polished_mean), { unit }),
      tile('Mean time', duration(summary.mean_seconds)),
    ),
    figure.element,
  );
}

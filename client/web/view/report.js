// The entry of a report, whose data is in the page.

/** @import { ReportData } from './types.js' */
import { comparisonView } from './comparison.js';
import { Curve } from './curve.js';
import { element } from './dom.js';
import { drawFigures } from './figure.js';
import { resultView } from './result_view.js';
import { heading, methodFacts, problemFacts, problemTitle, statusBadge } from './summary.js';
import { topBar } from './top_bar.js';

/** @param {ReportData} data */
function contents(data) {
  const { problem } = data;
  const facts = problemFacts(problem);
  if ('comparison' in data) {
    const { comparison } = data;
    facts.push(`seed ${comparison.seed}`);
    return [heading(problem.name, facts), comparisonView(problem, comparison)];
  }
  const curve = new Curve();
  for (const progress of data.curve) curve.add(progress);
  facts.push(...methodFacts(data.result));
  return [heading(problem.name, facts, statusBadge(data.result.status)), resultView(data, curve)];
}

/** @type {ReportData} */
const data = JSON.parse(document.getElementById('data')?.textContent ?? '');
const purpose = 'comparison' in data ? 'comparison of optimizers' : 'dispatch report';
document.title = `${problemTitle(data.problem.name)} · Merit ${purpose}`;
document.body.append(topBar(purpose));
document.body.append(element('main', { class: 'stack report' }, ...contents(data)));
drawFigures();

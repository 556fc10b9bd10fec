// The entry of a report, whose data is in the page.

/** @import { ReportData } from './types.js' */
import { comparisonView } from './comparison.js';
import { Curve } from './curve.js';
import { element } from './dom.js';
import { drawFigures } from './figure.js';
import { resultView } from './result_view.js';
import { heading, methodFacts, problemFacts, problemTitle, resultBadge } from './summary.js';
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
  return [heading(problem.name, facts, resultBadge(data.result)), resultView(data, curve)];
}

/** @param {ReportData} data */
function show(data) {
  const purpose = 'comparison' in data ? 'comparison of optimizers' : 'dispatch report';
  document.title = `${problemTitle(data.problem.name)} · Merit ${purpose}`;
  document.body.append(topBar(purpose));
  document.body.append(element('main', { class: 'stack report' }, ...contents(data)));
  drawFigures();
}

/**
 * @param {string} base64
 * @returns {Promise<ReportData>}
 */
function inflate(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length).map((_, place) => text.charCodeAt(place));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('deflate'));
  return new Response(stream).json();
}

/** @type {ReportData | { deflated: string }} */
const stored = JSON.parse(document.getElementById('data')?.textContent ?? '');
if ('deflated' in stored) inflate(stored.deflated).then(show);
else show(stored);

// The entry of the monitor. It polls the replicas' jobs and shows the one that the address's
// fragment names; without a fragment it follows the newest.

/** @import { Child } from './dom.js' */
/** @import { PlacedJob, Replica } from './types.js' */
import { element, fill, note } from './dom.js';
import { drawFigures } from './figure.js';
import { JobList, allJobs, isActive } from './job_list.js';
import { JobView } from './job_view.js';
import { listReplicas } from './monitor_api.js';
import { badge, callout } from './summary.js';
import { topBar } from './top_bar.js';

const POLL_MILLISECONDS = 1000;
const MONITOR_GONE = 'merit monitor does not answer. Is it still running?';

/** @type {Replica[] | undefined} Nothing while the monitor does not answer. */
let replicas = [];
/** @type {JobView | undefined} */
let view;

const list = new JobList();
const follow = element('input', { type: 'checkbox', id: 'follow' });
const connections = element('div', { id: 'replicas' });
const outages = element('div', { class: 'stack', id: 'outages' });
const stage = element('div');

const pinnedId = () => location.hash.slice(1);

/**
 * When following, a job in progress keeps its place, so that the cancel button never changes hands.
 * @param {PlacedJob[]} jobs
 */
function chooseJob(jobs) {
  if (pinnedId()) return jobs.find((job) => encodeURIComponent(job.job_id) === pinnedId());
  const shown = jobs.find((job) => job.job_id === view?.jobId);
  return view?.holdsItsPlace || (shown && isActive(shown)) ? shown : jobs.at(0);
}

/** Whoever touches a job means to stay with it. */
function pin() {
  if (!view || pinnedId()) return;
  history.replaceState(null, '', `#${encodeURIComponent(view.jobId)}`);
  follow.checked = false;
}

/** @param {JobView | undefined} next */
function replaceView(next) {
  // A followed job gives way unasked, and the page should not jump while the next one loads.
  stage.style.minHeight = pinnedId() || !window.scrollY ? '' : `${stage.offsetHeight}px`;
  view?.pause();
  view = next;
  const content = view?.element ?? emptyStage();
  // Putting the same text back would undo the reader's selection of the command.
  if (view || stage.textContent !== content.textContent) fill(stage, content);
  drawFigures();
}

function emptyStage() {
  const empty = (/** @type {string} */ title, /** @type {Child[]} */ ...parts) =>
    element('div', { class: 'empty' }, element('h1', {}, title), ...parts);
  const answering = replicas?.find(({ up }) => up);
  if (!answering) return empty('No contact', note('Jobs appear here once a server answers.'));
  if (pinnedId())
    return empty('No such job', note('No replica that answers lists the job in this address.'));
  return empty(
    'No jobs yet',
    note('Solves sent to the server appear here as they come. To see one, run:'),
    element('code', {}, `merit solve ded-10 --time-limit 30s --server ${answering.address}`),
  );
}

/**
 * gRPC tells of a failed connection at length, with the cause last.
 * @param {Replica} replica
 */
function outageText({ address, error }) {
  const cause = error.replace(`${address}: `, '').replace(/^.*last error: .*: /, '');
  return `Cannot list the jobs of ${address}: ${cause}`;
}

function showConnections() {
  const known = replicas ?? [];
  const pill = (/** @type {Replica} */ { address, up }) =>
    badge(`${address} ${up ? 'up' : 'down'}`, up ? 'good' : 'bad');
  fill(connections, ...known.map(pill));
  const down = known.filter(({ up }) => !up).map(outageText);
  fill(outages, ...(replicas ? down : [MONITOR_GONE]).map((text) => callout(text, 'bad')));
}

function render() {
  const jobs = allJobs(replicas ?? []);
  const job = chooseJob(jobs);
  const viewIsWanted = view && (!pinnedId() || pinnedId() === encodeURIComponent(view.jobId));
  if (job) {
    if (job.job_id !== view?.jobId) replaceView(new JobView(job));
    view?.update(job);
  } else if (view && viewIsWanted) {
    if (!replicas) view.pause();
    if (replicas?.[view.replica]?.up) view.markUnlisted();
    else view.markUnreachable();
  } else {
    replaceView(undefined);
  }
  follow.checked = !pinnedId();
  list.show(jobs, view?.jobId);
  showConnections();
}

async function poll() {
  try {
    // Browsers allow six connections to a host, so tabs out of sight give theirs up.
    if (document.hidden) return view?.pause();
    replicas = await listReplicas();
    render();
  } finally {
    setTimeout(poll, POLL_MILLISECONDS);
  }
}

follow.addEventListener('change', () => {
  location.hash = follow.checked ? '' : encodeURIComponent(view?.jobId ?? '');
  follow.checked = !pinnedId();
});
window.addEventListener('hashchange', render);
for (const touch of ['pointerdown', 'click', 'input']) stage.addEventListener(touch, pin, true);

const sideHead = element(
  'div',
  { class: 'side-head' },
  element('h2', {}, 'Jobs'),
  element('label', {}, follow, ' Follow the newest'),
);
document.title = 'Merit monitor';
document.body.append(
  topBar('monitor', connections),
  element(
    'div',
    { class: 'monitor' },
    element('main', { class: 'stack' }, outages, stage),
    element('aside', {}, sideHead, list.element),
  ),
);
poll();

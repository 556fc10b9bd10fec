// The monitor's list of jobs.

/** @import { Job, PlacedJob, Replica } from './types.js' */
import { element, fill, note, userName } from './dom.js';
import { clockTime, count, duration, fixed, flagSpelling, percent } from './format.js';
import { relativeGap } from './numbers.js';
import { badge, problemTitle, statusBadge } from './summary.js';

const MAX_LISTED = 100;

/** @param {Job} job */
export const isActive = (job) => ['JOB_STATE_QUEUED', 'JOB_STATE_RUNNING'].includes(job.state);

/** @param {Job} job */
export const algorithmOf = (job) => flagSpelling(job.algorithm, 'ALGORITHM_');

/** @param {Job} job */
export const submitTime = (job) => new Date(job.submit_time ?? 0);

/** @param {Job} job */
export function jobBadge(job) {
  if (job.state === 'JOB_STATE_QUEUED') return badge('Queued', 'idle');
  if (job.state === 'JOB_STATE_RUNNING') return badge('Running', 'busy');
  if (job.state === 'JOB_STATE_FAILED') return badge('Failed', 'bad');
  return statusBadge(job);
}

/**
 * The jobs of all replicas: running, then queued, then ended, and the newest first within each.
 * @param {Replica[]} replicas
 * @returns {PlacedJob[]}
 */
export function allJobs(replicas) {
  const jobs = replicas.flatMap(({ address, jobs }, replica) =>
    jobs.map((job) => ({ ...job, replica, address })),
  );
  // Two addresses may lead to one server.
  const distinct = new Map(jobs.map((job) => [job.job_id, job]));
  const urgency = (/** @type {Job} */ job) =>
    Number(isActive(job)) + Number(job.state === 'JOB_STATE_RUNNING');
  return [...distinct.values()].sort(
    (a, b) => urgency(b) - urgency(a) || submitTime(b).getTime() - submitTime(a).getTime(),
  );
}

/** @param {PlacedJob} job */
function entryLines(job) {
  const gap = relativeGap(job.best_cost, job.lower_bound);
  const size = `${count(job.units, 'unit')}${job.periods > 1 ? ` × ${fixed(job.periods, 0)}` : ''}`;
  const standing = [
    job.state !== 'JOB_STATE_QUEUED' && duration(job.elapsed_seconds),
    gap !== undefined && job.status !== 'STATUS_OPTIMAL' && `gap ${percent(gap)}`,
    job.stop_reason === 'STOP_REASON_CANCELLED' && 'cancelled',
    job.warnings > 0 && count(job.warnings, 'warning'),
  ];
  const row = (/** @type {(Node | string)[]} */ ...parts) =>
    element('span', { class: 'row' }, ...parts.map((part) => element('span', {}, part)));
  return [
    row(userName(problemTitle(job.problem_name)), jobBadge(job)),
    row(`${algorithmOf(job)} · ${size}`, clockTime(submitTime(job))),
    row(userName(job.client), standing.filter(Boolean).join(' · ')),
  ];
}

export class JobList {
  /** @type {PlacedJob[]} */
  #jobs = [];
  /** @type {string | undefined} */
  #chosenId;
  /** @type {Map<string, { link: HTMLElement, shown: string }>} By job id. */
  #entries = new Map();
  #list = element('nav', { class: 'jobs', 'aria-label': 'Jobs' });
  #search = element('input', { type: 'search', placeholder: 'Search', 'aria-label': 'Search' });
  #tally = note();

  constructor() {
    this.#search.addEventListener('input', () => this.show(this.#jobs, this.#chosenId));
    this.element = element('div', { class: 'job-list' }, this.#search, this.#tally, this.#list);
  }

  /**
   * Entries are kept and moved only when they must be, so that focus and clicks survive a refresh.
   * @param {PlacedJob[]} jobs
   * @param {string | undefined} chosenId
   */
  show(jobs, chosenId) {
    [this.#jobs, this.#chosenId] = [jobs, chosenId];
    const wanted = this.#search.value.trim().toLowerCase();
    const matching = jobs.filter((job) =>
      [job.problem_name, job.client, job.job_id, job.address, algorithmOf(job)].some((text) =>
        text.toLowerCase().includes(wanted),
      ),
    );
    const listed = matching.slice(0, MAX_LISTED);
    const entries = new Map(listed.map((job) => [job.job_id, this.#entry(job)]));
    for (const [id, { link }] of this.#entries) if (!entries.has(id)) link.remove();
    this.#entries = entries;
    [...entries].forEach(([id, { link }], place) => {
      link.setAttribute('aria-current', String(id === chosenId));
      const there = this.#list.children.item(place);
      if (there !== link) this.#list.insertBefore(link, there);
    });

    const running = jobs.filter((job) => job.state === 'JOB_STATE_RUNNING').length;
    const active = jobs.filter(isActive).length;
    fill(
      this.#tally,
      `${running} running · ${active - running} queued · ${fixed(jobs.length - active, 0)} ended`,
      listed.length < jobs.length && ` · ${listed.length} shown`,
    );
  }

  /** @param {PlacedJob} job */
  #entry(job) {
    const known = this.#entries.get(job.job_id);
    const link = known?.link ?? element('a', { href: `#${encodeURIComponent(job.job_id)}` });
    const shown = JSON.stringify(job);
    if (known?.shown !== shown) fill(link, ...entryLines(job));
    return { link, shown };
  }
}

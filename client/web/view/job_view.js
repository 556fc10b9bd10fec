// The monitor's chosen job: live while it runs, and then its result.

/** @import { Failure, PlacedJob, Problem, Result } from './types.js' */
import { convergenceCard } from './convergence.js';
import { Curve } from './curve.js';
import { button, element, fill } from './dom.js';
import { drawFigures } from './figure.js';
import { costUnit } from './fleet.js';
import { clockTime, count, duration, fixed, percent } from './format.js';
import { algorithmOf, isActive, jobBadge, submitTime } from './job_list.js';
import { cancelJob, watchJob } from './monitor_api.js';
import { least, relativeGap } from './numbers.js';
import { resultView } from './result_view.js';
import { badge, callout, heading, resultBadge, tile, tiles } from './summary.js';

const REDRAW_MILLISECONDS = 200;
// A job that was seen running stays this long after it ends, so that its result can be read, and
// a click meant for it cannot cancel the next.
const LINGER_MILLISECONDS = 5000;
// A server sends a heartbeat every 5 s.
const SILENCE_MILLISECONDS = 7000;

export class JobView {
  #job;
  /** @type {Problem | undefined} */
  #problem;
  #curve = new Curve();
  /** @type {ReturnType<typeof convergenceCard> | undefined} */
  #convergence;
  /** @type {{ close: () => void } | undefined} */
  #stream;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #redraw;
  /** Whether there is nothing more to learn of the job. */
  #ended = false;
  /** When the job's stream last brought something, by `performance.now`. */
  #heardAt = -Infinity;
  /** When the job was last known to be queued or running. */
  #activeAt = -Infinity;
  /** Whether the notice says that the replica does not answer. */
  #outOfTouch = false;

  #state = element('span', { id: 'state', role: 'status' });
  #cancel = button('Cancel job', () => this.#requestCancel(), { id: 'cancel', class: 'danger' });
  #notice = element('div', { class: 'stack', role: 'alert' });
  #tiles = element('div');
  #body = element('div', { class: 'stack' });

  /** @param {PlacedJob} job */
  constructor(job) {
    this.#job = job;
    const facts = [
      count(job.units, 'unit'),
      count(job.periods, 'period'),
      algorithmOf(job),
      `from ${job.client} at ${clockTime(submitTime(job))}`,
      `on ${job.address}`,
      `job ${job.job_id}`,
    ];
    const head = heading(job.problem_name, facts, this.#state, this.#cancel);
    this.element = element('div', { class: 'stack' }, head, this.#notice, this.#body);
  }

  get jobId() {
    return this.#job.job_id;
  }

  get replica() {
    return this.#job.replica;
  }

  /** Whether it is too soon to put a newer job in this one's place. */
  get holdsItsPlace() {
    return performance.now() - this.#activeAt < LINGER_MILLISECONDS;
  }

  /**
   * Takes the latest listing, and watches the job if that has not begun or was cut off.
   * @param {PlacedJob} job
   */
  update(job) {
    if (this.#ended) return;
    this.#job = job;
    if (isActive(job)) this.#activeAt = performance.now();
    if (this.#outOfTouch) fill(this.#notice);
    this.#outOfTouch = false;
    fill(this.#state, jobBadge(job));
    this.#cancel.hidden = !isActive(job);
    this.#drawSoon();
    this.#stream ??= watchJob(job, {
      accepted: ({ problem }) => this.#start(problem),
      progress: (progress) => {
        this.#heardAt = performance.now();
        this.#curve.add(progress);
        this.#drawSoon();
      },
      result: (result) => this.#finish(result),
      failure: (failure) => this.#fail(failure),
    });
  }

  /** The job's replica answers, and does not list it. What was seen of it stays on the page. */
  markUnlisted() {
    if (this.#ended || this.#stream) return;
    const text = 'The server no longer knows this job: it has restarted, or dropped it as old.';
    this.#interrupt('Lost', text);
  }

  /**
   * The job's replica lists nothing. One that is shutting down refuses new calls but finishes its
   * jobs, so the stream stays open.
   */
  markUnreachable() {
    if (this.#ended) return;
    this.#outOfTouch = this.#cancel.hidden = true;
    if (this.#stream && performance.now() - this.#heardAt < SILENCE_MILLISECONDS) {
      this.#activeAt = performance.now();
      return this.#notify(
        'The server takes no new calls. This job is still being watched.',
        'warn',
      );
    }
    fill(this.#state, badge('No contact', 'bad'));
    this.#notify('These figures are no longer live. They resume when contact does.', 'bad');
  }

  /** Stops watching until the next `update`. */
  pause() {
    this.#stream?.close();
    clearTimeout(this.#redraw);
    this.#stream = this.#redraw = undefined;
  }

  /**
   * @param {string} state
   * @param {string} text
   */
  #interrupt(state, text) {
    this.pause();
    this.#cancel.hidden = true;
    fill(this.#state, badge(state, 'bad'));
    this.#notify(text, 'bad');
  }

  /**
   * @param {string} text
   * @param {string} tone
   */
  #notify(text, tone) {
    // A screen reader would read an alert out again at every poll.
    if (this.#notice.textContent !== text) fill(this.#notice, callout(text, tone));
  }

  /** @param {Problem | undefined} problem */
  #start(problem) {
    this.#heardAt = performance.now();
    this.#problem = problem;
    this.#curve = new Curve();
    const solve = { isSearch: algorithmOf(this.#job) !== 'exact', costUnit: costUnit(problem) };
    this.#convergence = convergenceCard(this.#curve, solve);
    fill(this.#notice);
    if (!isActive(this.#job)) return;
    fill(this.#body, this.#tiles, this.#convergence.element);
    this.#drawProgress();
    drawFigures();
  }

  #drawSoon() {
    this.#redraw ??= setTimeout(() => {
      this.#redraw = undefined;
      this.#drawProgress();
    }, REDRAW_MILLISECONDS);
  }

  #drawProgress() {
    this.#curve.runSeconds = this.#job.elapsed_seconds;
    const { bound, seconds } = this.#curve.latest;
    // The stream is thinned, and may have left out the best of many trials.
    const costs = [this.#curve.latest.cost, this.#job.best_cost].filter((one) => one !== undefined);
    const cost = costs.length ? least(costs) : undefined;
    const unit = costUnit(this.#problem);
    const trials = this.#curve.trialsSeen;
    const live = tiles(
      tile('Best cost', fixed(cost), { unit, remark: cost === undefined ? 'no schedule yet' : '' }),
      tile('Lower bound', fixed(bound), { unit }),
      tile('Gap', percent(relativeGap(cost, bound))),
      tile('Elapsed', duration(seconds), { remark: trials > 1 ? `trial ${fixed(trials, 0)}` : '' }),
    );
    fill(this.#tiles, live);
    this.#convergence?.draw();
  }

  /** @param {Result} result */
  #finish(result) {
    this.pause();
    this.#ended = this.#cancel.hidden = true;
    if (this.holdsItsPlace) this.#activeAt = performance.now();
    fill(this.#state, resultBadge(result));
    const text = 'The server no longer holds this problem, so limits and the grid are not shown.';
    fill(this.#notice, !this.#problem && callout(text, 'fair'));
    fill(this.#body, resultView({ problem: this.#problem, result }, this.#curve));
    drawFigures();
  }

  /** @param {Failure} failure */
  #fail({ code, message }) {
    // The stream ends before the listing says why, so only a listed failure is final.
    const failed = this.#job.state === 'JOB_STATE_FAILED';
    this.pause();
    if (code === 'UNAVAILABLE' && !failed) return this.markUnreachable();
    this.#interrupt(failed ? 'Failed' : 'No result', failed ? this.#job.error : message);
    this.#ended = !isActive(this.#job);
  }

  async #requestCancel() {
    this.#cancel.disabled = true;
    const refusal = await cancelJob(this.#job);
    if (refusal === undefined) return;
    this.#cancel.disabled = false;
    fill(this.#notice, callout(`The job was not cancelled: ${refusal}`, 'bad'));
  }
}

// The calls of monitor_routes.h.

/** @import { Failure, PlacedJob, Problem, Progress, Replica, Result } from './types.js' */

// A frozen monitor still accepts connections. These exceed its own limits on a server's answer.
const LIST_MILLISECONDS = 5000;
const CANCEL_MILLISECONDS = 15_000;

/** @param {PlacedJob} job */
const query = (job) => new URLSearchParams({ replica: String(job.replica), job: job.job_id });

/** @returns {Promise<Replica[] | undefined>} Nothing if the monitor itself does not answer. */
export async function listReplicas() {
  try {
    const response = await fetch('api/jobs', { signal: AbortSignal.timeout(LIST_MILLISECONDS) });
    return response.ok ? await response.json() : undefined;
  } catch {
    return undefined;
  }
}

/**
 * @param {PlacedJob} job
 * @returns {Promise<string | undefined>} Why it failed, if it did.
 */
export async function cancelJob(job) {
  try {
    const response = await fetch(`api/cancel?${query(job)}`, {
      method: 'POST',
      signal: AbortSignal.timeout(CANCEL_MILLISECONDS),
    });
    return response.ok ? undefined : /** @type {Failure} */ (await response.json()).message;
  } catch {
    return 'the monitor does not answer';
  }
}

/**
 * Streams a job from its start. It ends with `result` or `failure`, unless it is closed first.
 * @param {PlacedJob} job
 * @param {object} on
 * @param {(accepted: { problem?: Problem }) => void} on.accepted
 * @param {(progress: Progress) => void} on.progress
 * @param {(result: Result) => void} on.result
 * @param {(failure: Failure) => void} on.failure
 * @returns {{ close: () => void }}
 */
export function watchJob(job, on) {
  const source = new EventSource(`api/watch?${query(job)}`);
  for (const [name, handle] of Object.entries(on)) {
    source.addEventListener(name, (event) => {
      // Left open, the browser would start the stream again.
      if (name === 'result' || name === 'failure') source.close();
      handle(JSON.parse(event.data));
    });
  }
  source.addEventListener('error', () => {
    source.close();
    on.failure({ code: 'UNAVAILABLE', message: 'the monitor does not answer' });
  });
  return source;
}

"""What a stream carries, to readers that keep up and to readers that do not."""

import collections
import re
import sys

import pytest
from merit.v1 import result_pb2, service_pb2, service_pb2_grpc

from serving import (SMALL_WINDOW, Code, begin, begin_running, cancel, channel_to, jobs, metric,
                     read_to_end, refusal, request, search, study, wait_for_metric, watch)
from support.programs import ROOT, run, wait_until


def test_cost_falls_and_bound_rises_until_they_meet(meritd):
    stream, job_id = begin(meritd.stub(), request("sinha-40-10500"))
    progress, result = read_to_end(stream)
    costs = [point.best_cost for point in progress if point.HasField("best_cost")]
    bounds = [point.lower_bound for point in progress if point.HasField("lower_bound")]
    assert job_id and len(progress) > 2
    assert costs == sorted(costs, reverse=True)
    # The audit may round the last cost below the bound, which is then cut to it.
    assert bounds[-1] <= costs[-1]
    capped = [min(bound, costs[-1]) for bound in bounds]
    assert capped == sorted(capped)
    assert result.status == result_pb2.STATUS_OPTIMAL
    assert [costs[-1], bounds[-1], result.cost] == pytest.approx([121412.54] * 3, abs=0.01)


def test_the_manuals_first_client_prints_what_it_says(meritd, stubs_dir):
    program = re.search(r"```python\n(.*?)```", (ROOT / "docs" / "api.md").read_text(), re.S)[1]
    assert program.count("127.0.0.1:50051") == 1
    printed = run(sys.executable, "-c", program.replace("127.0.0.1:50051", meritd.address),
                  env={"PYTHONPATH": stubs_dir})
    assert printed == program.rpartition("# ")[2]


def test_every_iteration_of_every_trial_arrives_despite_a_burst(meritd):
    progress, result = read_to_end(meritd.stub().SolveStream(search(4000, trials=5)))
    iterations = collections.defaultdict(list)
    for point in progress:
        iterations[point.trial].append(point.iteration)
    assert iterations == {trial: list(range(1, 4001)) for trial in range(1, 6)}
    assert not any(point.skipped for point in progress)
    assert result.cost == pytest.approx(min(point.best_cost for point in progress))


def test_a_stalled_reader_does_not_hold_up_the_solve_and_is_told_what_it_missed(start_meritd):
    server = start_meritd("--stream-backlog", 1000)
    slow = service_pb2_grpc.DispatchServiceStub(channel_to(server.address, options=SMALL_WINDOW))
    stream, _ = begin(slow, search(100_000))
    wait_until(lambda: jobs(server.stub())[0].state == service_pb2.JOB_STATE_FINISHED, "the end")
    progress, result = read_to_end(stream)
    skipped = sum(point.skipped for point in progress)
    assert len(progress) < 20_000 and len(progress) + skipped == 100_000
    assert progress[-1].iteration == 100_000 and result.stop_reason == result_pb2.STOP_REASON_BUDGET
    assert metric(server, "merit_progress_skipped_total") == skipped


def test_a_seed_gives_the_same_trials_on_one_thread_and_on_the_pool(start_meritd):
    stub = start_meritd("--workers", 3).stub()
    alone, spread = [stub.Solve(search(200, trials=6, threads=n)).result for n in (1, 8)]
    assert (alone.options.threads, spread.options.threads) == (1, 3)
    assert [each.cost for each in alone.trials.each] == [each.cost for each in spread.trials.each]


def test_one_clients_trials_use_every_worker(start_meritd):
    server = start_meritd("--workers", 3)
    stream, _ = begin(server.stub(), study(trials=3))
    wait_for_metric(server, "merit_workers_busy", 3)
    stream.cancel()
    wait_for_metric(server, "merit_(?:workers|extra_threads)_busy", 0)


def test_quiet_streams_carry_heartbeats(start_meritd):
    stub = start_meritd("--workers", 1, "--heartbeat", "20ms").stub()
    running, _ = begin_running(stub)
    queued, queued_id = begin(stub, study())
    watcher = watch(stub, queued_id)
    assert next(watcher).accepted.job_id == queued_id
    for stream in (queued, watcher, queued):
        beat = next(stream).progress
        assert beat.heartbeat and not beat.HasField("best_cost")
    running.cancel()
    queued.cancel()


def test_open_streams_are_bounded(start_meritd):
    server = start_meritd("--max-streams", 2)
    stub = server.stub()
    stream, job_id = begin(stub, study())
    watcher = watch(stub, job_id)
    next(watcher)
    error = refusal(watch, stub, job_id)
    assert error.code() == Code.RESOURCE_EXHAUSTED and "max_streams" in error.details()
    cancel(stub, job_id)
    read_to_end(stream), read_to_end(watcher)
    wait_for_metric(server, "merit_streams_open", 0)

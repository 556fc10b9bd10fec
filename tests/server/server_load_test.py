"""Full queues, cancels and shutdown. A study never ends by itself, so a call that is answered
while one runs has not waited for it."""

import os
import resource
import signal
import subprocess
import sys

import pytest
from merit.v1 import result_pb2, service_pb2

from serving import (NOT_SERVING, SERVICE, WOOD_COST, Code, begin, begin_running, cancel, case,
                     channel_to, full_server, health, is_sanitized, jobs, metric, read_to_end,
                     refusal, request, resident_bytes, search, study, wait_for_metric)
from support.programs import PATIENCE_SECONDS, ROOT, environment, is_listening, wait_until

BUSY = "merit_(?:workers|extra_threads)_busy"
SOLVES = r"merit_solves_total\{.*\}"


@pytest.fixture
def full(start_meritd):
    with full_server(start_meritd) as server:
        yield server


def test_a_full_queue_refuses_studies_but_answers_a_short_solve(full):
    stub = full.stub()
    queued = [begin(stub, study()) for _ in range(2)]
    assert metric(full, "merit_queue_depth") == len(queued)
    # The last does not look long, so it is found out by a slice.
    for call, long in [(stub.Solve, study()), (stub.SolveStream, study()),
                       (stub.SolveStream, request("ded-10"))]:
        error = refusal(call, long)
        assert error.code() == Code.RESOURCE_EXHAUSTED and "max_queue" in error.details()
    assert stub.Solve(request()).result.cost == pytest.approx(WOOD_COST)
    assert ["max_queue" in job.error for job in jobs(stub)] == [False] + [True] * 3 + [False] * 3


def test_short_calls_of_every_kind_pass_a_study(full):
    stub = full.stub()
    progress, result = read_to_end(stub.SolveStream(request("walters-3-850")))
    assert result.status == result_pb2.STATUS_OPTIMAL
    assert [point.iteration for point in progress] == list(range(1, len(progress) + 1))
    assert stub.Evaluate(service_pb2.EvaluateRequest(
        problem=case("wood-3-850"), schedule={"periods": [{"output_mw": [400, 300, 150]}]}
    )).evaluation.feasible
    timed = stub.Solve(study(time_limit={"nanos": 300_000_000})).result
    assert timed.stop_reason == result_pb2.STOP_REASON_TIME_LIMIT
    assert jobs(stub)[-1].state == service_pb2.JOB_STATE_RUNNING


def test_a_search_that_passes_a_study_gives_the_same_answer(full, meritd):
    short = search(300, "walters-3-850", trials=2)
    passing, alone = [read_to_end(server.stub().SolveStream(short)) for server in (full, meritd)]
    assert len(passing[0]) == len(alone[0]) == 600
    assert passing[1].periods == alone[1].periods


def test_queued_searches_keep_nothing_of_the_slices_that_they_outlasted(start_meritd):
    server = start_meritd("--workers", 1)
    stub = server.stub()
    running, _ = begin_running(stub)
    before = resident_bytes(server)
    # Each looks short enough for a slice, in which it makes megabytes of progress.
    queued = [begin(stub, search(1_500_000, "wood-3-850", population=4))[0] for _ in range(30)]
    wait_for_metric(server, "merit_extra_threads_busy", 0)
    assert metric(server, "merit_queue_depth") == len(queued)
    assert resident_bytes(server) - before < 120 << 20
    running.cancel()


def test_one_client_may_make_many_short_calls_at_once(meritd):
    stub, short = meritd.stub(), request()
    for call in [stub.Solve.future(short) for _ in range(150)]:
        assert call.result().result.cost == pytest.approx(WOOD_COST)


def test_a_call_whose_deadline_passes_in_the_queue_is_not_run(full):
    assert refusal(full.stub().Solve, study(), timeout=0.5).code() == Code.DEADLINE_EXCEEDED
    wait_for_metric(full, "merit_queue_depth", 0)
    full.running.cancel()
    wait_for_metric(full, r'merit_calls_total\{code="CANCELLED",method="SolveStream"\}', 1)
    wait_for_metric(full, SOLVES, 1)
    assert metric(full, BUSY) == 0
    assert jobs(full.stub())[0].state == service_pb2.JOB_STATE_FAILED


def test_cancelling_a_unary_call_frees_its_worker(start_meritd):
    server = start_meritd()
    call = server.stub().Solve.future(study())
    wait_for_metric(server, "merit_workers_busy", 1)
    call.cancel()
    wait_for_metric(server, r'merit_calls_total\{code="CANCELLED",method="Solve"\}', 1)
    assert metric(server, BUSY) == 0


def test_a_killed_client_frees_its_worker(start_meritd, stubs_dir):
    server = start_meritd()
    program = ("from serving import study; from support.programs import connect;"
               f"connect('{server.address}').Solve(study())")
    path = os.pathsep.join([stubs_dir, str(ROOT / "tests"), str(ROOT / "tests" / "server")])
    with subprocess.Popen([sys.executable, "-c", program],
                          env=environment({"PYTHONPATH": path})) as client:
        try:
            wait_for_metric(server, "merit_workers_busy", 1)
        finally:
            client.kill()
    wait_for_metric(server, BUSY, 0)


def test_sigterm_refuses_new_calls_and_lets_admitted_ones_finish(start_meritd):
    server = start_meritd("--grace-period", "100s")
    stub, channel = server.stub(), channel_to(server.address)
    holder, _ = begin_running(stub)
    finishing, _ = begin(stub, search(3000, population=500))
    server.process.send_signal(signal.SIGTERM)
    wait_until(lambda: health(channel) == NOT_SERVING, "health to turn")
    assert health(channel, SERVICE) == NOT_SERVING and metric(server, "merit_serving") == 0
    assert refusal(stub.Solve, request()).code() == Code.UNAVAILABLE
    assert refusal(stub.SolveStream, request()).code() == Code.UNAVAILABLE
    assert jobs(stub)
    assert read_to_end(finishing)[1].stop_reason == result_pb2.STOP_REASON_BUDGET
    holder.cancel()
    assert server.process.wait(50) == 0


def test_through_the_drain_delay_only_health_is_off(start_meritd):
    server = start_meritd("--drain-delay", "1h", "--grace-period", 0)
    stub, channel = server.stub(), channel_to(server.address)
    server.process.send_signal(signal.SIGTERM)
    wait_until(lambda: health(channel) == NOT_SERVING, "health to turn")
    assert metric(server, "merit_serving") == 0
    assert stub.Solve(search(3000)).result.stop_reason == result_pb2.STOP_REASON_BUDGET
    assert server.stop() == 0


def test_after_the_drain_delay_clients_are_sent_away_and_admitted_calls_go_on(start_meritd):
    server = start_meritd("--drain-delay", "100ms", "--grace-period", "1h")
    stream, _ = begin_running(server.stub())
    server.process.send_signal(signal.SIGTERM)
    wait_until(lambda: not is_listening(server.port), "the port to close")
    assert metric(server, "merit_workers_busy") == 1
    server.process.send_signal(signal.SIGTERM)
    assert read_to_end(stream)[1].periods
    assert server.process.wait(PATIENCE_SECONDS) == 0


def test_after_the_grace_period_running_and_queued_calls_get_their_best(full):
    stub = full.stub()
    queued = stub.Solve.future(search(2_000_000_000, "walters-3-850"))
    wait_for_metric(full, "merit_queue_depth", 1)
    full.process.send_signal(signal.SIGTERM)
    for result in (read_to_end(full.running)[1], queued.result().result):
        assert result.periods
    assert full.process.wait(PATIENCE_SECONDS) == 0


def test_a_reader_that_never_reads_does_not_hold_up_shutdown(start_meritd):
    server = start_meritd("--grace-period", "100ms")
    stream, _ = begin(server.stub(), search(2_000_000_000))
    assert server.stop() == 0 and "event=stopped" in server.log()
    stream.cancel()


def test_a_second_signal_ends_the_grace_period(start_meritd):
    server = start_meritd("--grace-period", "1h")
    stream, _ = begin_running(server.stub())
    server.process.send_signal(signal.SIGINT)
    wait_for_metric(server, "merit_serving", 0)
    server.process.send_signal(signal.SIGINT)
    assert read_to_end(stream)[1].stop_reason == result_pb2.STOP_REASON_CANCELLED


def test_cancel_job_answers_the_owner_of_a_queued_job(full):
    stub = full.stub()
    stream, job_id = begin(stub, study())
    assert cancel(stub, job_id).state == service_pb2.JOB_STATE_QUEUED
    assert read_to_end(stream)[1].stop_reason == result_pb2.STOP_REASON_CANCELLED
    assert jobs(stub)[-1].state == service_pb2.JOB_STATE_RUNNING


def test_running_out_of_memory_fails_one_call_and_no_more(start_meritd):
    server = start_meritd("--workers", 1, "--max-memory", "16GiB")
    if is_sanitized():
        pytest.skip("a sanitizer aborts where an allocation fails")
    stub = server.stub()
    stub.Solve(request())
    with open(f"/proc/{server.process.pid}/statm") as pages:
        room = int(pages.read().split()[0]) * resource.getpagesize() + (200 << 20)
    resource.prlimit(server.process.pid, resource.RLIMIT_AS, (room, room))
    error = refusal(stub.Solve, search(5, "sinha-40-10500", population=1_000_000))
    assert error.code() == Code.RESOURCE_EXHAUSTED and "memory" in error.details()
    assert stub.Solve(request()).result.cost == pytest.approx(WOOD_COST)

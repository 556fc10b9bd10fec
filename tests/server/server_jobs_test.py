"""Listing, watching and cancelling jobs."""

import itertools
import time

import pytest
from merit.v1 import options_pb2, result_pb2, service_pb2, service_pb2_grpc

from serving import (SERVICE, SMALL_WINDOW, Code, begin, cancel, channel_to, jobs, metric,
                     read_to_end, refusal, request, resident_bytes, search, study, watch)
from support.programs import wait_until


def running_job(stub):
    return wait_until(lambda: [job for job in jobs(stub) if job.HasField("best_cost")
                               and job.state == service_pb2.JOB_STATE_RUNNING], "a running job")[0]


def test_a_finished_unary_solve_is_listed_and_can_be_replayed(meritd):
    stub, asked = meritd.stub(), request("sinha-40-10500")
    response = stub.Solve(asked)
    job = jobs(stub)[0]
    assert (job.job_id, job.state) == (response.job_id, service_pb2.JOB_STATE_FINISHED)
    assert (job.problem_name, job.units, job.periods) == (asked.problem.name, 40, 1)
    assert (job.client, job.algorithm) == ("127.0.0.1", options_pb2.ALGORITHM_EXACT)
    assert (job.status, job.best_cost) == (result_pb2.STATUS_OPTIMAL, response.result.cost)
    assert abs(job.submit_time.seconds - time.time()) < 600

    replay = watch(stub, job.job_id, include_problem=True)
    assert next(replay).accepted == service_pb2.Accepted(job_id=job.job_id, problem=asked.problem)
    progress, result = read_to_end(replay)
    assert progress and result == response.result
    assert not next(watch(stub, job.job_id)).accepted.HasField("problem")
    assert cancel(stub, job.job_id) == job == jobs(stub)[0]


def test_a_problem_that_was_sent_in_pieces_is_replayed_whole(meritd):
    pieces = [request(), service_pb2.SolveRequest(problem={"name": "renamed"})]
    sent = b"".join(piece.SerializeToString() for piece in pieces)
    answer = channel_to(meritd.address).unary_unary(f"/{SERVICE}/Solve")(sent)
    replay = watch(meritd.stub(), service_pb2.SolveResponse.FromString(answer).job_id, True)
    assert next(replay).accepted.problem == service_pb2.SolveRequest.FromString(sent).problem
    read_to_end(replay)


def test_watchers_that_do_not_read_share_one_copy_of_the_problem(start_meritd):
    server, large = start_meritd(), request()
    large.problem.demand.mw.extend([850] * 9999)
    for index in range(40):
        large.problem.units.add(name=f"idle{index}", max_mw=1, polynomial={"linear": 100},
                                availability={"max_mw": [1] * 10_000})
    roomy = channel_to(server.address, options=[("grpc.max_receive_message_length", -1)])
    job_id = service_pb2_grpc.DispatchServiceStub(roomy).Solve(large).job_id
    before = resident_bytes(server)
    slow = service_pb2_grpc.DispatchServiceStub(channel_to(server.address, options=SMALL_WINDOW))
    watchers = [watch(slow, job_id, include_problem=True) for _ in range(50)]
    for watcher in watchers:
        watcher.initial_metadata()
    assert resident_bytes(server) - before < 10 * large.ByteSize()
    assert next(watchers[-1]).accepted.problem == large.problem


def test_a_watcher_of_a_short_search_gets_what_its_owner_got(meritd):
    stub = meritd.stub()
    stream, job_id = begin(stub, search(300, trials=3))
    assert read_to_end(stream) == read_to_end(watch(stub, job_id))


def test_a_late_watcher_gets_the_curve_then_live_progress_and_cancel_answers_everyone(meritd):
    stub = meritd.stub()
    owner = stub.Solve.future(study())
    job = running_job(stub)
    watcher = watch(stub, job.job_id)
    assert next(watcher).HasField("accepted") and next(watcher).progress.iteration == 1
    joined_at = running_job(stub).elapsed_seconds
    list(itertools.takewhile(lambda event: event.progress.elapsed_seconds <= joined_at, watcher))

    assert cancel(stub, job.job_id).state == service_pb2.JOB_STATE_RUNNING
    result = owner.result().result
    assert result.stop_reason == result_pb2.STOP_REASON_CANCELLED and result.cost <= job.best_cost
    assert read_to_end(watcher)[1] == result


def test_a_watcher_that_leaves_does_not_stop_the_job(meritd):
    stub = meritd.stub()
    owner = stub.Solve.future(study())
    job = running_job(stub)
    watcher = watch(stub, job.job_id)
    next(watcher)
    watcher.cancel()
    wait_until(lambda: metric(meritd, "merit_streams_open") == 0, "the watcher to go")
    assert running_job(stub).job_id == job.job_id
    watcher = watch(stub, job.job_id)
    owner.cancel()
    assert read_to_end(watcher)[1].stop_reason == result_pb2.STOP_REASON_CANCELLED


@pytest.mark.parametrize("call", [watch, cancel])
def test_a_wrong_id_is_not_found(meritd, call):
    assert refusal(call, meritd.stub(), "no\nsuch").code() == Code.NOT_FOUND
    assert refusal(call, meritd.stub(), "").code() == Code.INVALID_ARGUMENT


@pytest.mark.parametrize("flags", [("--max-history-jobs", 3), ("--max-history-bytes", "16KiB")])
def test_history_keeps_only_the_newest_jobs(start_meritd, flags):
    server = start_meritd(*flags)
    stub = server.stub()
    ids = [stub.Solve(request()).job_id for _ in range(40)]
    kept = [job.job_id for job in jobs(stub)]
    assert 3 <= len(kept) < 20 and kept == ids[::-1][:len(kept)]
    assert metric(server, "merit_history_bytes") <= 16 << 10
    assert refusal(watch, stub, ids[0]).code() == Code.NOT_FOUND


def test_refused_requests_fill_only_a_quarter_of_the_history(start_meritd):
    stub = start_meritd("--max-history-jobs", 8).stub()
    solved = [stub.Solve(request()).job_id for _ in range(8)]
    for _ in range(20):
        refusal(stub.Solve, service_pb2.SolveRequest())
    listed = jobs(stub)
    assert [job.state for job in listed[:2]] == [service_pb2.JOB_STATE_FAILED] * 2
    assert [job.job_id for job in listed[2:]] == solved[:1:-1]
    assert refusal(read_to_end, watch(stub, listed[0].job_id)).details() == listed[0].error


def test_a_job_tells_of_the_load_that_it_sheds(meritd):
    stub = meritd.stub()
    result = stub.Solve(service_pb2.SolveRequest(problem={
        "units": [{"max_mw": 100, "polynomial": {"linear": 10}}], "demand": {"mw": [110, 400, 50]},
        "shortage_prices": {"unserved": 1000}})).result
    job = jobs(stub)[0]
    assert (job.unserved_mw, job.shortage_cost) == pytest.approx((300, 310_000))
    assert job.warnings == len(result.warnings)

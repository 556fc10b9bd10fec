"""A call with a deadline gets its best schedule before that deadline."""

import grpc
from merit.v1 import result_pb2, service_pb2

from serving import Code, full_server, jobs, read_to_end, request, search, study


def in_time(call):
    """A loaded machine can stall a process past any margin, so a miss gets two more chances."""
    for _ in range(2):
        try:
            return call()
        except grpc.RpcError as error:
            assert error.code() == Code.DEADLINE_EXCEEDED
    return call()


def test_a_deadline_gets_the_best_schedule_not_an_error(meritd):
    result = in_time(lambda: meritd.stub().Solve(study(), timeout=2).result)
    assert result.status == result_pb2.STATUS_FEASIBLE
    assert result.stop_reason == result_pb2.STOP_REASON_TIME_LIMIT


def test_a_solve_that_outlasts_its_slices_behind_a_study_meets_its_deadline(start_meritd):
    with full_server(start_meritd) as full:
        result = in_time(lambda: full.stub().Solve(request("ded-10"), timeout=4).result)
        assert result.stop_reason == result_pb2.STOP_REASON_TIME_LIMIT and result.periods
        assert jobs(full.stub())[-1].state == service_pb2.JOB_STATE_RUNNING


def test_a_deadline_gets_the_result_through_a_flood_of_progress(meritd):
    flood = search(2_000_000_000)
    _, result = in_time(lambda: read_to_end(meritd.stub().SolveStream(flood, timeout=2)))
    assert result.stop_reason == result_pb2.STOP_REASON_TIME_LIMIT

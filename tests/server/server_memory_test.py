"""The memory budget: what can never fit is refused, and what fits later waits."""

import re

import pytest
from merit.v1 import result_pb2, service_pb2

from serving import (SERVICE, WOOD_COST, Code, begin, begin_running, cancel, case, channel_to, jobs,
                     metric, peak_resident_bytes, read_to_end, refusal, request, search,
                     wait_for_metric)

BUDGET = 256 << 20


def crowd(population=70_000):
    """A study of which one fits the budget, and two do not."""
    return search(2_000_000_000, "sinha-40-10500", population=population, threads=1)


@pytest.fixture
def tight(start_meritd):
    return start_meritd("--max-memory", BUDGET, "--workers", 4, "--grace-period", 0,
                        "--stream-backlog", 1000)


def test_the_budget_is_at_most_the_machine_s_memory_unless_given(meritd, tight):
    with open("/proc/meminfo") as info:
        machine = int(info.readline().split()[1]) * 1024
    assert 128 << 20 <= metric(meritd, "merit_memory_budget_bytes") <= machine
    assert metric(tight, "merit_memory_budget_bytes") == BUDGET


@pytest.mark.parametrize("method", ["Solve", "SolveStream"])
def test_a_request_that_can_never_fit_is_refused_with_its_estimate(tight, method):
    error = refusal(getattr(tight.stub(), method), crowd(1_000_000))
    assert error.code() == Code.RESOURCE_EXHAUSTED and "max_memory" in error.details()
    assert int(re.search(r"estimated (\d+) MiB", error.details())[1]) > 256
    job, = jobs(tight.stub())
    assert (job.state, job.error) == (service_pb2.JOB_STATE_FAILED, error.details())
    assert peak_resident_bytes(tight) < BUDGET / 2


def test_an_audit_that_can_never_fit_is_refused(tight):
    problem = case("korea-140-convex")
    problem.demand.mw.extend([problem.demand.mw[0]] * 30_000)
    error = refusal(tight.stub().Evaluate, service_pb2.EvaluateRequest(problem=problem))
    assert error.code() == Code.RESOURCE_EXHAUSTED and "max_memory" in error.details()


def test_a_request_that_would_swell_as_it_is_parsed_is_refused_unparsed(tight):
    stores = b"\x3a\x00" * (1 << 22)  # As messages they would take more than 500 MB.
    error = refusal(channel_to(tight.address).unary_unary(f"/{SERVICE}/Solve"),
                    b"\x0a\x80\x80\x80\x04" + stores)
    assert error.code() == Code.RESOURCE_EXHAUSTED and "estimated" in error.details()
    assert peak_resident_bytes(tight) < BUDGET / 2


def test_a_request_that_fits_later_waits_while_small_solves_pass(tight):
    stub = tight.stub()
    first, first_id = begin_running(stub, crowd())
    second, second_id = begin(stub, crowd())
    assert metric(tight, "merit_memory_queue_depth") == 1 == metric(tight, "merit_workers_busy")
    assert BUDGET / 3 < metric(tight, "merit_memory_reserved_bytes") < BUDGET
    assert stub.Solve(request()).result.cost == pytest.approx(WOOD_COST)

    cancel(stub, first_id)
    read_to_end(first)
    next(event for event in second if event.progress.HasField("best_cost"))
    cancel(stub, second_id)
    assert read_to_end(second)[1].status == result_pb2.STATUS_FEASIBLE
    assert metric(tight, "merit_memory_reserved_bytes") < 1 << 20
    assert peak_resident_bytes(tight) < BUDGET


def test_a_job_that_waits_for_memory_heeds_a_cancel_and_a_deadline(tight):
    stub = tight.stub()
    running, _ = begin_running(stub, crowd())
    waiting, job_id = begin(stub, crowd())
    cancel(stub, job_id)
    error = refusal(lambda: waiting)
    assert error.code() == Code.ABORTED and "memory" in error.details()
    assert refusal(stub.Solve, crowd(), timeout=0.3).code() == Code.DEADLINE_EXCEEDED
    wait_for_metric(tight, "merit_memory_queue_depth", 0)
    running.cancel()

"""Every hard case at once, beside a stream of small solves, on a server with 1 GiB."""

import runpy
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from merit.v1 import result_pb2, service_pb2

from serving import WOOD_COST, Code, is_sanitized, peak_resident_bytes, request
from support.programs import PATIENCE_SECONDS, ROOT

CASES = runpy.run_path(str(ROOT / "bench" / "hard_cases.py"))["CASES"]
BUDGET = 1 << 30
LIMIT_SECONDS = 1


def test_hard_cases_keep_to_the_budget_and_their_limits_and_lose_no_small_solve(start_meritd):
    requests = {name: service_pb2.SolveRequest(
        problem=make(), options={"time_limit": {"seconds": LIMIT_SECONDS}})
        for name, make in CASES.items()}
    server = start_meritd("--max-memory", BUDGET)

    def outcome(hard):
        try:
            return server.stub().Solve(hard, timeout=PATIENCE_SECONDS).result
        except grpc.RpcError as error:
            return error

    stub, small, small_solves = server.stub(), request(), 0
    with ThreadPoolExecutor(len(requests)) as pool:
        calls = {name: pool.submit(outcome, hard) for name, hard in requests.items()}
        while not all(call.done() for call in calls.values()):
            result = stub.Solve(small, timeout=PATIENCE_SECONDS).result
            assert result.status == result_pb2.STATUS_OPTIMAL
            assert result.cost == pytest.approx(WOOD_COST)
            small_solves += 1

    seconds = {}
    for name, call in calls.items():
        if isinstance(answer := call.result(), grpc.RpcError):
            assert answer.code() in (Code.RESOURCE_EXHAUSTED, Code.INVALID_ARGUMENT), name
            assert "max_" in answer.details(), name
        else:
            assert answer.status != result_pb2.STATUS_INFEASIBLE, name
            seconds[name] = answer.solve_seconds
    assert small_solves > 0 and {"congested-900", "congested-10000"} <= set(seconds)
    if not is_sanitized():
        print(f"{small_solves} small; peak {peak_resident_bytes(server) >> 20} MiB;", seconds)
        assert peak_resident_bytes(server) < BUDGET
        assert {name: spent for name, spent in seconds.items() if spent > LIMIT_SECONDS + 1} == {}

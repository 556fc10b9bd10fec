"""A stock gRPC client gets right answers and clear refusals from a real server."""

import json
import math
import runpy

import grpc
import pytest
from google.protobuf import json_format
from merit.v1 import problem_pb2, result_pb2, service_pb2

from serving import (SERVICE, SERVING, WOOD_COST, Code, case, channel_to, health, jobs,
                     list_services, peak_resident_bytes, refusal, request, search, study)
from support.programs import CASES, DATA, ROOT, read_problem

EXPECTED = json.loads((DATA / "expected.json").read_text())
KEYS = [f"{path.parent.name}/{path.stem}"
        for folder in (CASES / "single-period", DATA / "edge") for path in sorted(folder.iterdir())]
faults = runpy.run_path(str(ROOT / "bench" / "check_dispatch.py"))["faults"]


@pytest.mark.parametrize("key", KEYS)
def test_each_case_gets_its_known_answer(meritd, key):
    path = (DATA if key.startswith("edge") else CASES) / f"{key}.json"
    expected = EXPECTED[key]
    result = meritd.stub().Solve(service_pb2.SolveRequest(
        problem=read_problem(path), options={"time_limit": {"seconds": 100}})).result
    if expected.get("infeasible"):
        assert result.status == result_pb2.STATUS_INFEASIBLE
        assert result.explanation and expected.get("names", "") in result.explanation
        return
    assert result.status == result_pb2.STATUS_OPTIMAL
    assert result.cost == pytest.approx(expected["optimum"], rel=1e-7)
    as_json = json_format.MessageToDict(result, preserving_proto_field_name=True)
    assert faults(json.loads(path.read_text()), as_json) == []
    if "prices" in expected:
        assert [period.price for period in result.periods] == pytest.approx(expected["prices"])


def test_evaluate_audits_a_schedule_with_a_tolerance(meritd):
    def evaluate(outputs, **more):
        return meritd.stub().Evaluate(service_pb2.EvaluateRequest(
            problem=case("wood-3-850"), schedule={"periods": [{"output_mw": outputs}]}, **more))

    short = evaluate([393, 334, 122]).evaluation
    assert not short.feasible and short.violations[0].mw == pytest.approx(1)
    assert evaluate([393, 334, 122], tolerance_mw=1.5).evaluation.feasible
    assert refusal(evaluate, [1, 2]).code() == Code.INVALID_ARGUMENT


def test_health_and_reflection_know_the_service(meritd):
    channel = channel_to(meritd.address)
    assert health(channel) == health(channel, SERVICE) == SERVING
    assert SERVICE.encode() in list_services(channel)


@pytest.mark.parametrize("method", ["Solve", "SolveStream"])
@pytest.mark.parametrize("bad", [request(), study()], ids=["short", "long"])
def test_a_bad_request_is_refused_and_listed_as_a_failed_job(meritd, method, bad):
    bad.problem.name = "bad"
    bad.problem.units[1].max_mw = math.nan
    error = refusal(getattr(meritd.stub(), method), bad)
    assert error.code() == Code.INVALID_ARGUMENT
    assert "max_mw" in error.details() and bad.problem.units[1].name in error.details()
    job = jobs(meritd.stub())[0]
    assert (job.problem_name, job.state) == ("bad", service_pb2.JOB_STATE_FAILED)
    assert job.error == error.details()


def test_a_compressed_request_needs_the_servers_leave(meritd, start_meritd):
    asked = {"request": request("korea-140-convex"), "compression": grpc.Compression.Gzip}
    assert refusal(meritd.stub().Solve, **asked).code() == Code.UNIMPLEMENTED
    assert start_meritd("--allow-compression").stub().Solve(**asked).result.periods


def test_a_huge_name_does_not_spoil_the_refusal(meritd):
    bad = request()
    bad.problem.units[0].name = bad.problem.units[1].name = "é\n" * 20_000
    assert refusal(meritd.stub().Solve, bad).code() == Code.INVALID_ARGUMENT


@pytest.mark.parametrize("raw, cause", [
    (b"", "units"),
    (b"\x0a\xff\x01cut short", "well-formed"),
    (b"\x0a\x04\x0a\x02\xff\xfe", "UTF-8"),
    (b"\x0b" * 200_000, "well-formed"),
    (request().SerializeToString() + b"\x78\x01", "field number 15"),
    (b"\x78\x01" * 600_000, "unknown fields"),
], ids=["empty", "cut", "text", "groups", "newer", "unknowns"])
def test_odd_bytes_are_invalid_arguments(meritd, raw, cause):
    error = refusal(channel_to(meritd.address).unary_unary(f"/{SERVICE}/Solve"), raw)
    assert error.code() == Code.INVALID_ARGUMENT and cause in error.details()


def test_millions_of_empty_units_are_refused_before_they_are_built(start_meritd):
    server = start_meritd()
    before = peak_resident_bytes(server)
    units = b"\x12\x00" * (1 << 22)  # As messages they would take more than 500 MB.
    raw = b"\x0a\x80\x80\x80\x04" + units
    error = refusal(channel_to(server.address).unary_unary(f"/{SERVICE}/Solve"), raw)
    assert error.code() == Code.INVALID_ARGUMENT and "max_units" in error.details()
    assert peak_resident_bytes(server) - before < 150 << 20


def test_a_request_and_a_result_beyond_four_megabytes_pass(meritd):
    units = [problem_pb2.Unit(name=f"{i:0300}", max_mw=10, polynomial={"linear": 1 + i})
             for i in range(20_000)]
    response = meritd.stub().Solve(service_pb2.SolveRequest(
        problem={"units": units, "demand": {"mw": [25]}}, options={"time_limit": {"seconds": 100}}))
    assert response.ByteSize() > 4 << 20
    assert response.result.cost == pytest.approx(10 * 1 + 10 * 2 + 5 * 3)


def test_limits_are_settable_and_refusals_name_them(start_meritd):
    stub = start_meritd("--max-units", 13, "--max-run-seconds", 50, "--max-message-bytes", "4KiB",
                        env={"MERIT_MAX_POPULATION_TRIALS": "20"}).stub()
    for too_much, limit in [(request("gaing-15-2630"), "max_units"),
                            (request(time_limit={"seconds": 51}), "max_run_seconds"),
                            (search(5, trials=3), "max_population_trials")]:
        error = refusal(stub.SolveStream, too_much)
        assert error.code() == Code.INVALID_ARGUMENT and limit in error.details()
    error = refusal(stub.Solve, request("korea-140-convex"))
    assert error.code() == Code.RESOURCE_EXHAUSTED and "4096" in error.details()
    assert stub.Solve(request()).result.cost == pytest.approx(WOOD_COST)

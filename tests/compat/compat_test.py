"""What a release stored still opens, and its requests keep their answers.

Each folder under `stored/VERSION` holds a request as that release sent it, its `result.json`, and
the problem and the schedule in each form that the release wrote or read. `records` holds files
of `meritd --record-dir`. None is ever edited.
"""

import gzip
import json
import re
from pathlib import Path

import pytest

from support.programs import MERITD, PATIENCE_SECONDS, merit_json, run, run_merit

STORED = Path(__file__).with_name("stored")
FOLDERS = sorted(path.parent for path in STORED.glob("*/*/result.json"))
each_folder = pytest.mark.parametrize("folder", FOLDERS, ids=lambda f: str(f.relative_to(STORED)))
# How the answer was reached and worded may change.
FREE = {"solve_seconds", "evaluations", "nodes", "explanation", "text", "trials", "options"}


def stored_result(folder):
    return json.loads((folder / "result.json").read_text())


def assert_holds(now, then, path="result"):
    """`now` has all that `then` had, with the same values; it may have more fields."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert key in now, f"{path}.{key} is gone"
            if key not in FREE:
                assert_holds(now[key], value, f"{path}.{key}")
    elif isinstance(then, list):
        assert len(now) == len(then), path
        for index, (one, other) in enumerate(zip(now, then)):
            assert_holds(one, other, f"{path}[{index}]")
    elif isinstance(then, str):
        assert now == then, path
    else:
        # A cost within the gap of 1e-8 fixes outputs and prices only to about its square root.
        is_total = path in ("result.cost", "result.lower_bound")
        assert now == pytest.approx(then, rel=2e-8, abs=0 if is_total else 0.02), path


@each_folder
def test_a_stored_request_gets_its_stored_answer(folder, meritd):
    from google.protobuf import json_format
    from merit.v1 import service_pb2

    request = service_pb2.SolveRequest.FromString((folder / "request.binpb").read_bytes())
    result = meritd.stub().Solve(request, timeout=PATIENCE_SECONDS).result
    assert_holds(json_format.MessageToDict(result, including_default_value_fields=True,
                                           preserving_proto_field_name=True), stored_result(folder))


@each_folder
def test_a_stored_problem_gets_its_stored_output(folder):
    then = stored_result(folder)
    flags = (folder / "flags.txt").read_text().split()
    problems = list(folder.glob("problem.*"))
    assert problems
    for problem in problems:
        assert_holds(merit_json("solve", problem, *flags, expect=0 if then["periods"] else 1), then)


@pytest.mark.parametrize("folder", [f for f in FOLDERS if stored_result(f)["periods"]],
                         ids=lambda f: str(f.relative_to(STORED)))
@pytest.mark.parametrize("name", ["result.json", "schedule.csv"])
def test_a_stored_schedule_opens_whole(folder, name):
    then = stored_result(folder)
    audit = merit_json("check", folder / "problem.json", folder / name)
    assert audit["feasible"]
    assert audit["cost"] == pytest.approx(then["cost"], rel=1e-12)
    assert [p["output_mw"] for p in audit["periods"]] == [p["output_mw"] for p in then["periods"]]


@pytest.mark.parametrize("path", sorted(STORED.glob("*/records/*")), ids=lambda path: path.name)
def test_a_stored_record_opens_whole_and_replays_at_its_cost(path):
    from google.protobuf import json_format
    from merit.v1 import record_pb2

    records = record_pb2.RecordFile.FromString(gzip.decompress(path.read_bytes())).records
    assert records
    for record in records:
        shown = merit_json("replay", path.parent, record.job.job_id, "--show")
        assert json_format.ParseDict(shown, record_pb2.Record()) == record
        replay = merit_json("replay", path.parent, record.job.job_id, expect=None)
        assert replay["replayed"]["cost"] == pytest.approx(record.result.cost, rel=2e-8)


def released(name):
    lines = [line.split() for path in STORED.glob(f"*/{name}") for line in path.open()]
    assert lines
    return lines


def test_every_released_flag_remains():
    for command, *flags in released("flags.txt"):
        text = run(MERITD, "--help") if command == "meritd" else run_merit(command, "--help").stdout
        assert set(flags) <= set(re.findall(r"--[\w-]+", text)), command


def test_every_released_metric_remains(meritd):
    run_merit("solve", "wood-3-850", "--server", meritd.address)
    kinds = dict(re.findall(r"^# TYPE (\S+) (\S+)", meritd.metrics(), re.M))
    assert [name for name, kind in released("metrics.txt") if kinds.get(name) != kind] == []

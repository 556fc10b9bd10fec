"""The example clients, against a real meritd."""

import json
import re
import shutil
import subprocess
import sys

import pytest

from support.programs import CASES, DATA, PATIENCE_SECONDS, ROOT, environment, free_port

EXAMPLES = ROOT / "client" / "examples"
# Together its five units can move 200 MW an hour.
FLEET = CASES / "multi-period" / "ded-5.json"
CONTROL_ROOM = EXAMPLES / "python" / "ems_fleet.json"

needs_node = pytest.mark.skipif(
    not shutil.which("node") or not (ROOT / "node_modules" / "@grpc" / "grpc-js").exists(),
    reason="the Node example needs Node.js and `npm ci`")


def run(command, **options):
    return subprocess.run([str(word) for word in command], capture_output=True, text=True,
                          timeout=PATIENCE_SECONDS, **options)


@pytest.fixture
def ems_loop(stubs_dir):
    def start(address, loads, deadline=60, fleet=FLEET):
        command = [sys.executable, EXAMPLES / "python" / "ems_loop.py", fleet, "--server", address,
                   "--interval", 0, "--deadline", deadline]
        done = run(command, input="".join(f"{load}\n" for load in loads),
                   env=environment({"PYTHONPATH": stubs_dir}))
        return done, [json.loads(line) for line in done.stdout.splitlines()]
    return start


def stream(path, address):
    return run(["node", EXAMPLES / "node" / "stream.js", path, address], env=environment())


def test_the_ems_loop_follows_the_load_within_five_minute_ramps(meritd, ems_loop):
    loads = [410, 415, 422, 418]
    done, cycles = ems_loop(meritd.address, loads)
    assert done.returncode == 0, done.stderr
    assert [sum(cycle["set_points_mw"].values()) for cycle in cycles] == pytest.approx(loads)
    for unit in json.loads(FLEET.read_text())["units"]:
        outputs = [cycle["set_points_mw"][unit["name"]] for cycle in cycles]
        steps = [abs(after - before) for before, after in zip(outputs, outputs[1:])]
        assert max(steps) <= unit["ramp_up_mw_per_hour"] / 12 + 1e-6


def test_the_ems_loop_gets_set_points_in_a_shortage(meritd, ems_loop):
    _, (_, short) = ems_loop(meritd.address, [150, 400])
    assert sum(short["set_points_mw"].values()) == pytest.approx(150 + 200 / 12)
    assert short["unserved_mw"] == pytest.approx(250 - 200 / 12)
    assert short["price"] == pytest.approx(9000)


def test_the_ems_loop_looks_ahead_to_meet_a_rise_that_it_would_otherwise_miss(meritd, ems_loop):
    loads = [350, 350, 350, 480]
    _, blind = ems_loop(meritd.address, loads, fleet=CONTROL_ROOM)
    _, warned = ems_loop(meritd.address, [" ".join(map(str, loads[t:])) for t in range(4)],
                         fleet=CONTROL_ROOM)
    assert blind[-1]["unserved_mw"] > 1
    assert [sum(cycle["set_points_mw"].values()) for cycle in warned] == pytest.approx(loads)
    discharge_mw = warned[-1]["set_points_mw"]["battery"]
    assert discharge_mw > 1
    assert warned[-1]["energy_mwh"]["battery"] == pytest.approx(
        warned[-2]["energy_mwh"]["battery"] - discharge_mw / 0.95 / 12)


def test_the_ems_loop_gets_set_points_from_telemetry_outside_the_limits(meritd, ems_loop):
    cycle = {"load_mw": [200, 200], "output_mw": {"steam": 60}, "energy_mwh": {"battery": 0},
             "available_mw": {"wind": [10]}}
    _, (answer,) = ems_loop(meritd.address, [json.dumps(cycle)], fleet=CONTROL_ROOM)
    assert answer["set_points_mw"] == pytest.approx(
        {"steam": 70, "gas": 50, "wind": 10, "battery": 0}, abs=1e-6)
    assert any("steam" in warning for warning in answer["warnings"])


def test_the_ems_loop_holds_and_goes_on_without_a_server(ems_loop):
    done, cycles = ems_loop(f"127.0.0.1:{free_port()}", [410, 415], deadline=0.1)
    assert done.returncode == 0
    assert [cycle["hold"].split(":")[0] for cycle in cycles] == ["DEADLINE_EXCEEDED"] * 2


def test_the_ems_loop_stops_at_bad_input(meritd, ems_loop):
    done, cycles = ems_loop(meritd.address, ["nan"])
    assert (done.returncode, cycles) == (1, [])
    assert "demand.mw" in done.stderr


@needs_node
def test_the_node_client_streams_a_solve_to_its_optimum(meritd):
    done = stream(CASES / "single-period" / "sinha-40-10500.json", meritd.address)
    assert done.returncode == 0, done.stderr
    first, *progress, last = done.stdout.splitlines()
    assert first.startswith("job ")
    assert last == "STATUS_OPTIMAL  cost 121412.54"
    bounds = [float(bound) for bound in re.findall(r"bound ([\d.]+)", "\n".join(progress))]
    assert bounds == sorted(bounds) and bounds[0] < bounds[-1] <= 121412.54


@needs_node
def test_the_node_client_keeps_a_zero_apart_from_an_unset_field(meritd):
    name = "ramp-zero-is-not-unset"
    optimum = json.loads((DATA / "expected.json").read_text())[f"edge/{name}"]["optimum"]
    done = stream(DATA / "edge" / f"{name}.json", meritd.address)
    assert done.stdout.splitlines()[-1] == f"STATUS_OPTIMAL  cost {optimum:.2f}"


@needs_node
def test_the_node_client_tells_infeasible_from_unreachable(meritd):
    path = DATA / "edge" / "short-of-capacity.json"
    infeasible = stream(path, meritd.address)
    assert infeasible.returncode == 1 and "STATUS_INFEASIBLE" in infeasible.stdout
    unreachable = stream(path, f"127.0.0.1:{free_port()}")
    assert unreachable.returncode == 3 and "UNAVAILABLE" in unreachable.stderr

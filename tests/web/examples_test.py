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

needs_node = pytest.mark.skipif(
    not shutil.which("node") or not (ROOT / "node_modules" / "@grpc" / "grpc-js").exists(),
    reason="the Node example needs Node.js and `npm ci`")


def run(command, **options):
    return subprocess.run([str(word) for word in command], capture_output=True, text=True,
                          timeout=PATIENCE_SECONDS, **options)


@pytest.fixture
def ems_loop(stubs_dir):
    def start(address, loads, deadline=60):
        command = [sys.executable, EXAMPLES / "python" / "ems_loop.py", FLEET, "--server", address,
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

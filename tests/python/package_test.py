"""The package merit_dispatch, against real programs."""

import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from google.protobuf import descriptor_pb2

import merit_dispatch as md
from support.programs import (CASES, MERIT, ROOT, environment, free_port, merit_json, read_problem,
                              run, wait_until)
from support.security import TOKEN, make_certificates

PACKAGE = ROOT / "client" / "python"
TWO_UNITS = {"units": [{"name": "coal", "max_mw": 100, "polynomial": {"linear": 20}},
                       {"name": "gas", "max_mw": 100, "polynomial": {"linear": 50}}],
             "demand": {"mw": [60, 150]}}
TIMES = pd.date_range("2026-03-02 06:00", periods=2, freq="30min", name="time")


def test_the_stored_descriptors_are_those_of_the_protos(tmp_path):
    command = ["protoc", "-Iproto", "--include_imports", "merit/v1/service.proto"]
    run(*command, f"-o{tmp_path / 'api.binpb'}", cwd=ROOT)
    stored, current = (
        [file for file in descriptor_pb2.FileDescriptorSet.FromString(path.read_bytes()).file
         if file.package == "merit.v1"]
        for path in (PACKAGE / "merit_dispatch" / "api.binpb", tmp_path / "api.binpb"))
    assert stored == current, f"run {' '.join(command)} -oclient/python/merit_dispatch/api.binpb"


def test_a_dict_gives_tables_by_period():
    result = md.solve(TWO_UNITS | {"demand": {"mw": np.array([60, 150])}})
    assert (result.status, result.cost) == ("optimal", pytest.approx(5700))
    assert result.output_mw.round(6).to_dict("index") == {1: {"coal": 60, "gas": 0},
                                                          2: {"coal": 100, "gas": 50}}
    assert list(result.price) == pytest.approx([20, 50])
    assert result.online.all(axis=None) and result.flow_mw.shape == (2, 0)


def test_a_path_a_case_and_a_generated_message_give_what_the_command_gives():
    path = CASES / "single-period" / "wood-3-850.json"
    with md.Client() as client:
        costs = [client.solve(source).cost for source in (path, path.stem, read_problem(path))]
    assert costs == pytest.approx([merit_json("solve", path)["cost"]] * 3)


def test_a_table_of_units_and_a_series_of_demand_keep_their_names_and_times():
    units = pd.DataFrame({"Pmin": 0, "Pmax": [100, 100], "linear": [20, 50]}, index=["coal", "gas"])
    result = md.solve(units, demand=pd.Series([60, 150], index=TIMES))
    assert result.cost == pytest.approx(5700 / 2)
    assert list(result.output_mw.index) == list(TIMES)
    assert list(result.output_mw["gas"]) == pytest.approx([0, 50], abs=1e-6)


def test_dataframes_are_the_tables_of_a_workbook():
    names = ["=coal ", "Süd;1,2"]
    problem = md.load({
        "system": {"unserved_price": 900, "real_time": True},
        "units": pd.DataFrame({"max_mw": [100, 0.1 + 0.2], "cost_linear": [20, 0],
                               "initial_mw": [0, np.nan], "available_mw": [None, "sun"]}, names),
        "emissions": pd.DataFrame({"unit": names[:1], "pollutant": "co2", "tonnes_per_mwh": 1}),
        "profiles": pd.DataFrame({"demand_mw": [60, 150], "sun": [0, 0.2]}, TIMES)})
    assert problem == md.load({
        "real_time": True, "shortage_prices": {"unserved": 900},
        "units": [{"name": names[0], "max_mw": 100, "polynomial": {"linear": 20}, "initial_mw": 0,
                   "emissions": [{"pollutant": "co2", "tonnes_per_mwh": 1}]},
                  {"name": names[1], "max_mw": 0.1 + 0.2, "polynomial": {},
                   "availability": {"max_mw": [0, 0.2]}}],
        "demand": {"mw": [60, 150], "period_minutes": 30, "period_labels": TIMES}})


def test_a_saved_workbook_loads_as_the_same_problem(tmp_path):
    md.save("island", tmp_path / "island.xlsx")
    assert md.load(tmp_path / "island.xlsx") == md.load("island")


def test_the_island_s_storage_reserve_and_commitment_are_tables():
    result = md.solve("island", time_limit=100)
    supply = result.output_mw.sum(axis=1) + (result.discharge_mw - result.charge_mw)["battery"]
    assert list(supply) == pytest.approx(list(result.periods["demand_mw"]))
    assert result.energy_mwh["battery"].max() == pytest.approx(10)
    assert (result.award_mw["spinning"].sum(axis=1) >= 1.5 - 1e-6).all()
    assert not result.online.loc["2026-06-15 12:00", "genset-1"]
    assert result.settlement.loc["genset-2", "starts"] == 1
    assert result.cost_parts.sum() == pytest.approx(result.cost)
    assert md.solve("island", warm_start=result).cost == pytest.approx(result.cost)


def test_a_network_s_flows_and_prices_are_tables():
    units = [unit | {"bus": bus} for unit, bus in zip(TWO_UNITS["units"], "ab")]
    line = {"name": "L", "from_bus": "a", "to_bus": "b", "reactance_pu": 0.1, "limit_mw": 70}
    result = md.solve({"units": units, "network": {
        "buses": [{"name": "a"}, {"name": "b", "load_mw": [60, 150]}], "branches": [line]}})
    assert list(result.flow_mw["L"]) == pytest.approx([60, 70])
    assert dict(result.bus_price.loc[2]) == pytest.approx({"a": 20, "b": 50})
    assert result.binding_branches.loc[2, "shadow_price"] == pytest.approx(30)


def test_an_infeasible_problem_is_a_result_with_empty_tables():
    result = md.solve(TWO_UNITS, demand=[250])
    assert (result.status, result.cost, result.output_mw.shape) == ("infeasible", None, (0, 2))
    assert "50" in result.explanation and result.explanation in repr(result)


@pytest.mark.parametrize("problem, options, said", [
    ({"unit": []}, {}, "unit"),
    (TWO_UNITS | {"units": [{"min_mw": 2, "max_mw": 1, "polynomial": {}}]}, {}, "max_mw"),
    ("missing.json", {}, "missing.json"),
    (TWO_UNITS, {"time_limt": 1}, "time_limt"),
    (TWO_UNITS, {"demand": [1, np.nan]}, "finite"),
    (TWO_UNITS, {"demand": pd.Series([1, 2], TIMES[::-1])}, "equal steps"),
    (TWO_UNITS, {"token": TOKEN}, "name one"),
    ({"units": pd.DataFrame({"max_mw": [1], "min_kw": [5]})}, {}, "min_kw"),
    ({"units": pd.DataFrame({"max_mw": [1]}),
      "profiles": pd.DataFrame({"demand_mw": [1, np.nan, 1]})}, {}, "empty cell"),
    (42, {}, "not int")])
def test_bad_input_names_its_cause(problem, options, said):
    with pytest.raises(md.BadInput, match=said):
        md.solve(problem, **options)


def test_a_reader_s_warning_is_a_python_warning():
    with pytest.warns(md.InputWarning, match="owner"):
        md.load({"units": pd.DataFrame({"max_mw": [1], "owner": ["Acme"]})})


def test_a_callback_follows_the_convergence():
    steps = []
    result = md.solve("sinha-13-1800", algorithm="pso", iterations=50, seed=1,
                      on_progress=steps.append)
    curve = pd.DataFrame(steps)
    assert list(curve["iteration"]) == list(range(1, 51))
    assert curve["best_cost"].iloc[-1] == pytest.approx(result.cost)


def test_a_stream_that_is_stopped_gives_the_best_so_far():
    with md.stream("sinha-40-10500", algorithm="de", iterations=10 ** 9) as steps:
        first = next(step for step in steps if step.best_cost is not None)
        steps.stop()
        result = steps.result()
    assert result.stop_reason == "cancelled" and result.cost <= first.best_cost + 1e-6


def test_a_call_moves_on_from_a_replica_that_is_down(meritd):
    dead = f"127.0.0.1:{free_port()}"
    with md.Client([dead, meritd.address], retries=0) as client:
        assert [client.solve(TWO_UNITS).status for _ in range(2)] == ["optimal"] * 2
    with pytest.raises(md.MeritError, match=f"cannot reach {dead}") as error:
        md.stream(TWO_UNITS, server=dead, retries=2, first_backoff=0.001).result()
    assert error.value.code == "UNAVAILABLE"


def test_retries_wait_for_a_server_to_come_up(start_meritd, monkeypatch):
    ports = free_port(), free_port()
    waits = []

    class Clock:
        monotonic = staticmethod(md._connection.time.monotonic)

        @staticmethod
        def sleep(seconds):
            waits.append(seconds)
            if len(waits) == 3:
                start_meritd(ports=ports)

    monkeypatch.setattr(md._connection, "time", Clock)
    result = md.solve(TWO_UNITS, server=f"127.0.0.1:{ports[0]}", first_backoff=1, max_backoff=3)
    assert result.status == "optimal" and waits == pytest.approx([1, 2, 3], rel=0.2)


def test_messages_pass_grpc_s_4_mib_unless_they_are_limited(meritd):
    problem = {"units": [TWO_UNITS["units"][0] | {"name": str(i)} for i in range(40)],
               "demand": {"mw": [50] * 8760}}
    assert md.solve(problem, server=meritd.address, time_limit=100).message.ByteSize() > 4 << 20
    with pytest.raises(md.MeritError, match="larger than max"):
        md.solve(problem, server=meritd.address, max_message_bytes=1000)


def test_tls_and_tokens_come_from_arguments_or_variables(start_meritd, tmp_path, monkeypatch):
    server = start_meritd(*make_certificates(tmp_path))
    monkeypatch.chdir(tmp_path)
    tls = {"server": server.address, "tls_ca_file": "ca.pem", "tls_server_name": "dispatch.test",
           "tls_cert_file": "ems.pem", "tls_key_file": "ems.key", "retries": 0}
    assert md.solve(TWO_UNITS, **tls, token_file="token").status == "optimal"
    for wrong, code in [({"token": "wrong"}, "UNAUTHENTICATED"),
                        ({"token": TOKEN, "tls_ca_file": "foreign.pem"}, "UNAVAILABLE")]:
        with pytest.raises(md.MeritError) as error:
            md.solve(TWO_UNITS, **tls | wrong)
        assert error.value.code == code
    for name, value in {"SERVER": server.address, "SERVER_CA": "ca.pem", "TOKEN": TOKEN,
                        "SERVER_NAME": "dispatch.test", "CLIENT_CERT": "ems.pem",
                        "CLIENT_KEY": "ems.key"}.items():
        monkeypatch.setenv(f"MERIT_{name}", value)
    assert md.solve(TWO_UNITS).status == "optimal"


def test_a_token_is_not_sent_in_the_clear():
    # A client connects only when it is used, so this name is never looked up.
    with pytest.raises(md.BadInput, match="unencrypted"):
        md.Client("dispatch.test:50051", token=TOKEN)


def test_without_the_programs_only_a_named_server_can_solve(meritd, tmp_path, monkeypatch):
    monkeypatch.setenv("MERIT_BIN", str(tmp_path))
    path = CASES / "single-period" / "wood-3-850.json"
    assert md.solve(path, server=meritd.address).status == "optimal"
    with pytest.raises(md.MeritError, match="install Merit"):
        md.solve(path)


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z"
    except OSError:
        return False


@pytest.mark.parametrize("ending", ["", "os.kill(os.getpid(), 9)"])
def test_the_private_server_ends_with_python(ending, tmp_path):
    (tmp_path / "meritd").write_text(f'#!/bin/sh\necho $$ >pid\nexec {MERIT}d "$@"\n')
    (tmp_path / "meritd").chmod(0o755)
    program = f"import os, merit_dispatch as md\nclient = md.Client()\n{ending}"
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, env=environment(
        {"PYTHONPATH": str(PACKAGE), "MERIT_BIN": str(tmp_path), "TMPDIR": str(tmp_path)}))
    assert done.returncode == (-signal.SIGKILL if ending else 0)
    wait_until(lambda: not is_running((tmp_path / "pid").read_text().strip()), "meritd to stop")


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_it_installs_and_solves_outside_the_checkout(source, tmp_path):
    checkout = tmp_path / "checkout"
    shutil.copytree(PACKAGE, checkout / "client" / "python",
                    ignore=shutil.ignore_patterns("build", "*.egg-info", "__pycache__"))
    pip = [sys.executable, "-m", "pip", "--isolated", "--no-cache-dir"]
    offline = ["--no-index", "--no-deps", "--no-build-isolation"]
    if source == "wheel":
        run(*pip, "wheel", *offline, "--wheel-dir", tmp_path, checkout / "client" / "python")
        wanted, = tmp_path.glob("merit_dispatch-*.whl")
    else:
        git = ["git", "-C", checkout, "-c", "user.name=test", "-c", "user.email=test@localhost"]
        for words in (["init"], ["add", "."], ["commit", "-m", "Copy"]):
            run(*git, *words)
        wanted = f"git+{checkout.as_uri()}#subdirectory=client/python"
    run(*pip, "install", *offline, "--target", tmp_path / "site", wanted)
    assert (tmp_path / "site" / "merit_dispatch" / "py.typed").exists()
    printed = run(sys.executable, "-c",
                  "import merit_dispatch as md; print(md.solve('wood-3-850').output_mw.round(1))",
                  cwd=tmp_path,
                  env={"PYTHONPATH": str(tmp_path / "site"), "PATH": str(MERIT.parent)})
    assert "393.2  334.6  122.2" in printed

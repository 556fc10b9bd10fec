"""The worked and the random cases of storage, reserves, networks and commitment."""

import json
import sys

import pytest

from support.programs import DATA, ROOT, merit_json

sys.path.append(str(ROOT / "bench"))
import check_schedule  # noqa: E402

WORKED = json.loads((DATA / "worked" / "expected.json").read_text())
MIXED = [json.loads(line) for line in (DATA / "mixed.jsonl").read_text().splitlines()]


def solved(problem, expected):
    result = merit_json("solve", "-", "--time-limit", "100s", "--gap", "1e-8",
                        input=json.dumps(problem), expect=int("infeasible" in expected))
    kinds = [warning["kind"] for warning in result.get("warnings", [])]
    assert "WARNING_KIND_PROOF_WITHHELD" not in kinds
    if "infeasible" in expected:
        assert result["status"] == "STATUS_INFEASIBLE"
        assert result["infeasibility"]
        return result
    assert result["status"] == "STATUS_OPTIMAL"
    assert result["cost"] == pytest.approx(expected["optimum"], rel=1e-7, abs=1e-4)
    assert sum(result["cost_parts"].values()) == pytest.approx(result["cost"])
    if not problem.get("real_time"):
        assert check_schedule.faults(problem, result) == []
    return result


@pytest.mark.parametrize("name", WORKED)
def test_a_worked_case_gives_its_answer(name):
    expected = WORKED[name]
    result = solved(json.loads((DATA / "worked" / f"{name}.json").read_text()), expected)
    periods = result["periods"]
    found = {
        "prices": [period.get("price") for period in periods],
        "first_unit_mw": [period["output_mw"][0] for period in periods],
        "bus_prices": [bus.get("price", 0) for bus in periods[0].get("bus_prices", [])],
        "reserve_prices": [product.get("price") for product in periods[0].get("reserves", [])],
    }
    for key in expected.keys() & found.keys():
        assert found[key] == pytest.approx(expected[key], abs=1e-5), key
    if "warns" in expected:
        assert any(expected["warns"] in warning.get("names", []) for warning in result["warnings"])


def test_a_network_with_every_unit_offline_and_no_load_has_a_schedule():
    unit = {"bus": "a", "max_mw": 9, "polynomial": {}, "availability": {"online": [False]}}
    solved({"units": [unit], "network": {"buses": [{"name": "a", "load_mw": [0]}]}}, {"optimum": 0})


@pytest.mark.parametrize("fields, output_mw", [
    ({"commitment": {"must_run": [True], "min_down_hours": 3, "hours_in_initial_state": 1}},
     [0, 0, 10, 10]),
    ({"commitment": {"must_run": [True], "min_down_hours": 2}, "initial_mw": 10,
      "availability": {"online": [True, False, True, True]}}, [10, 0, 0, 10]),
    ({"commitment": {}, "initial_mw": 90, "ramp_down_mw_per_hour": 10, "shutdown_limit_mw": 20,
      "availability": {"online": [True, True, False, True]}}, [80, 70, 0, 0]),
])
def test_a_committed_unit_s_own_data_costs_no_set_points_in_real_time(fields, output_mw):
    units = [{"name": "Coal", "min_mw": 10, "max_mw": 90, "polynomial": {"linear": 1}} | fields,
             {"max_mw": 100, "polynomial": {}}]
    problem = {"units": units, "demand": {"mw": [100] * 4}}
    solved(problem, {"infeasible": True})
    result = solved(problem | {"real_time": True}, {"optimum": sum(output_mw)})
    assert [period["output_mw"][0] for period in result["periods"]] == pytest.approx(output_mw)
    assert result["warnings"][0]["names"] == ["Coal"]


@pytest.mark.parametrize("case", MIXED, ids=lambda case: case["problem"]["name"])
def test_a_random_case_agrees_with_highs(case):
    solved(case["problem"], case)

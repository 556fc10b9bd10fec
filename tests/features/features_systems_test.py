"""Real systems, which the repository does not hold, against their known optima."""

import json
import sys

import pytest

from support.programs import ROOT, SHARED, merit_json, run_merit

sys.path.append(str(ROOT / "bench"))
import check_schedule  # noqa: E402

SYSTEMS = SHARED / "cases" / "systems"
pytestmark = pytest.mark.skipif(not SYSTEMS.is_dir(), reason=f"{SYSTEMS} is absent")


def check_system(name, problem):
    optimum = json.loads((SYSTEMS / "expected.json").read_text())[name]["optimum"]
    result = merit_json("solve", "-", "--time-limit", "100s", "--gap", "1e-8",
                        input=json.dumps(problem))
    assert result["status"] == "STATUS_OPTIMAL"
    assert result["cost"] == pytest.approx(optimum, rel=5e-8)
    assert all("price" in period for period in result["periods"])
    assert check_schedule.faults(problem, result) == []


@pytest.mark.parametrize("name", ["scigrid-de", "rts-gmlc-07-15-planned"])
def test_a_day_with_storage_gives_its_optimum(name):
    check_system(name, json.loads((SYSTEMS / f"{name}.json").read_text()))


@pytest.mark.parametrize(
    "name", ["case118_ieee", "case300_ieee", "case1354_pegase", "case2383wp", "case2869_pegase"])
def test_a_grid_under_n_minus_1_gives_its_optimum(name):
    problem = json.loads(run_merit("convert", next(SHARED.glob(f"grids/*/*{name}.m"))).stdout)
    for branch in problem["network"]["branches"]:
        for field in ("min_angle_degrees", "max_angle_degrees", "emergency_limit_mw"):
            branch.pop(field, None)
    problem["network"]["all_branch_outages"] = True
    problem["shortage_prices"] = {"overload": 1000}
    check_system(f"{name} under N-1", problem)

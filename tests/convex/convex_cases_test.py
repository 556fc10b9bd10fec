"""The edge and market cases against their known answers, and random problems against HiGHS."""

import json
import sys

import pytest

from support.programs import DATA, ROOT, SHARED, merit_json

sys.path.append(str(ROOT / "bench"))
import check_dispatch  # noqa: E402
import convex_cross_check  # noqa: E402

MARKET = SHARED / "cases" / "market"


def check_case(path, expected):
    result = merit_json("solve", path, "--time-limit", "100s", expect=int("infeasible" in expected))
    if "infeasible" in expected:
        assert result["status"] == "STATUS_INFEASIBLE"
        assert expected.get("names", "") in result["explanation"]
        for key in expected.keys() & {"period", "shortfall_mw", "surplus_mw"}:
            assert result["infeasibility"][0][key] == pytest.approx(expected[key])
        return
    assert result["status"] == "STATUS_OPTIMAL"
    assert result["cost"] == pytest.approx(expected["optimum"], rel=2e-8)
    assert check_dispatch.faults(json.loads(path.read_text()), result) == []
    if "prices" in expected:
        prices = [period["price"] for period in result["periods"]]
        assert prices == pytest.approx(expected["prices"])


@pytest.mark.parametrize("name", sorted(path.stem for path in (DATA / "edge").iterdir()))
def test_an_edge_case_gives_its_answer(name):
    expected = json.loads((DATA / "expected.json").read_text())
    check_case(DATA / "edge" / f"{name}.json", expected[f"edge/{name}"])


@pytest.mark.skipif(not MARKET.is_dir(), reason=f"{MARKET} is absent")
@pytest.mark.parametrize("name", ["rts-gmlc-154x48", "caiso-610x48", "ferc-979x48"])
def test_a_market_fleet_gives_its_optimum(name):
    expected = json.loads((MARKET.parent / "expected.json").read_text())
    check_case(MARKET / f"{name}.json", expected[f"market/{name}"])


def test_random_problems_agree_with_highs():
    verdicts = set()
    for seed in range(80):
        problem = convex_cross_check.Maker(seed).problem()
        # With losses and a negative price, only the time limit may end the solve.
        if "losses" in problem:
            continue
        result = merit_json("solve", "-", "--time-limit", "100s", input=json.dumps(problem),
                            expect=None)
        verdicts.add(convex_cross_check.compare(problem, result))
    assert verdicts == {"The same optimum", "Both infeasible"}

"""Real fleets against the brackets that HiGHS proved."""

import json
import sys

import pytest

from support.programs import ROOT, SHARED, merit_json, run_merit

sys.path.append(str(ROOT / "bench"))
import check_schedule  # noqa: E402

SYSTEMS = SHARED / "cases" / "systems"


@pytest.mark.skipif(not SYSTEMS.is_dir(), reason=f"{SYSTEMS} is absent")
@pytest.mark.parametrize("name, gap", [
    ("rts_gmlc-2020-01-27", 1e-2), ("rts_gmlc-2020-07-06", 1e-2), ("rts_gmlc-2020-11-25", 1e-2),
    ("rts-gmlc-07-15", 1e-2), ("ca-2015-03-01_reserves_3", 1e-3), ("ferc-2015-01-01_lw", 1e-3)])
def test_a_real_fleet_is_proven_within_its_known_bracket(name, gap):
    known = json.loads((SYSTEMS / "expected.json").read_text())[name]
    path = next(SYSTEMS.rglob(f"{name}.json"))
    result = merit_json("solve", path, "--gap", gap, "--time-limit", "100s")
    assert result["cost"] - result["lower_bound"] <= gap * result["cost"]
    assert result["cost"] >= known["bound"]
    assert result["lower_bound"] <= known["best_known"]
    assert check_schedule.faults(json.loads(run_merit("convert", path).stdout), result) == []

"""MATPOWER cases through `merit`: our small ones, each with a trap, and the public ones."""

import json
import math
from pathlib import Path

import numpy
import pytest
import scipy.io

from support.programs import SHARED, merit_json, run_merit

GRIDS = Path(__file__).parent / "grids"
PUBLIC = SHARED / "grids"
MODELS = {"matpower": "matpower", "powermodels": "powermodels", "none": "no_network"}


def two_unit_cost(cheap_mw):
    return 10 * cheap_mw + 30 * (150 - cheap_mw)


# Each file's opening comment derives its costs, which stand here in the order of MODELS.
COSTS = {
    "triangle": (2700, 2700, 1500),
    "syntax": (2700, 2700, 1500),
    "kilowatts": (2700, 2700, 1500),
    "out_of_service": (2700, 2700, 1500),
    "cost_forms": (2807, 2807, 2807),
    "falling_offer": (4000, 4000, 2500),
    "transformer": (two_unit_cost(90 + 500 * math.radians(1)), two_unit_cost(108), 1500),
    "no_angle_limit": (1500, two_unit_cost(100 * math.radians(60)), 1500),
    "one_zero_angle": (4500, 4500, 1500),
    "negatives": (-300, -300, -500),
    "islands": (2500, 2500, 1500),
    "ramps": (1500, 1500, 1500),
}


@pytest.mark.parametrize("name", COSTS)
def test_a_small_grid_costs_what_its_comment_derives(name):
    for model, cost in zip(MODELS, COSTS[name]):
        result = merit_json("solve", GRIDS / f"{name}.m", "--dc-model", model)
        assert result["status"] == "STATUS_OPTIMAL", model
        assert result["cost"] == pytest.approx(cost, abs=1e-3), model


def test_results_name_units_and_branches_by_their_original_row():
    result = merit_json("solve", GRIDS / "out_of_service.m")
    assert result["unit_names"] == ["gen2", "gen5"]
    assert [line["branch"] for line in result["periods"][0]["binding_branches"]] == ["branch4"]


def test_an_hvdc_line_draws_a_warning():
    assert "dcline" in run_merit("solve", GRIDS / "islands.m").stderr


def test_an_island_without_enough_supply_is_named():
    result = merit_json("solve", GRIDS / "short_island.m", expect=1)
    assert result["status"] == "STATUS_INFEASIBLE"
    assert "73" in result["explanation"]


def test_a_branch_from_a_bus_to_itself_is_left_out():
    assert merit_json("solve", GRIDS / "self-loop.m")["cost"] == pytest.approx(1500)


def test_the_flows_of_a_version_1_case_are_no_angle_limits():
    assert merit_json("solve", GRIDS / "version-1.m")["cost"] == pytest.approx(1500)
    assert "version 1" in run_merit("solve", GRIDS / "version-1.m").stderr


def test_two_references_on_one_island_draw_a_warning():
    assert "buses 1 and 2" in run_merit("solve", GRIDS / "two-references.m").stderr
    assert "references" not in run_merit("solve", GRIDS / "islands.m").stderr


def test_angle_limits_can_be_dropped():
    result = merit_json("solve", GRIDS / "one_zero_angle.m", "--no-angle-limits")
    assert result["cost"] == pytest.approx(1500)


def outages(tmp_path, name, text, expect=0):
    (tmp_path / name).write_text(text)
    done = run_merit("convert", GRIDS / "triangle.m", "--contingencies", tmp_path / name,
                     expect=expect)
    if expect:
        return done.stderr
    return [outage["branches"] for outage in json.loads(done.stdout)["network"]["contingencies"]]


@pytest.mark.parametrize("name, text", [
    ("bare.txt", "branch1\nbranch2,branch3\n"),
    ("named.csv", "outage1,branch1\noutage2,branch2,branch3\n"),
    ("cells.csv", "Outages of 2026\nname,branches\na,1\nb,2 3\n"),
    ("wide.csv", "name;branch1;branch2\na;branch1\nb;branch2;branch3\n"),
    ("long.csv", "Contingency,Branch\na,branch1\nb,branch2\nb,branch3\n"),
    ("ends.csv", "name,from_bus,to_bus\na,2,1\nb,1,3\nb,2,3\n"),
    ("list.json", '["branch1", [2, 3]]'),
    ("messages.json", '{"contingencies": [{"branches": ["branch1"]},'
                      ' {"name": "b", "branches": ["branch2", "branch3"]}]}'),
    ("contab.m", "function chgtab = contab\ndefine_constants;\nchgtab = [\n"
                 "1 0 CT_TBRCH 1 BR_STATUS CT_REP 0; 2 0 CT_TBRCH 2 BR_STATUS CT_REP 0\n"
                 "2 0 CT_TBRCH 3 BR_STATUS CT_REP 0; 3 0 CT_TGEN 1 GEN_STATUS CT_REP 0];"),
])
def test_every_form_of_a_contingency_list_reads_the_same(tmp_path, name, text):
    assert outages(tmp_path, name, text) == [["branch1"], ["branch2", "branch3"]]


@pytest.mark.parametrize("text, words", [
    ("branch9\nbranch1\n", 'line 1, column 1: "branch9" is not the name of a branch'),
    ("storm,branch9\nice,branch1\n", '"branch9" is not the name of a branch'),
    ("1,2\n2,3\n", "can be branches or buses"),
    ("from,to\n1,7\n", "no branch in service joins"),
    ("name,branch\na,1\n,2\n", "this outage has no name"),
    ("name,branch\nstorm,1\nStorm,2\n", 'is nearly "storm"'),
    ("name,branch\n", "lists no outage"),
])
def test_a_doubtful_contingency_list_is_refused(tmp_path, text, words):
    assert words in outages(tmp_path, "outages.csv", text, expect=2)


def test_the_flags_for_security_and_real_time_set_their_fields():
    problem = json.loads(run_merit("convert", GRIDS / "triangle.m", "--n-1", "--real-time",
                                   "--overload-price", 500).stdout)
    assert problem["network"]["all_branch_outages"] and problem["real_time"]
    assert problem["shortage_prices"] == {"overload": 500}
    assert "needs a network" in run_merit("solve", "wood-3-850", "--n-1", expect=2).stderr


def test_a_loop_is_refused_by_its_line():
    lines = (GRIDS / "loop.m").read_text().splitlines()
    line = lines.index("for k = 1:size(mpc.bus, 1)") + 1
    assert f"loop.m, line {line}:" in run_merit("solve", GRIDS / "loop.m", expect=2).stderr


def test_a_demand_profile_makes_a_day_in_which_ramps_bind():
    result = merit_json("solve", GRIDS / "ramps.m", "--demand", "100,160")
    outputs = [period["output_mw"] for period in result["periods"]]
    assert outputs == [pytest.approx([100, 0, 0, 0], abs=1e-4),
                       pytest.approx([130, 30, 0, 0], abs=1e-4)]


def test_demand_scales_the_loads_but_not_the_shunts_also_after_converting():
    # Pd doubles to 300 MW at bus 2 and -40 MW at bus 3, so gen1 gives 60 + 100 MW.
    converted = run_merit("convert", GRIDS / "negatives.m").stdout
    for result in (merit_json("solve", GRIDS / "negatives.m", "--demand", 270),
                   merit_json("solve", "-", "--demand", 270, input=converted)):
        assert result["periods"][0]["flow_mw"] == pytest.approx([60, 100, 140], abs=1e-4)


def triangle_matrices():
    return {
        "version": "2",
        "baseMVA": 100,
        "bus": numpy.array([[1, 3, 0, 0, 0], [2, 1, 0, 0, 0], [3, 1, 150, 0, 0]], numpy.uint8),
        "gen": [[bus, 0, 0, 0, 0, 1, 100, 1, 200, 0] for bus in (1, 2)],
        "branch": [[a, b, 0, 0.1, 0, limit, 0, 0, 0, 0, 1]
                   for a, b, limit in ((1, 2, 0), (1, 3, 80), (2, 3, 0))],
        "gencost": [[2, 0, 0, 2, 10, 0], [2, 0, 0, 2, 30, 0]],
        "gen_name": numpy.array(["Alder", "Birch"], object),
        "bus_name": numpy.array(["North", "East", "South"], object),
    }


@pytest.mark.parametrize("name, compressed", [("mpc", True), ("mpc", False), ("ppc", True)])
def test_a_mat_file_gives_the_same_cost(tmp_path, name, compressed):
    scipy.io.savemat(tmp_path / "case.mat", {name: triangle_matrices()}, do_compression=compressed)
    result = merit_json("solve", tmp_path / "case.mat", "--gen-names")
    assert result["cost"] == pytest.approx(2700)
    assert result["unit_names"] == ["Alder", "Birch"]


def test_a_mat_file_that_cannot_be_read_says_how_to_export(tmp_path):
    path = tmp_path / "case.mat"
    scipy.io.savemat(path, {"mpc": triangle_matrices()})
    whole = path.read_bytes()
    scipy.io.savemat(path, {"costs": [1, 2, 3]})
    for content in (path.read_bytes(), whole[:300], b"MATLAB 7.3 MAT-file".ljust(600)):
        path.write_bytes(content)
        assert "savecase" in run_merit("solve", path, expect=2).stderr


def public_cases():
    if not PUBLIC.is_dir():
        return [pytest.param("", "", 0, marks=pytest.mark.skip(reason=f"{PUBLIC} is absent"))]
    expected = json.loads((PUBLIC / "expected.json").read_text())
    return [(name, model, costs[key]) for name, costs in expected.items()
            for model, key in MODELS.items()]


@pytest.mark.parametrize("name, model, cost", public_cases())
def test_a_public_grid_gives_its_cost_to_the_cent(name, model, cost):
    result = merit_json("solve", PUBLIC / name, "--dc-model", model, "--time-limit", "100s")
    assert result["status"] == "STATUS_OPTIMAL"
    assert result["cost"] == pytest.approx(cost, abs=0.01, rel=2e-8)

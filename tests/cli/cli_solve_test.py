"""`merit solve`, `check`, `convert` and `compare`, hosting the service themselves."""

import csv
import io
import json
import re
import statistics

import pytest
from pytest import approx

from support.programs import CASES, DATA, merit_json, run_merit

EXPECTED = json.loads((DATA / "expected.json").read_text())
PUBLISHED = json.loads((DATA / "published-dispatches.json").read_text())


def unit(name, price, max_mw=100, **fields):
    return {"name": name, "max_mw": max_mw, "polynomial": {"linear": price}, **fields}


def table(problem, *flags, **options):
    return run_merit("solve", "-", *flags, input=json.dumps(problem), **options).stdout


def has_row(text, *cells):
    return any(re.split(r" {2,}", line.strip()) == list(cells) for line in text.splitlines())


@pytest.mark.parametrize("path", sorted(CASES.glob("single-period/*.json")), ids=lambda p: p.stem)
def test_every_single_period_case_is_proven_by_name(path):
    result = merit_json("solve", path.stem, "--time-limit", "100s")
    assert result["status"] == "STATUS_OPTIMAL"
    assert result["cost"] == approx(EXPECTED[f"single-period/{path.stem}"]["optimum"], rel=1e-7)


@pytest.mark.parametrize("entry", PUBLISHED, ids=lambda e: f"{e['case']} {e['method']}")
def test_check_recomputes_each_published_dispatch(entry):
    worst = entry["worst_violation"]
    audit = merit_json("check", entry["case"].split("/")[1], "-", input=json.dumps(entry),
                       expect=1 if worst else 0)
    assert audit["cost"] == approx(entry["recomputed_cost"], abs=5.1e-5)
    assert audit["feasible"] is (worst is None)
    if worst:
        first = audit["violations"][0]
        where = f"period {first['period']}" + (f", unit {first['unit']}" if first["unit"] else "")
        assert f"{where}: {first['kind'].split('_')[-1].lower()}" == worst["where"]
        assert first["mw"] == audit["worst_violation_mw"] == approx(worst["mw"], abs=5.1e-7)


def test_check_takes_a_tolerance_and_lists_violations():
    rounded = {"input": "[[393.17, 334.6, 122.235]]"}
    assert "passed" in run_merit("check", "wood-3-850", "-", "--tolerance", 0.01, **rounded).stdout
    failed = run_merit("check", "wood-3-850", "-", expect=1, **rounded).stdout
    assert "with 1 violation" in failed and "--tolerance 0.01" in failed
    far_off = run_merit("check", "wood-3-850", "-", expect=1, input="[[700, 100, 50]]").stdout
    assert "off by 100 MW" in far_off and "--tolerance" not in far_off
    text = run_merit("check", "wood-3-850", "-", "--format", "csv", expect=1, **rounded).stdout
    [row] = csv.DictReader(io.StringIO(text))
    assert (row["kind"], float(row["mw"])) == ("VIOLATION_KIND_BALANCE", approx(0.005))


@pytest.mark.parametrize("form", ["csv", "json"])
def test_a_result_can_be_checked_and_started_from(form, tmp_path):
    path = tmp_path / f"schedule.{form}"
    path.write_text(run_merit("solve", "sinha-13-1800", "--format", form).stdout)
    cost = merit_json("check", "sinha-13-1800", path)["cost"]
    assert cost == approx(17963.8292)
    # So loose a gap is met by the first schedule, which without the start is a worse one.
    assert merit_json("solve", "sinha-13-1800", "--gap", 1)["cost"] > cost + 1
    assert merit_json("solve", "sinha-13-1800", "--gap", 1, "--warm-start", path)["cost"] <= cost


def test_json_keeps_zeros_and_leaves_out_what_is_absent():
    free = {"units": [unit("wind", 0)], "demand": {"mw": [40]}}
    result = merit_json("solve", "-", input=json.dumps(free))
    assert (result["cost"], result["periods"][0]["loss_mw"]) == (0, 0)
    assert "trials" not in result and "final_repair_mw" not in result


def test_an_infeasible_problem_is_explained_in_every_format(tmp_path):
    short = DATA / "edge" / "short-of-capacity.json"
    explanation = merit_json("solve", short, expect=1)["explanation"]
    assert "30 MW" in explanation
    text = run_merit("solve", short, "--report", tmp_path / "why.html", expect=1).stdout
    assert explanation in " ".join(text.split())
    assert "30 MW" in (tmp_path / "why.html").read_text()
    assert explanation in run_merit("solve", short, "--format", "csv", expect=1).stderr
    assert "30 MW" in run_merit("compare", short, expect=1).stdout


@pytest.mark.parametrize("flags, price", [
    (["--demand", 1300], "--unserved-price"), (["--demand", 200], "--surplus-price"),
    (["--reserve", 500], "--missing-reserve-price")])
def test_an_infeasible_problem_names_the_price_that_solves_it(flags, price):
    text = run_merit("solve", "wood-3-850", *flags, expect=1).stdout
    assert re.findall(r"--[a-z-]+", text) == [price]
    assert "Hint" not in run_merit("solve", "wood-3-850", *flags, price, 1000).stdout


def test_no_price_is_suggested_where_none_would_help():
    path = DATA / "edge" / "cannot-reach-minimum.json"
    assert "Hint" not in run_merit("solve", path, expect=1).stdout


def test_a_gap_may_be_given_in_per_cent():
    assert merit_json("solve", "wood-3-850", "--gap", "0.5%")["options"]["relative_gap"] == 0.005


def test_reserve_held_stands_beside_reserve_required():
    problem = {"units": [unit("a", 10)], "demand": {"mw": [40, 70], "reserve_mw": [5, 20]}}
    text = table(problem)
    assert has_row(text, "2", "70.00", "700.00", "10.000", "30.00", "20.00", "0.000")
    assert has_row(text, "Reserve", "30 to 60 MW held, 5 to 20 MW required, priced at 0 $/MWh")


def test_a_unit_held_by_the_ramp_ahead_says_so():
    text = run_merit("solve", DATA / "edge" / "must-climb-early.json", "--period", 1).stdout
    assert has_row(text, "Birch", "20.000", "0.00", "100.00", "1,000.00", "next ramp up")


def test_shortage_prices_give_set_points_and_say_what_is_missing():
    problem = {"units": [unit("a", 10)], "demand": {"mw": [130]}}
    flags = "--unserved-price 500 --reserve 20 --missing-reserve-price 50".split()
    text = table(problem, *flags)
    assert has_row(text, "Cost", "17,000.0000 $/h, of which 16,000.0000 at shortage prices")
    assert has_row(text, "Unserved", "30 MW")
    assert has_row(text, "Missing", "reserve of 20 MW")
    assert "30 MW" in run_merit("solve", "-", *flags, "--format", "csv",
                                input=json.dumps(problem)).stderr


def test_convert_applies_the_flags_and_warns_of_an_unsolvable_problem():
    converted = run_merit("convert", "wood-3-850", "--demand", "700,800", "--surplus-price", 0)
    problem = json.loads(converted.stdout)
    assert (problem["demand"]["mw"], problem["shortage_prices"]) == ([700, 800], {"surplus": 0})
    assert converted.stderr == ""
    costless = json.dumps({"units": [{"name": "a"}], "demand": {"mw": [1]}})
    assert "cannot be solved" in run_merit("convert", "-", input=costless).stderr


def test_a_file_wins_over_a_case_of_the_same_name(tmp_path):
    problem = {"units": [unit("a", 2)], "demand": {"mw": [5]}}
    (tmp_path / "wood-3-850").write_text(json.dumps(problem))
    assert merit_json("solve", "wood-3-850", cwd=tmp_path)["cost"] == 10


def test_names_stay_text_in_the_table_and_in_csv():
    problem = {"name": "\x1b]0;x\x07", "units": [unit("=1+1\x1b[2J\n", 1), unit("東京", 2)],
               "demand": {"mw": [150]}}
    text = table(problem)
    assert not re.search(r"[\x00-\x09\x0b-\x1f]", text)
    assert has_row(text, "=1+1\\x1b[2J\\n", "100.000", "0.00", "100.00", "100.00", "maximum")
    rows = list(csv.DictReader(io.StringIO(table(problem, "--format", "csv"))))
    assert not rows[0]["unit"].startswith("=")


def test_a_horizon_shows_ramps_prices_one_period_and_one_unit():
    problem = {"units": [unit("slow", 10, initial_mw=20, ramp_up_mw_per_hour=40), unit("fast", 50)],
               "demand": {"mw": [60, 90], "period_minutes": 30}}
    text = table(problem)
    assert has_row(text, "2", "60.00^", "30.00")
    assert has_row(text, "2", "0:30", "90.00", "1,050.00", "50.000", "1")
    row = ("60.000", "+20.00", "0.00", "100.00", "300.00", "ramp up")
    assert has_row(table(problem, "--period", 2), "slow", *row)
    assert has_row(table(problem, "--unit", "slow"), "2", *row)


def test_a_network_shows_the_binding_line_and_the_split_of_prices():
    line = {"name": "tie", "from_bus": "N", "to_bus": "S", "reactance_pu": 0.1, "limit_mw": 30}
    problem = {"units": [unit("a", 10, bus="N"), unit("b", 50, bus="S")],
               "network": {"buses": [{"name": "N"}, {"name": "S", "load_mw": [80]}],
                           "branches": [line]}}
    text = table(problem)
    assert has_row(text, "tie", "N", "S", "30.00", "30.00", "100.0", "40.000", "at limit")
    assert has_row(text, "N", "10.000", "50.000", "-40.000")
    uncongested = table(problem, "--demand", 20)
    assert "Every bus has the same price" in uncongested
    assert has_row(uncongested, "Price", "10 $/MWh")
    assert has_row(table(problem, "--demand", 20, "--all"), "S", "10.000", "10.000", "0.000")
    problem["network"]["buses"][1]["load_mw"] = [80, 70, 20, 60]
    assert has_row(table(problem), "tie", "N", "S", "30.00", "40.000", "1-2, 4")


@pytest.mark.parametrize("periods", [1, 48])
def test_a_large_fleet_fits_the_screen_and_says_what_is_left_out(periods):
    problem = {"units": [unit(f"unit-{i}", 10 + i) for i in range(979)],
               "demand": {"mw": [40050] * periods}}
    text = table(problem)
    assert len(text.splitlines()) < 45 + periods
    assert max(map(len, text.splitlines())) <= 100
    assert "of 979 units" in text and "unit-978" not in text
    assert "unit-978" in table(problem, "--all")


def test_search_flags_reach_the_solver_and_the_trace_has_every_iteration(tmp_path):
    result = merit_json("solve", "sinha-13-1800", "--algorithm", "pso", "--constraints", "penalty",
                        "--seed", 2**64 - 1, "--trials", 3, "--population", 12, "--iterations", 200,
                        "--set", "pso.initial-inertia=0.75", "--set", "penalty.form=quadratic",
                        "--time-limit", "1m30s", "--trace", tmp_path / "trace.csv")
    used = result["options"]
    assert (used["seed"], used["population"], used["time_limit"]) == (str(2**64 - 1), 12, "90s")
    assert used["pso"]["initial_inertia"] == 0.75
    assert used["penalty"]["form"] == "PENALTY_FORM_QUADRATIC"
    rows = csv.DictReader((tmp_path / "trace.csv").open())
    assert sorted((int(row["trial"]), int(row["iteration"])) for row in rows) == [
        (trial, iteration) for trial in (1, 2, 3) for iteration in range(1, 201)]


def test_compare_ranks_pairings_on_one_budget_against_the_optimum(tmp_path):
    flags = ["sinha-13-1800", "--seed", 1, "--trials", 6, "--evaluations", 3000]
    comparison = merit_json("compare", *flags, "--report", tmp_path / "race.html")
    contenders = comparison["contenders"]
    assert len({contender["algorithm"] for contender in contenders}) == 5
    assert comparison["reference_cost"] == approx(17963.8292)
    assert [c["mean"] for c in contenders] == sorted(c["mean"] for c in contenders)
    assert [c["p_value"] is None for c in contenders] == [True] + 4 * [False]
    for contender in contenders:
        assert 0.95 * 6 * 3000 <= contender["evaluations"] <= 6 * 3000
        assert contender["mean_gap"] == approx(
            statistics.mean(contender["costs"]) / comparison["reference_cost"] - 1)
    assert "nelder-mead" in (tmp_path / "race.html").read_text()
    # Any row can be repeated with `solve`.
    best = contenders[0]
    assert merit_json("solve", *flags, "--algorithm", best["algorithm"])["cost"] == best["best"]
    assert f"{best['mean']:,.2f}" in run_merit("compare", *flags).stdout


def test_compare_crosses_its_lists_and_gives_each_pairing_its_own_parameters():
    text = run_merit("compare", "wood-3-850", "--algorithm", "pso,de", "--constraints",
                     "slack,penalty", "--pair", "clpso:mismatch,de:slack", "--set",
                     "de.scale_factor=0.7", "--set", "penalty.weight=99", "--trials", 2,
                     "--evaluations", 500, "--format", "csv").stdout
    rows = list(csv.DictReader(io.StringIO(text)))
    assert sorted(f"{row['algorithm']}:{row['constraints']}" for row in rows) == [
        "clpso:mismatch", "de:penalty", "de:slack", "pso:penalty", "pso:slack"]
    assert not any(row["refusal"] for row in rows)

"""What the terminal shows of storage, reserves, outages, constraints and commitment."""

import csv
import io
import json
import re

from pytest import approx

from support import small_problems as small
from support.programs import merit_json, run_merit


def table(problem, *flags, **options):
    return run_merit("solve", "-", *flags, input=json.dumps(problem), **options).stdout


def rows(text):
    return [re.split(r" {2,}", line.strip()) for line in text.splitlines()]


def fact(text, label):
    """The summary's line, with those that continue it."""
    found = re.findall(rf"^{label:10}(\S.*(?:\n {{10}}\S.*)*)", text, re.MULTILINE)
    return " ".join(found[-1].split())


def test_storage_shows_its_level_and_value_under_the_periods_labels():
    text = table(small.with_battery())
    assert ["1", "night", "30.000", "30.000", "100", "10.000"] in rows(text)
    assert ["2", "evening", "30.000", "0.000", "0", "50.000"] in rows(text)
    assert "Storage Cell" in table(small.with_battery(), "--unit", "Cell")
    evening = table(small.with_battery(), "--period", 2)
    assert "Period 2, evening" in evening
    assert ["Cell", "30.000", "0.000", "0", "50.000"] in rows(evening)


def test_reserve_products_show_prices_awards_and_their_part_of_the_cost():
    text = table(small.with_reserves())
    assert ["spin", "up", "30.00", "30.00", "40.000"] in rows(text)
    assert ["2", "40.000", "3.500"] in rows(text)
    assert fact(text, "Cost") == "3,685.0000 $ energy 3,650.00, reserves 35.00"
    one = rows(table(small.with_reserves(), "--period", 1))
    assert ["A", "30.00"] in one and ["B", "5.00"] in one


def test_the_plan_is_charted_with_its_starts_and_settled():
    text = table(small.with_commitment(), env={"LC_ALL": "C"})
    assert ["B", "1", "500.00", ".>#."] in rows(text)
    assert ["B", "800.00", "2,900.00", "-2,100.00", "2,100.00"] in rows(text)
    assert fact(text, "Starts") == "1, costing 500.00 $"
    assert fact(text, "Uplift") == "2,100.00 $ makes 1 unit whole"
    assert "convex hull" in fact(text, "Hull")


def test_constraints_and_caps_show_their_shadow_prices():
    text = table(small.with_limits())
    assert ["plant", "60.00", "60.00", "40.000", "binds in 1-2"] in rows(text)
    assert ["CO2", "50.000", "50.000", "30.000", "25.000"] in rows(text)


def test_a_broken_soft_constraint_stands_in_the_summary():
    problem = small.with_limits()
    problem["constraints"][0]["violation_price"] = 1
    assert fact(table(problem), "Broken") == "plant by 40"


def test_the_outage_that_binds_a_line_is_named():
    text = table(small.with_outage())
    assert ["one", "storm", "37.50", "75.00", "75.00", "40.000"] in rows(text)
    assert ["one", "N", "S", "37.50", "60.00", "62.5"] in rows(text), "the intact line has room"
    day = table(small.with_outage([110, 50, 90]))
    assert ["one", "N", "S", "storm", "75.00", "40.000", "1, 3"] in rows(day)


def test_an_overload_is_flagged_and_its_price_is_suggested():
    problem = small.with_overload()
    text = table(problem)
    assert fact(text, "Overload") == "5 MW"
    assert ["tie", "N", "S", "65.00", "60.00", "108.3", "5.00", "2,000.000",
            "overloaded"] in rows(text)
    del problem["shortage_prices"]
    assert "--overload-price" in fact(table(problem, expect=1), "Hint")


def test_a_bus_without_a_price_is_never_shown_at_zero():
    problem = small.with_link_losses_and_a_dead_bus()
    text = table(problem)
    assert ["dead", "none"] in rows(text)
    assert ["N", "10.000", "12.500", "-2.500", "0.000"] in rows(text)
    assert ["cable", "S", "E", "20.00", "0.00", "50.00"] in rows(text)
    assert "at the buses 10 to 12.5 $/MWh" in fact(text, "Price")
    prices = merit_json("solve", "-", input=json.dumps(problem))["periods"][0]["bus_prices"]
    assert prices[3] == {"no_price": True} and prices[0]["price"] == approx(10)


def test_a_price_that_is_not_unique_is_marked():
    fleet = [small.unit("A", 10), small.unit("B", 50)]
    assert fact(table({"units": fleet, "demand": {"mw": [100]}}), "Price") == "50 $/MWh; not unique"
    day = rows(table({"units": fleet, "demand": {"mw": [100, 90]}}))
    assert ["1", "100.00", "1,000.00", "50.000", "*"] in day
    assert ["2", "90.00", "900.00", "10.000"] in day


def test_participation_lists_the_units_that_follow_a_rise():
    fleet = [small.unit(name, 0, polynomial={"quadratic": bend})
             for name, bend in [("A", 3), ("B", 1)]]
    assert fact(table({"units": fleet, "demand": {"mw": [80]}}), "AGC") == (
        "a rise in demand goes to B 75.0%, A 25.0%")


def test_a_warning_follows_the_verdict_and_is_told_beside_csv():
    given = {"input": json.dumps(small.with_warning())}
    warning = merit_json("solve", "-", **given)["warnings"][0]["text"]
    summary = " ".join(run_merit("solve", "-", **given).stdout.split())
    assert f"Status optimal, proven Warning {warning}" in summary
    assert warning in run_merit("solve", "-", "--format", "csv", **given).stderr


def test_check_lists_violations_in_their_own_measures(tmp_path):
    path = tmp_path / "problem.json"
    path.write_text(json.dumps(small.with_limits()))
    given = {"input": "[[70, 30, 0], [60, 40, 0]]", "expect": 1}
    text = run_merit("check", path, "-", **given).stdout
    assert ["all", "20.000000", "t", "emission cap"] in [row[:4] for row in rows(text)]
    assert ["1", "10.000000", "constraint"] in [row[:3] for row in rows(text)]
    assert fact(text, "Worst").startswith("off by 20 t,")
    listed = csv.DictReader(io.StringIO(run_merit("check", path, "-", "--format", "csv",
                                                  **given).stdout))
    assert [row["name"] for row in listed] == ["CO2", "plant"]


def test_check_gives_the_gap_to_the_optimum():
    given = {"input": "[[400, 400, 50]]"}
    flags = ["check", "wood-3-850", "-", "--time-limit", "100s"]
    audit = merit_json(*flags, **given)
    assert (audit["exact_status"], audit["reference_cost"]) == ("STATUS_OPTIMAL", approx(8194.3561))
    assert audit["gap"] == approx(1 - 8194.356121 / audit["cost"])
    text = run_merit(*flags, **given).stdout
    assert fact(text, "Optimum") == "8,194.3561 $/h, proven"
    assert fact(text, "Gap").endswith(f"or {audit['cost'] - 8194.356121:.4f} $/h")
    assert "gap" not in merit_json(*flags, "--no-gap", **given)


def test_check_says_when_only_violations_make_a_schedule_cheap():
    text = run_merit("check", "wood-3-850", "-", "--time-limit", "100s", input="[[300, 300, 100]]",
                     expect=1).stdout
    assert "less than any schedule that meets every constraint" in fact(text, "Gap")
    none = run_merit("check", "wood-3-850", "-", "--demand", 5000, input="[[600, 400, 200]]",
                     expect=1).stdout
    assert "no schedule exists" in fact(none, "Optimum")


def test_polish_is_reported_beside_the_searchs_own_cost():
    flags = ["solve", "sinha-13-1800", "--algorithm", "pso", "--seed", 1, "--trials", 3]
    plain, polished = merit_json(*flags), merit_json(*flags, "--polish")
    assert polished["trials"]["best"] == plain["cost"] > polished["cost"]
    assert polished["cost"] == polished["trials"]["polished_best"]
    assert fact(run_merit(*flags, "--polish").stdout, "Polish").startswith(
        f"from {plain['cost']:,.4f} to {polished['cost']:,.4f}")
    assert "--polish" in run_merit("solve", "wood-3-850", "--polish", expect=2).stderr


def test_a_job_that_sheds_load_is_not_listed_as_plainly_optimal(meritd):
    server = ["--server", meritd.address]
    run_merit("solve", "wood-3-850", "--demand", 1500, "--unserved-price", 1000, *server)
    assert "optimal  sheds 300 MW" in run_merit("jobs", *server).stdout

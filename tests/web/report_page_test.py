"""Reports in Chromium: each shows the result's own figures, with nothing in the console."""

import json
import math

import pytest
from selenium.webdriver import Keys

from support.programs import CASES, DATA, SHARED
from support.small_problems import unit as linear_unit
from web_support import AWKWARD_NAMES, awkward_problem, number


def column(browser, card, title):
    return [number(row[title]) for row in browser.table(card)]


def test_a_solve_shows_its_cost_convergence_and_outputs(browser, report):
    result = report("solve", "sinha-40-10500")
    assert browser.text(".heading .badge") == "Optimal"
    assert browser.tiles()["Cost"] == "121,412.54 $/h"
    assert column(browser, "units", "Output (MW)") == pytest.approx(
        result["periods"][0]["output_mw"], abs=0.005)
    curves = browser.series("convergence")
    assert curves["Best cost"][-1]["y"] == result["cost"]
    assert curves["Lower bound"][0]["y"] < curves["Lower bound"][-1]["y"] == result["lower_bound"]


def test_names_stay_text(browser, report):
    problem = awkward_problem()
    report("solve", problem)
    assert [row["Unit"] for row in browser.table("units")] == AWKWARD_NAMES
    assert browser.text("h1") == problem["name"]
    assert browser.driver.title.startswith(problem["name"])
    assert browser.texts("#injected") == []
    assert len(browser.texts("script")) == 2


def test_a_control_character_in_a_name_is_spelt_out(browser, report):
    report("solve", {"units": [linear_unit("A\x1b\n", 10)], "demand": {"mw": [50]}})
    assert browser.table("units")[0]["Unit"] == "A\\x1b\\x0a"


def test_a_convex_solve_has_no_gap_and_no_curve(browser, report):
    report("solve", "wood-3-850")
    assert browser.tiles()["Gap"] == "0%"
    assert browser.texts("#convergence") == []


def test_a_report_loads_nothing_and_its_policy_allows_nothing(browser, report):
    report("solve", "wood-3-850")
    assert browser.run("return performance.getEntriesByType('resource')") == []
    policy = browser.find("meta[http-equiv=Content-Security-Policy]").get_attribute("content")
    assert "default-src 'none'" in policy and "connect-src 'none'" in policy
    assert "unsafe" not in policy


def test_a_report_holds_no_offers(browser, report):
    report("solve", {"units": [linear_unit("A", 12.3456789), linear_unit("B", 98.7654321)],
                     "demand": {"mw": [50]}})
    assert "98.765" not in browser.text("#data")


def test_a_units_bar_shows_its_zone_and_its_ramp_window_for_the_period(browser, report):
    unit = linear_unit("A", 10, initial_mw=50, ramp_up_mw_per_hour=40, ramp_down_mw_per_hour=80,
                       prohibited_zones=[{"from_mw": 90, "to_mw": 120}])
    report("solve", {"units": [unit], "demand": {"mw": [55], "period_minutes": 15}})
    parts = browser.run("return [...document.querySelectorAll('td .range span')]"
                        ".map(({className, style}) => [className, [style.left, style.width]])")
    assert dict(parts) == {"track": ["0%", "100%"], "loaded": ["0%", "55%"],
                           "zone": ["90%", "10%"], "ramp": ["30%", "30%"], "marker": ["55%", "0%"]}
    assert browser.tiles()["Cost"] == "137.50 $"


def test_a_day_stacks_to_its_demand_and_any_period_can_be_chosen(browser, report):
    result = report("solve", "wood-3-850", "--demand", "500,650,900,700")
    layers = browser.series("schedule")
    demand = layers.pop("Demand")
    assert sorted(layers) == sorted(result["unit_names"])
    assert [sum(outputs) for outputs in zip(*layers.values())] == pytest.approx(demand)

    peak = demand.index(max(demand))
    browser.find("[aria-label='Earlier period']").click()
    assert f"Period {peak} of {len(demand)}" in browser.text(".period-picker")
    assert column(browser, "units", "Output (MW)") == pytest.approx(
        result["periods"][peak - 1]["output_mw"], abs=0.005)


def test_a_day_gives_its_mean_price_and_each_units_course(browser, report):
    report("solve", {"units": [linear_unit("A", 10), linear_unit("B", 30)],
                     "demand": {"mw": [50, 150], "reserve_mw": [10, 20]}})
    assert browser.tiles()["Load-weighted price"] == "25.00 $/MWh"
    assert [row["All periods"] for row in browser.table("units")] == [
        "50.00 to 100.00 MW", "0.00 to 50.00 MW"]
    assert "reserve 20.0 MW required, 50.0 MW held" in browser.text(".period-picker")


def test_a_unit_held_by_the_ramp_ahead_says_so(browser, report):
    report("solve", DATA / "edge" / "must-climb-early.json")
    browser.find(".period-picker input").send_keys(Keys.HOME)
    assert browser.table("units")[1]["State"] == "Next ramp-up limit"
    browser.find("[aria-label='Later period']").click()
    assert browser.table("units")[1]["State"] == "Ramp-up limit"


def test_a_negative_price_is_drawn_as_it_is(browser, report):
    result = report("solve", DATA / "edge" / "ramp-makes-price-negative.json")
    prices = browser.series("prices")["Energy"]
    assert prices == [period["price"] for period in result["periods"]] and min(prices) < 0


def test_a_shortage_is_flagged_and_consumers_stack_below_zero(browser, report):
    units = [linear_unit("Gas", 10), linear_unit("Pump", 30, min_mw=-20, max_mw=0)]
    report("solve", {"units": units, "demand": {"mw": [50, 130]},
                     "shortage_prices": {"unserved": 1000}})
    assert browser.text(".heading .badge.bad") == "Optimal, sheds 30 MW"
    assert browser.tiles()["Unserved demand"] == "30.00 MW"
    assert "in period 2" in browser.text(".tile.alarm")
    assert browser.text(".period-picker .alarm") == "unserved demand 30.00 MW"
    layers = browser.series("schedule")
    assert layers["Consuming units"] == pytest.approx([-20, 0], abs=1e-5)
    assert layers["Unserved"] == pytest.approx([0, 30], abs=1e-5)


def test_a_thousand_units_are_grouped_paged_searched_and_sorted(browser, report):
    units = [linear_unit(f"U{index}", 10 + index / 10) for index in range(1000)]
    report("solve", {"units": units, "demand": {"mw": [40_050, 70_050]}})
    layers = browser.series("schedule")
    demand = layers.pop("Demand")
    assert len(layers) == 6
    assert [sum(outputs) for outputs in zip(*layers.values())] == pytest.approx(demand)
    assert "1–15 of 1,000" in browser.text("#units")

    browser.find("#units th:nth-last-child(2) button").click()
    assert browser.table("units")[0]["Unit"] == "U699"
    assert browser.texts(".chips button") == ["700 At maximum", "299 At minimum", "1 Free to move"]
    for rows in [1, 15]:
        browser.find(".chips button:last-child").click()
        assert len(browser.table("units")) == rows
    browser.find("#units input").send_keys("u700")
    assert [(row["Unit"], row["Output (MW)"]) for row in browser.table("units")] == [
        ("U700", "50.00")]


def test_one_giant_unit_does_not_flatten_the_fleets_chart(browser, report):
    units = [linear_unit(f"U{index}", 10 + index) for index in range(99)]
    report("solve", {"units": [*units, linear_unit("Wind", 0, max_mw=10_000)],
                     "demand": {"mw": [15_050]}})
    assert browser.run("return Chart.getChart(document.querySelector('#units canvas'))"
                       ".scales.y.max") < 200
    assert "off the top of the chart: 1 unit." in browser.text("#units")
    assert browser.table("units")[0]["Unit"] == "Wind"


def small_grid(city_mw):
    """The cheap unit's way to the city takes 60 MW."""
    branches = [{"name": "spur", "from_bus": "city", "to_bus": "farm", "reactance_pu": 0.1},
                {"name": "tie", "from_bus": "hills", "to_bus": "city", "reactance_pu": 0.1,
                 "limit_mw": 60}]
    buses = [{"name": "hills"}, {"name": "city", "load_mw": city_mw}, {"name": "farm"}]
    units = [linear_unit("A", 10, bus="hills"), linear_unit("B", 35, bus="city")]
    return {"network": {"buses": buses, "branches": branches}, "units": units}


def test_a_grid_shows_its_binding_line_first_and_its_bus_prices(browser, report):
    report("solve", small_grid([90]))
    tie, spur = browser.table("branches")
    assert (tie["Branch"], tie["State"], tie["Flow (MW)"]) == ("tie", "Binding", "60.00")
    assert (tie["Shadow price ($/MWh)"], spur["Shadow price ($/MWh)"]) == ("25.00", "–")
    assert column(browser, "buses", "Price ($/MWh)") == [35, 35, 10]


def test_a_day_on_a_grid_says_when_each_line_binds(browser, report):
    report("solve", small_grid([90, 80, 20, 70]))
    assert browser.table("congestion") == [{
        "Branch": "tie", "From": "hills", "To": "city", "Limit (MW)": "60.00",
        "Top shadow price ($/MWh)": "25.00", "Binds in periods": "1–2, 4"}]


def test_an_infeasible_grid_lists_the_line_at_fault(browser, report):
    report("solve", small_grid([180]), expect=1)
    assert browser.table("faulty-lines") == [
        {"Branch": "tie", "From": "hills", "To": "city", "Limit (MW)": "60.00"}]


def test_an_infeasible_case_is_explained_and_opens_on_the_period_at_fault(browser, report):
    result = report("solve", DATA / "edge" / "short-in-second-period.json", expect=1)
    [cause] = result["infeasibility"]
    assert browser.text(".heading .badge") == "Infeasible"
    assert cause["text"] in browser.text("#causes")
    assert column(browser, "causes", "Short (MW)") == pytest.approx([cause["shortfall_mw"]])
    assert "Period 2 of" in browser.text(".period-picker")
    assert "Cost" not in browser.tiles()
    series = browser.series("capability")
    assert series["Demand in a period at fault"][1] - series["Sum of the limits"][1][1] == (
        pytest.approx(cause["shortfall_mw"]))


def test_a_demand_that_outruns_the_ramps_lies_outside_their_reach(browser, report):
    # Together its five units can move 200 MW an hour.
    report("solve", "ded-5", "--demand", "410,700,650", expect=1)
    assert browser.series("capability")["Within reach of the ramps"] == [
        [150, 925], [210, 610], [410, 810]]


def test_a_search_shows_the_spread_of_its_trials(browser, report):
    result = report("solve", "sinha-13-1800", "--algorithm", "pso", "--trials", 5, "--seed", 1,
                    "--iterations", 30)
    drawn = [point["y"] for point in browser.series("trials")["Final cost of a trial"]]
    assert drawn == sorted(trial["cost"] for trial in result["trials"]["each"])


def test_a_comparison_ranks_its_pairings_against_the_optimum(browser, report):
    report("compare", "sinha-13-1800", "--trials", 4, "--evaluations", 2000, "--seed", 1)
    assert browser.tiles()["Proven optimum"] == "17,963.83 $/h"
    ranking = [row for row in browser.table("ranking") if row["Feasible"] == "4"]
    means = [number(row["Mean ($/h)"]) for row in ranking]
    assert len(means) > 1 and means == sorted(means)
    gaps = [100 * (mean / 17963.8292 - 1) for mean in means]
    assert [number(row["Mean gap"]) for row in ranking] == pytest.approx(gaps, rel=0.01)
    drawn = [point["x"] for point in browser.datasets("spread")[0][1]]
    assert drawn[:len(gaps)] == pytest.approx(gaps, rel=0.01)
    assert len(browser.series("convergence")) >= len(ranking)


def test_a_comparison_without_a_proof_shows_the_exact_solvers_best(browser, report):
    report("compare", "ded-10", "--algorithm", "de", "--trials", 1, "--evaluations", 200,
           "--time-limit", "1s", "--threads", 1, expect=None)
    tiles = browser.tiles()
    assert "Proven optimum" not in tiles and number(tiles["Exact solver's best"]) > 1_014_000


def test_a_legend_entry_hides_its_series_and_shows_it_again(browser, report):
    report("solve", "sinha-13-1800")
    for shown in [["Lower bound"], ["Best cost", "Lower bound"]]:
        browser.find("#convergence .legend button").click()
        assert list(browser.series("convergence")) == shown


def test_the_theme_switch_recolours_the_charts(browser, report):
    report("solve", "sinha-13-1800")
    ink = "return Chart.getChart(document.querySelector('canvas')).data.datasets[0].borderColor"
    before = browser.run(ink), browser.find("body").value_of_css_property("color")
    browser.find("#theme").click()
    after = browser.run(ink), browser.find("body").value_of_css_property("color")
    assert before[0] != after[0] and before[1] != after[1]


def test_a_phone_needs_no_sideways_scrolling(browser, report):
    with browser.narrowed(380):
        problem = json.loads((CASES / "single-period" / "gaing-15-2630.json").read_text())
        report("solve", problem | {"name": "a very long name " * 20})
        assert browser.run("return document.documentElement.scrollWidth") <= 380


def test_a_narrow_window_keeps_the_key_columns_in_view(browser, report):
    def in_view():
        return browser.run("return [...document.querySelectorAll('th')].filter((cell) =>"
                           " cell.offsetWidth && cell.getBoundingClientRect().right <= 420)"
                           ".map((cell) => cell.textContent)")

    with browser.narrowed(420):
        report("solve", small_grid([90, 80]))
        assert {"Output (MW)", "State", "Shadow price ($/MWh)", "Price ($/MWh)",
                "Binds in periods"} <= set(in_view())
        assert "Min (MW)" not in in_view()
        browser.find("#units .widen").click()
        assert "Min (MW)" in in_view()


def test_a_search_puts_the_very_name_first_and_a_new_period_starts_on_page_one(browser, report):
    units = [linear_unit(f"GEN{index}", 500 - index) for index in range(1, 200)]
    report("solve", {"units": units, "demand": {"mw": [15_050, 16_050]}})
    browser.find("#units .table-controls button:last-child").click()
    assert "16–30 of 199" in browser.text("#units")
    browser.find("[aria-label='Earlier period']").click()
    assert "1–15 of 199" in browser.text("#units")
    browser.find("#units input").send_keys("GEN1")
    assert browser.table("units")[0]["Unit"] == "GEN1"


def test_a_long_horizons_report_is_small_and_shows_the_same_figures(browser, report, tmp_path):
    units = [linear_unit(f"U{index}", 0, polynomial={"linear": 10 + index, "quadratic": 0.07})
             for index in range(100)]
    demand = [5000 + 3000 * math.sin(hour / 3.8) for hour in range(730)]
    result = report("solve", {"units": units, "demand": {"mw": demand}}, "--time-limit", "100s")
    assert (tmp_path / "report.html").stat().st_size < 800_000
    assert number(browser.tiles()["Cost"]) == pytest.approx(result["cost"], abs=0.005)
    browser.find("#units input").send_keys("U80")
    assert column(browser, "units", "Output (MW)") == pytest.approx(
        [result["periods"][demand.index(max(demand))]["output_mw"][80]], abs=0.006)


def test_every_infeasible_period_is_flagged_and_an_overload_is_not_called_short(browser, report):
    report("solve", small_grid([90, 170, 180, 230]), expect=1)
    flagged = browser.series("capability")["Demand in a period at fault"]
    assert flagged == [None, 170, 180, 230]
    causes = {row["Period"]: row for row in browser.table("causes")}
    assert (causes["2"]["Overload (MW)"], causes["2"]["Short (MW)"]) == ("10.00", "–")
    assert causes["4"]["Short (MW)"] == "30.00"


def test_a_race_that_was_cut_short_says_so_and_external_trials_stand_in_it(
        browser, report, tmp_path):
    (tmp_path / "mine.csv").write_text("cost\n17963.83\n17963.84\n")
    report("compare", "sinha-13-1800", "--algorithm", "de", "--evaluations", "1e11", "--trials", 9,
           "--time-limit", "200ms", "--threads", 1, "--external", tmp_path / "mine.csv")
    assert "cut short" in browser.text(".callout")
    assert {row["Optimizer"]: row["Trials"] for row in browser.table("ranking")} == {
        "de": "1", "mine": "2"}
    assert "not audited" in browser.text("#ranking")


def test_a_real_grid_opens(browser, report):
    path = SHARED / "grids" / "pglib-opf" / "pglib_opf_case2869_pegase.m"
    if not path.exists():
        pytest.skip(f"{path.name} is not here")
    result = report("solve", path, "--time-limit", "100s")
    assert len(browser.series("buses")["Bus price"]) == 2869
    binding = len(result["periods"][0]["binding_branches"])
    assert f": {binding} of 4,582 branches" in browser.text("#branches")

"""What a report shows of storage, reserves, outages, constraints and commitment."""

from pytest import approx

from support import small_problems as small


def cells(browser, card, *titles):
    return [tuple(row[title] for title in titles) for row in browser.table(card)]


def test_storage_stacks_to_the_demand_and_shows_its_level_and_value(browser, report):
    report("solve", small.with_battery())
    layers = browser.series("schedule")
    demand = layers.pop("Demand")
    assert [sum(outputs) for outputs in zip(*layers.values())] == approx(demand)
    assert layers["Storage charging"] == approx([-30, 0], abs=1e-5)
    assert browser.series("storage-levels")["Cell"] == approx([30, 0], abs=1e-5)
    assert "evening" in browser.text(".period-picker")
    assert cells(browser, "storage", "Discharge (MW)", "End level (MWh)", "Value ($/MWh)") == [
        ("30.00", "0.00", "50.00")]


def test_reserve_products_show_their_prices_and_awards_but_no_offers(browser, report):
    problem = small.with_reserves()
    problem["reserves"][1]["offers"].append({"resource": "A", "price": 98.7654321})
    report("solve", problem)
    assert browser.series("reserve-prices") == {
        "spin": approx([40, 40]), "foot": approx([3.5, 3.5])}
    assert cells(browser, "reserves", "Product", "Direction", "Required (MW)", "Awarded (MW)") == [
        ("spin", "Up", "30.00", "30.00"), ("foot", "Down", "5.00", "5.00")]
    assert cells(browser, "awards", "Held by", "spin (MW)", "foot (MW)") == [
        ("A", "30.00", "–"), ("B", "–", "5.00")]
    assert cells(browser, "units", "Res. up (MW)", "Res. down (MW)") == [
        ("30.00", "–"), ("–", "5.00")]
    assert browser.tiles()["Reserves"] == "35.00 $"
    assert "98.765" not in browser.text("#data")


def test_the_plan_is_charted_with_its_starts_and_settled(browser, report):
    result = report("solve", small.with_commitment())
    assert browser.table("plan") == [
        {"Unit": "B", "Period": "Runs in 2–3", "Starts": "1", "Start cost ($)": "500.00"}]
    assert cells(browser, "settlement", "Unit", "Make-whole ($)")[0] == ("B", "2,100.00")
    assert browser.series("prices")["Convex hull"] == [
        period["convex_hull"]["price"] for period in result["periods"]]
    browser.find("[aria-label='Later period']").click()
    assert cells(browser, "units", "State", "Min (MW)")[1] == ("Offline", "–")


def test_constraints_and_caps_show_their_shadow_prices(browser, report):
    report("solve", small.with_limits())
    assert browser.table("constraints") == [{
        "Constraint": "plant", "Value": "60.00", "Max": "60.00",
        "Top shadow price": "40.00", "Binds in periods": "1–2"}]
    assert cells(browser, "pollutants", "Emitted (t)", "Cap (t)", "Price ($/t)") == [
        ("50.00", "50.00", "30.00")]


def test_the_outage_that_binds_a_line_is_named(browser, report):
    report("solve", small.with_outage([110, 50, 90]))
    assert cells(browser, "contingencies", "Branch", "After the outage of", "Flow after (MW)",
                 "Emergency limit (MW)") == [("one", "storm", "75.00", "75.00")]
    assert cells(browser, "branches", "State") == [("62.5%",), ("62.5%",)]
    assert cells(browser, "congestion", "After the outage of", "Limit (MW)",
                 "Binds in periods") == [("storm", "75.00", "1, 3")]


def test_an_overload_does_not_pass_for_healthy(browser, report):
    report("solve", small.with_overload())
    assert browser.text(".heading .badge.bad") == "Optimal, misses a limit"
    assert browser.tiles()["Line overload"] == "5.00 MW"
    assert cells(browser, "branches", "State", "Overload (MW)") == [("Overloaded", "5.00")]


def test_a_bus_without_a_price_is_never_shown_at_zero(browser, report):
    report("solve", small.with_link_losses_and_a_dead_bus())
    assert cells(browser, "buses", "Bus", "Price ($/MWh)", "Loss ($/MWh)")[2:] == [
        ("N", "10.00", "−2.50"), ("dead", "–", "–")]
    assert browser.series("buses")["Bus price"] == approx([12.5, 12.5, 10])
    assert "at the buses 10.00 to 12.50" in browser.text(".tiles")
    assert cells(browser, "links", "Link", "Flow (MW)") == [("cable", "20.00")]


def test_participation_and_a_price_that_is_not_unique_are_shown(browser, report):
    report("solve", {"units": [small.unit("A", 10), small.unit("B", 50)], "demand": {"mw": [100]}})
    assert "not unique" in browser.text(".tiles")
    assert cells(browser, "units", "AGC share") == [("–",), ("100.0%",)]


def test_warnings_stand_under_the_summary(browser, report):
    result = report("solve", small.with_warning())
    assert browser.texts("#warnings .callout") == [one["text"] for one in result["warnings"]] != []

"""from_pypsa, against PyPSA's own optimum. Debian has no PyPSA: see docs/python.md."""

import numpy as np
import pandas as pd
import pytest

import merit_dispatch as md
from support.programs import SHARED

try:
    import pypsa
except ImportError:
    pypsa = None

# Skipped one by one, because pytest fails a run in which it collects nothing.
pytestmark = pytest.mark.skipif(pypsa is None, reason="needs PyPSA")
SCIGRID = SHARED / "cases" / "systems" / "pypsa" / "scigrid-de"
LOAD = np.array([60, 90, 170, 210, 120, 70.])


def triangle(hours=1):
    network = pypsa.Network()
    network.set_snapshots(pd.date_range("2026-01-05", periods=6, freq=pd.Timedelta(hours=hours)))
    network.snapshot_weightings.loc[:, :] = hours
    network.add("Carrier", ["coal", "gas"], co2_emissions=[0.34, 0.2])
    network.add("Bus", ["a", "b", "c", "d"], v_nom=[380, 380, 380, 220])
    network.add("Line", ["1", "2", "3"], bus0=["a", "b", "a"], bus1=["b", "c", "c"], x=[10, 20, 15],
                r=1, s_nom=[100, 100, 80])
    network.add("Transformer", ["1", "2"], bus0=["c", "b"], bus1="d", x=[0.1, 0.15], r=0.01,
                s_nom=[150, 100], tap_ratio=[1, 1.05])
    network.add("Generator", "coal", bus="a", p_nom=200, marginal_cost=20, carrier="coal",
                efficiency=0.4)
    network.add("Generator", "gas", bus="d", p_nom=250, marginal_cost=[60, 61, 62, 70, 64, 65],
                carrier="gas", efficiency=0.5)
    network.add("Generator", "wind", bus="b", p_nom=50, p_max_pu=[1, 0.8, 0.1, 0, 0.3, 0.9])
    network.add("Load", "town", bus="d", p_set=LOAD)
    network.add("Load", "mill", bus="c", p_set=15)
    return network


def assert_same_cost(network):
    result = md.solve(md.from_pypsa(network), time_limit=100)
    assert network.optimize(mip_rel_gap=0, log_to_console=False) == ("ok", "optimal")
    assert (result.status, result.cost) == ("optimal", pytest.approx(network.objective, rel=1e-7))
    return result


def test_lines_and_transformers_give_pypsa_s_flows_and_prices():
    network = triangle()
    network.lines_t.s_max_pu["3"] = [1, 1, 0.7, 0.9, 1, 1]
    network.add("Generator", "retired", bus="d", p_nom=500, active=False)
    result = assert_same_cost(network)
    assert result.flow_mw["3"].to_numpy() == pytest.approx(network.lines_t.p0["3"].to_numpy())
    assert result.flow_mw["2 (Transformer)"].to_numpy() == pytest.approx(
        network.transformers_t.p0["2"].to_numpy())
    assert result.bus_price.to_numpy() == pytest.approx(network.buses_t.marginal_price.to_numpy())
    assert list(result.index) == list(network.snapshots)


@pytest.mark.parametrize("hours", [1, 0.5, 3])
def test_storage_units_and_stores_give_pypsa_s_cost(hours):
    network = triangle(hours)
    network.add("StorageUnit", "gas", bus="d", p_nom=20, max_hours=2, efficiency_store=0.9,
                efficiency_dispatch=0.85, standing_loss=0.02, state_of_charge_initial=30,
                marginal_cost=1)
    network.add("StorageUnit", "dam", bus="c", p_nom=15, p_min_pu=0, efficiency_store=0,
                inflow=[30, 0, 0, 5, 0, 0], cyclic_state_of_charge=True)
    network.add("Store", "tank", bus="d", e_nom=12, e_min_pu=0.1, e_initial=4)
    assert_same_cost(network)


def test_links_give_pypsa_s_cost():
    network = triangle()
    network.add("Bus", "far")
    network.add("Generator", "hydro", bus="far", p_nom=40, marginal_cost=5, e_sum_max=100)
    network.add("Link", "cable", bus0="far", bus1="d", p_nom=35, efficiency=0.9, marginal_cost=2,
                p_max_pu=[1, 1, 0.5, 1, 1, 1])
    network.add("Link", "tie", bus0="d", bus1="a", p_nom=10, p_min_pu=-1)
    assert assert_same_cost(network).link_mw["tie"].min() == pytest.approx(-10)


@pytest.mark.parametrize("hours", [1, 0.5])
@pytest.mark.parametrize("state", [
    {}, {"up_time_before": 0}, {"up_time_before": 0, "down_time_before": 1}, {"up_time_before": 9},
    {"p_init": 55, "ramp_limit_up": 0.2, "ramp_limit_down": 0.2, "ramp_limit_start_up": 0.6,
     "ramp_limit_shut_down": 0.6},
    {"up_time_before": 0, "ramp_limit_up": 0.2, "ramp_limit_start_up": 0.5}])
def test_commitment_gives_pypsa_s_cost(state, hours):
    network = triangle(hours)
    network.add("Generator", "block", bus="d", p_nom=80, p_min_pu=0.5, marginal_cost=30,
                committable=True, start_up_cost=300, shut_down_cost=40, stand_by_cost=100,
                min_up_time=3, min_down_time=4, **state)
    assert not assert_same_cost(network).online["block"].all()


def test_ramps_set_points_and_quadratic_costs_give_pypsa_s_cost():
    network = triangle(2)
    network.generators.loc["coal", ["ramp_limit_up", "ramp_limit_down", "p_init"]] = 0.15, 0.2, 10
    network.generators_t.p_set["wind"] = [np.nan, 5, np.nan, np.nan, np.nan, np.nan]
    network.generators_t.marginal_cost_quadratic["gas"] = [0.1, 0.1, 0.2, 0.05, 0.1, 0.1]
    assert_same_cost(network)


def test_an_emission_cap_gives_pypsa_s_cost_and_price():
    network = triangle(2)
    network.add("GlobalConstraint", "cap", sense="<=", constant=800)
    result = assert_same_cost(network)
    assert result.pollutants.loc["co2_emissions", "tonnes"] == pytest.approx(800)
    assert result.pollutants.loc["co2_emissions", "shadow_price"] == pytest.approx(
        -network.global_constraints.mu["cap"])


def test_a_limit_on_a_carrier_s_output_gives_pypsa_s_cost():
    network = triangle()
    network.add("GlobalConstraint", "take-or-pay", type="operational_limit", sense=">=",
                carrier_attribute="gas", constant=400)
    assert (assert_same_cost(network).constraint_price["take-or-pay"] > 1).all()


@pytest.mark.skipif(not SCIGRID.is_dir(), reason="needs ../shared/cases/systems")
def test_the_german_grid_gives_pypsa_s_cost():
    result = md.solve(md.from_pypsa(pypsa.Network(SCIGRID)), time_limit=100)
    assert (result.status, result.cost) == ("optimal", pytest.approx(6_684_817.32, abs=0.1))


def test_all_that_cannot_be_carried_over_is_named_at_once():
    network = triangle()
    network.generators.loc["wind", "p_nom_extendable"] = True
    network.transformers.loc["2", "phase_shift"] = 5
    network.add("Link", "chp", bus0="a", bus1="b", bus2="c", efficiency2=0.4, p_nom=5)
    network.add("Link", "lossy", bus0="a", bus1="b", efficiency=0.9, p_min_pu=-1, p_nom=5)
    network.add("StorageUnit", "pond", bus="a", p_nom=5, marginal_cost=LOAD,
                state_of_charge_set=[1] + [np.nan] * 5)
    with pytest.raises(md.BadInput) as error:
        md.from_pypsa(network)
    assert sorted(line.strip()[:50] for line in str(error.value).splitlines()[1:]) == [
        "Generator 'wind': p_nom_extendable is set", "Link 'chp': bus2 is set",
        "Link 'lossy': run backward, its efficiency or marg",
        "StorageUnit 'pond': marginal_cost changes with tim",
        "StorageUnit 'pond': state_of_charge_set is set", "Transformer '2': phase_shift is set"]


def test_uneven_snapshots_are_refused():
    network = triangle()
    network.snapshot_weightings.iloc[0] = 2
    with pytest.raises(md.BadInput, match="snapshot_weightings"):
        md.from_pypsa(network)


def test_pypsa_s_stricter_rule_for_stopping_draws_a_warning():
    network = triangle()
    network.add("Generator", "block", bus="d", p_nom=80, committable=True, ramp_limit_up=0.2)
    with pytest.warns(md.InputWarning, match="block"):
        md.from_pypsa(network)

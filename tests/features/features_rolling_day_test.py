"""A control room's day: five-minute cycles through `meritd`, each from the last one's telemetry."""

import math
import random

import pytest
from merit.v1 import problem_pb2, result_pb2, service_pb2

from support.programs import PATIENCE_SECONDS

CYCLES = 288
LOOK_AHEAD = 3
# When things happen, in cycles. The trip, the derate and the line outages come without notice.
FLAT = range(0, 30)
PEAKER_RUNS = range(110, 220)
DERATE = range(90, 120)
TRIP = range(150, 170)
LINE_OUT = range(180, 200)
SPUR_OUT = range(250, 256)
FESTIVAL = range(225, 240)

# Name, bus, least and greatest output, ramp in MW/h, price.
UNITS = [("Coal", "north", 100, 400, 120, 20), ("Gas 1", "east", 20, 200, 480, 35),
         ("Gas 2", "east", 20, 200, 480, 35), ("Peaker", "city", 40, 120, 120, 60),
         ("Wind", "north", 0, 150, 1800, 0)]


def load_mw(cycle):
    since = max(0, cycle - FLAT.stop - LOOK_AHEAD)
    return 620 - 230 * math.sin(2 * math.pi * since / 255) * (1 if since < 40 else 0.9)


def wind_mw(cycle):
    return 60 if cycle < FLAT.stop + LOOK_AHEAD else 58 + 60 * math.sin(cycle / 9)


def unit_at(cycle, name, bus, low, high, ramp, price):
    ahead = range(cycle, cycle + LOOK_AHEAD)
    unit = problem_pb2.Unit(name=name, bus=bus, min_mw=low, max_mw=high,
                            polynomial={"linear": price}, ramp_up_mw_per_hour=ramp,
                            ramp_down_mw_per_hour=ramp)
    if name == "Coal":
        unit.prohibited_zones.add(from_mw=280, to_mw=288)
        unit.availability.max_mw[:] = [90 if cycle in DERATE else high] * LOOK_AHEAD
    elif name == "Gas 2":
        unit.availability.online[:] = [cycle not in TRIP] * LOOK_AHEAD
    elif name == "Peaker":
        unit.startup_limit_mw = unit.shutdown_limit_mw = 15
        unit.availability.online[:] = [t in PEAKER_RUNS for t in ahead]
    elif name == "Wind":
        unit.availability.max_mw[:] = map(wind_mw, ahead)
    return unit


def network_at(cycle):
    def line(name, ends, limit_mw, out=()):
        return {"name": name, "from_bus": ends[0], "to_bus": ends[1], "reactance_pu": 0.1,
                "limit_mw": limit_mw, "emergency_limit_mw": 1.3 * limit_mw,
                "online": [cycle not in out]}

    village_mw = [45 if t in FESTIVAL else 10 for t in range(cycle, cycle + LOOK_AHEAD)]
    return problem_pb2.Network(
        buses=[{"name": "north"}, {"name": "east", "load_share": 1},
               {"name": "city", "load_share": 3}, {"name": "village", "load_mw": village_mw}],
        branches=[line("north-east", ("north", "east"), 400, LINE_OUT),
                  line("north-city", ("north", "city"), 400),
                  line("east-city", ("east", "city"), 400),
                  line("spur", ("city", "village"), 30, SPUR_OUT)],
        all_branch_outages=True)


def problem_at(cycle, telemetry_mw, level_mwh):
    units = [unit_at(cycle, *row) for row in UNITS]
    for unit, mw in zip(units, telemetry_mw):
        unit.initially_online = mw is not None
        unit.initial_mw = mw or 0
    return problem_pb2.Problem(
        real_time=True, units=units, network=network_at(cycle),
        demand={"mw": map(load_mw, range(cycle, cycle + LOOK_AHEAD)), "period_minutes": 5},
        storage=[{"name": "Battery", "bus": "city", "max_charge_mw": 30, "max_discharge_mw": 30,
                  "max_mwh": 60, "initial_mwh": level_mwh, "final_value": 36,
                  "charge_efficiency": 0.9, "discharge_efficiency": 0.9}],
        reserves=[{"name": "spin", "required_mw": [40], "response_minutes": 10}],
        shortage_prices={"unserved": 5000, "surplus": 500, "missing_reserve": 300,
                         "overload": 1000})


@pytest.fixture(scope="module")
def day(meritd):
    """Each cycle's result."""
    stub, noise, results = meritd.stub(), random.Random(1), []
    telemetry_mw, level_mwh = [400, 80, 80, None, 60], 30
    for cycle in range(CYCLES):
        request = service_pb2.SolveRequest(problem=problem_at(cycle, telemetry_mw, level_mwh),
                                           options={"time_limit": {"seconds": 100}})
        results.append(stub.Solve(request, timeout=PATIENCE_SECONDS).result)
        assert results[-1].periods, f"cycle {cycle}: {results[-1].explanation}"
        now = results[-1].periods[0]
        error_mw = 1 if cycle in FLAT else 8
        telemetry_mw = [None if binding == result_pb2.BINDING_OFFLINE
                        else mw + noise.gauss(0, error_mw)
                        for mw, binding in zip(now.output_mw, now.binding)]
        level_mwh = min(60, max(0, now.storage[0].energy_mwh + noise.gauss(0, 0.1)))
    return results


def warned(result, kind):
    return {name for warning in result.warnings if warning.kind == kind for name in warning.names}


def test_every_cycle_has_proven_set_points_and_prices(day):
    for cycle, result in enumerate(day):
        now = result.periods[0]
        assert result.status == result_pb2.STATUS_OPTIMAL, cycle
        assert now.HasField("price") and now.reserves[0].HasField("price"), cycle
        assert [bus.no_price for bus in now.bus_prices] == [False] * 4, cycle


def test_no_unit_moves_at_a_flat_load(day):
    for cycle in FLAT:
        output_mw = list(day[cycle].periods[0].output_mw)
        assert output_mw == pytest.approx([400, 80, 80, 0, 60], abs=1e-4)


def test_ramps_win_over_the_derate_the_start_and_the_stop(day):
    assert "Coal" in warned(day[DERATE.start], result_pb2.WARNING_KIND_RAMP_WINS)
    assert "Coal" in warned(day[DERATE.start], result_pb2.WARNING_KIND_MINIMUM_LOWERED)
    assert day[PEAKER_RUNS.start].periods[0].output_mw[3] == pytest.approx(15)
    assert "Peaker" in warned(day[PEAKER_RUNS.stop - 1], result_pb2.WARNING_KIND_RAMP_WINS)
    assert any("Wind" in warned(result, result_pb2.WARNING_KIND_MINIMUM_LOWERED) for result in day)


def test_an_overload_that_cannot_be_relieved_is_paid_for(day):
    for cycle in FESTIVAL:
        now = day[cycle].periods[0]
        assert max(limit.overload_mw for limit in now.binding_branches
                   if limit.branch == "spur") == pytest.approx(15)
        assert now.bus_prices[3].price == pytest.approx(now.bus_prices[2].price + 1000)


def test_a_bus_that_is_cut_off_is_shed_at_its_price(day):
    now = day[SPUR_OUT.start].periods[0]
    assert now.bus_unserved_mw[3] == pytest.approx(10)
    assert now.bus_prices[3].price == pytest.approx(5000)

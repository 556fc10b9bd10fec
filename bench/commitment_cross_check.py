#!/usr/bin/python3
"""Checks unit commitment against schedule_reference.py on random problems.

usage: commitment_cross_check.py [COUNT [FIRST_SEED]]

Merit's schedule must pass check_schedule.py, and neither solver's bound may lie above the other's
cost. A problem that fails is printed as JSON. Needs highspy.
"""
import math
import random

import check_schedule
import cross_check
import schedule_reference
from cross_check import Disagreement
from harness import Json

PEER_SECONDS = 10.0
# The peer's own feasibility tolerance is worth about this share of a cost.
TOLERANCE = 2e-6
OUTCOMES = ["Same optimum", "Both infeasible", "Merit unproven", "HiGHS undecided", "HiGHS refuted"]


def random_cost(draw: random.Random, low: int, high: int) -> Json:
    if draw.random() < 0.4:
        return {"polynomial": {"constant": draw.randint(20, 400), "linear": draw.uniform(8, 35),
                               "quadratic": draw.choice([0, 0, draw.uniform(0.002, 0.03)])}}
    slope, least_rise = draw.uniform(8, 30), -8 if draw.random() < 0.1 else 0
    points = [{"mw": float(low), "cost": slope * low + draw.randint(20, 400)}]
    for mw in [*sorted(draw.sample(range(low + 1, high), 2)), high]:
        points.append({"mw": mw, "cost": points[-1]["cost"] + (mw - points[-1]["mw"]) * slope})
        slope += draw.uniform(least_rise, 8)
    return {"piecewise_linear": {"points": points}}


def random_commitment(draw: random.Random, periods: int, hours: float) -> Json:
    costs = sorted(draw.sample(range(20, 900), draw.randint(0, 3)))
    commitment: Json = {
        "min_up_hours": draw.randint(0, 5) * hours, "min_down_hours": draw.randint(0, 4) * hours,
        "stop_cost": draw.choice([0, 0, 60]),
        "start_costs": [{"after_hours_off": (1 + 2.5 * k) * hours, "cost": cost}
                        for k, cost in enumerate(costs)]}
    if draw.random() < 0.4:
        commitment["hours_in_initial_state"] = draw.randint(1, 4) * hours
    if draw.random() < 0.1:
        commitment["must_run"] = [t > 3 and draw.random() < 0.3 for t in range(periods)]
    return commitment


def random_unit(draw: random.Random, periods: int, hours: float) -> Json:
    low = draw.randint(5, 60)
    high = low + draw.randint(40, 150)
    unit: Json = {"min_mw": low, "max_mw": high, **random_cost(draw, low, high),
                  "emissions": [{"pollutant": "CO2", "tonnes_per_mwh": draw.uniform(0.2, 1)}]}
    optional = {
        "commitment": (0.9, random_commitment(draw, periods, hours)),
        "ramp_up_mw_per_hour": (0.6, draw.randint(20, 80) / hours),
        "ramp_down_mw_per_hour": (0.6, draw.randint(20, 80) / hours),
        "startup_limit_mw": (0.5, low + draw.choice([0, draw.randint(1, 60)])),
        "shutdown_limit_mw": (0.5, low + draw.choice([0, draw.randint(1, 60)])),
        "initial_mw": (0.6, draw.randint(low, (low + high) // 2)),
        "added_price": (0.15, [draw.uniform(-10, 10) for _ in range(periods)]),
        "prohibited_zones": (0.05, [{"from_mw": low + 12, "to_mw": low + 28}]),
        "availability": (0.15, {"online": [t < 2 or draw.random() < 0.9 for t in range(periods)],
                                "max_mw": [high - draw.randint(0, 15) for _ in range(periods)]})}
    return unit | {key: value for key, (share, value) in optional.items() if draw.random() < share}


def random_reserve(draw: random.Random, name: str, units: list[Json], capacity: float) -> Json:
    product: Json = {"name": name, "required_mw": [round(draw.uniform(0.01, 0.06) * capacity, 1)],
                     "direction": "DIRECTION_DOWN" if draw.random() < 0.3 else "DIRECTION_UP",
                     "shares_ramp": draw.random() < 0.5}
    if draw.random() < 0.3:
        product["response_minutes"] = draw.choice([10, 20, 30])
    if draw.random() < 0.4:
        product["offers"] = [
            {"resource": unit["name"], "price": draw.choice([0, draw.uniform(0, 6)]),
             **({"max_mw": 25} if draw.random() < 0.3 else {})} for unit in units]
    if draw.random() < 0.3:
        product["shortage_steps"] = [{"mw": 5, "price": 20}, {"price": 400}]
    return product


def put_on_a_ring(draw: random.Random, problem: Json) -> None:
    buses, demand = [f"B{k}" for k in range(4)], problem["demand"].pop("mw")
    for resource in problem["units"] + problem.get("storage", []):
        resource["bus"] = draw.choice(buses)
    problem["network"] = {
        "buses": [{"name": bus, "load_mw": [round(mw * share, 1) for mw in demand]}
                  for bus, share in zip(buses, (0.4, 0.3, 0.2, 0.1))],
        "branches": [{"name": f"L{k}", "from_bus": buses[k % 4],
                      "to_bus": buses[(k + 1 + k // 4) % 4],
                      "reactance_pu": draw.uniform(0.05, 0.3),
                      "limit_mw": round(max(demand) * draw.uniform(0.15, 0.45))}
                     for k in range(5)],
        "all_branch_outages": draw.random() < 0.5}
    if draw.random() < 0.6:
        problem["shortage_prices"]["overload"] = 150


def random_problem(seed: int) -> Json:
    draw = random.Random(seed)
    periods, hours = draw.randint(4, 12), draw.choice([1, 1, 0.5])
    units: list[Json] = []
    for k in range(draw.randint(4, 10)):
        unit = units[-1] if k and draw.random() < 0.2 else random_unit(draw, periods, hours)
        units.append(unit | {"name": f"G{k + 1}"})
    capacity = sum(unit["max_mw"] for unit in units)
    shares = [draw.uniform(0.25, 0.45)]
    while len(shares) < periods:
        shares.append(min(0.8, max(0.15, shares[-1] + draw.uniform(-0.13, 0.16))))
    demand = [round(share * capacity, 1) for share in shares]
    problem: Json = {
        "name": f"seed-{seed}", "units": units, "pollutants": [{"name": "CO2"}],
        "demand": {"mw": demand, "period_minutes": 60 * hours},
        "shortage_prices": {"unserved": 1000} if draw.random() < 0.4 else {},
        "reserves": [random_reserve(draw, f"R{k}", units, capacity)
                     for k in range(draw.randint(0, 2))]}
    if draw.random() < 0.3:
        problem["storage"] = [{"name": "S", "max_charge_mw": 40, "max_discharge_mw": 40,
                               "max_mwh": 120, "charge_efficiency": 0.9,
                               **({"initial_mwh": 50} if draw.random() < 0.5 else {})}]
    if draw.random() < 0.2:
        problem["pollutants"][0]["max_tonnes"] = draw.uniform(0.5, 0.65) * sum(demand) * hours
    if draw.random() < 0.2:
        terms = [{"unit": "G1", "weight": 1}, {"unit": "G3", "weight": 1.5}]
        problem["constraints"] = [{"name": "plant", "max": [0.2 * capacity], "terms": terms}]
    if draw.random() < 0.3:
        put_on_a_ring(draw, problem)
    return problem


def compare(problem: Json, ours: Json) -> str:
    """One of OUTCOMES."""
    peer = schedule_reference.solve(problem, PEER_SECONDS, 1e-7)
    peer_cost = peer.get("cost", math.inf)
    if ours["status"] == "STATUS_INFEASIBLE":
        if peer_cost < math.inf:
            raise Disagreement(f"the peer has a schedule for {peer_cost}")
        return "Both infeasible" if peer["lower_bound"] == math.inf else "HiGHS undecided"
    if not ours.get("periods"):
        raise Disagreement(f"Merit ends with {ours['status']}")
    if faults := check_schedule.faults(problem, ours):
        raise Disagreement(f"Merit's schedule is at fault: {faults[:3]}")
    margin = TOLERANCE * max(1.0, abs(ours["cost"]))
    if ours["lower_bound"] > peer_cost + margin:
        raise Disagreement(f"the peer has a schedule for {peer_cost}, under Merit's bound")
    if ours["status"] != "STATUS_OPTIMAL":
        return "Merit unproven"
    if ours["cost"] < peer["lower_bound"] - margin:
        return "HiGHS refuted"
    return "Same optimum" if ours["cost"] <= peer["lower_bound"] + margin else "HiGHS undecided"


if __name__ == "__main__":
    cross_check.run("Random commitment problems against HiGHS",
                    "problems of 4 to 10 units over 4 to 12 periods, some with storage, reserves, "
                    "caps or a network.",
                    300, OUTCOMES, random_problem, compare)

#!/usr/bin/python3
"""Checks the horizon solvers against milp_reference.py on random small problems.

usage: horizon_cross_check.py [COUNT [FIRST_SEED]]

Merit must prove each problem, its schedule must pass check_dispatch.py, and the peer must find no
cheaper one. A problem that fails is printed as JSON.
"""
import math
import random

import check_dispatch
import cross_check
import milp_reference
from cross_check import Disagreement
from harness import Json

PEER_SECONDS = 5.0
# The peer's own feasibility tolerance is worth about this share of a cost.
TOLERANCE = 2e-6
OUTCOMES = ["Same optimum", "Both infeasible", "HiGHS undecided", "HiGHS refuted"]


def polynomial(draw: random.Random, valve: bool, quadratic: float) -> Json:
    curve: Json = {"constant": draw.uniform(0, 200), "linear": draw.uniform(5, 25),
                   "quadratic": quadratic}
    if valve:
        curve["valve_point"] = {"amplitude": draw.uniform(20, 200),
                                "frequency": draw.uniform(0.03, 0.09)}
    return curve


def cost(draw: random.Random, low: int, high: int) -> Json:
    kind = draw.choice(["convex", "concave", "valve", "valve", "fuels", "offer"])
    if kind == "fuels":
        return {"multi_fuel": {"fuels": [
            {"max_mw": top, "polynomial": polynomial(draw, draw.random() < 0.3, 0.01)}
            for top in (draw.randint(low + 5, high - 5), high)]}}
    if kind == "offer":
        points = [{"mw": float(low), "cost": draw.uniform(0, 500)}]
        for mw in [*sorted(draw.sample(range(low + 1, high), 2)), high]:
            rise = (mw - points[-1]["mw"]) * draw.uniform(-5, 30)
            points.append({"mw": mw, "cost": points[-1]["cost"] + rise})
        return {"piecewise_linear": {"points": points}}
    quadratic = draw.uniform(0.001, 0.03) * (-1 if kind == "concave" else 1)
    return {"polynomial": polynomial(draw, kind == "valve", quadratic)}


def random_unit(draw: random.Random, periods: int) -> Json:
    low = draw.randint(0, 50)
    high = low + draw.randint(40, 150)
    unit: Json = {"min_mw": low, "max_mw": high, **cost(draw, low, high)}
    if draw.random() < 0.5:
        start = draw.randint(low, high - 20)
        unit["prohibited_zones"] = [{"from_mw": start, "to_mw": start + draw.randint(5, 50)}]
    for way in ("up", "down"):
        if draw.random() < 0.85:
            unit[f"ramp_{way}_mw_per_hour"] = draw.randint(10, 60)
    if draw.random() < 0.3:
        unit["initial_mw"] = draw.randint((3 * low + high) // 4, (low + 3 * high) // 4)
    if draw.random() < 0.15:
        unit["availability"] = {"online": [draw.random() < 0.8 for _ in range(periods)],
                                "max_mw": [draw.randint(high - 25, high) for _ in range(periods)]}
    if draw.random() < 0.4:
        unit["max_reserve_mw"] = draw.randint(10, 50)
    return unit


def random_problem(seed: int) -> Json:
    draw = random.Random(seed)
    periods = draw.randint(1, 4)
    units = [random_unit(draw, periods) for _ in range(draw.randint(2, 4))]
    if draw.random() < 0.2:
        units[-1] = dict(units[0])
    units = [{"name": f"G{index + 1}", **unit} for index, unit in enumerate(units)]
    low, high = (sum(unit[limit] for unit in units) for limit in ("min_mw", "max_mw"))
    shares = [draw.uniform(0.25, 0.7)]
    while len(shares) < periods:
        shares.append(min(0.9, max(0.05, shares[-1] + draw.uniform(-0.25, 0.25))))
    demand: Json = {"mw": [round(low + share * (high - low), 1) for share in shares],
                    "period_minutes": draw.choice([60, 60, 30, 90])}
    if periods == 1 or draw.random() < 0.3:
        demand["reserve_mw"] = [round(draw.uniform(0.2, 0.9) * (high - mw), 1)
                                for mw in demand["mw"]]
    problem: Json = {"name": f"seed-{seed}", "units": units, "demand": demand}
    if draw.random() < 0.3:
        problem["losses"] = {"b": [{"row": [draw.uniform(5e-5, 2e-4) if i == j else 2e-5
                                            for j in range(len(units))]}
                                   for i in range(len(units))]}
    return problem


def compare(problem: Json, ours: Json) -> str:
    """One of OUTCOMES."""
    peer = milp_reference.solve(problem, PEER_SECONDS, 1e-7)
    if ours["status"] == "STATUS_INFEASIBLE":
        if peer["cost"] < math.inf:
            raise Disagreement(f"the peer has a schedule for {peer['cost']}")
        if peer["lower_bound"] == math.inf:
            return "Both infeasible"
        # With losses the peer allows a surplus, so it cannot always confirm.
        if "losses" in problem:
            return "HiGHS undecided"
        raise Disagreement("the peer does not find it infeasible")
    if ours["status"] != "STATUS_OPTIMAL":
        raise Disagreement(f"Merit ends with {ours['status']}")
    cost, violations = check_dispatch.audit(problem, [row["output_mw"] for row in ours["periods"]])
    margin = TOLERANCE * max(1.0, abs(cost))
    if violations or abs(cost - ours["cost"]) > margin:
        raise Disagreement(f"Merit's schedule costs {cost} and breaks {violations}")
    if cost > peer["cost"] + margin:
        raise Disagreement(f"the peer has a schedule for {peer['cost']}, under Merit's {cost}")
    if cost < peer["lower_bound"] - margin:
        # A checked schedule cannot be wrong. The presolve of HiGHS 1.2 sometimes is.
        return "HiGHS refuted"
    return "Same optimum" if cost <= peer["lower_bound"] + margin else "HiGHS undecided"


if __name__ == "__main__":
    cross_check.run("Random horizons against HiGHS",
                    "problems of 2 to 4 units over 1 to 4 periods.",
                    400, OUTCOMES, random_problem, compare)

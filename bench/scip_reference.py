"""One period's dispatch on SCIP, as a mixed-integer nonlinear program with the true sine terms.

Covers polynomial costs, valve points, fuels, zones, ramps from an initial output and Kron losses.
"""
import math
import time
from typing import Any

import pyscipopt

import check_dispatch
from check_dispatch import Json


def add_fuel(model: Any, low: float, high: float, curve: Json, burning: Any) -> tuple[Any, Any]:
    """The output and cost of one fuel. Both are zero unless `burning` is 1."""
    if curve.get("cubic"):
        raise ValueError("cubic costs are not covered")
    above = model.addVar(ub=high - low)
    model.addCons(above <= (high - low) * burning)
    quadratic = curve.get("quadratic", 0)
    cost = (check_dispatch.polynomial_cost(curve, low, low) * burning
            + (curve.get("linear", 0) + 2 * quadratic * low) * above)
    if quadratic:
        square = model.addVar(lb=None)
        model.addCons(square >= quadratic * above * above)
        cost += square
    if valve := curve.get("valve_point"):
        ripple = model.addVar(ub=valve["amplitude"])
        wave = valve["amplitude"] * pyscipopt.sin(valve["frequency"] * above)
        # SCIP is faster on two inequalities than on an absolute value.
        model.addCons(ripple >= wave)
        model.addCons(ripple >= -wave)
        cost += ripple
    return low * burning + above, cost


def add_unit(model: Any, unit: Json, hours: float) -> tuple[Any, Any]:
    """A unit's output and hourly cost."""
    low, high = check_dispatch.limits(unit, 0) or (0, 0)
    if "initial_mw" in unit:
        low = max(low, unit["initial_mw"] - hours * unit.get("ramp_down_mw_per_hour", math.inf))
        high = min(high, unit["initial_mw"] + hours * unit.get("ramp_up_mw_per_hour", math.inf))
    output, fuels = model.addVar(lb=low, ub=high), check_dispatch.fuel_ranges(unit)
    choices = [model.addVar(vtype="B") for _ in fuels]
    model.addCons(pyscipopt.quicksum(choices) == 1)
    parts, costs = zip(*(add_fuel(model, *fuel, choice) for fuel, choice in zip(fuels, choices)))
    model.addCons(output == pyscipopt.quicksum(parts))
    for zone in unit.get("prohibited_zones", []):
        is_above = model.addVar(vtype="B")
        model.addCons(output >= low + (zone["to_mw"] - low) * is_above)
        model.addCons(output <= zone["from_mw"] + (high - zone["from_mw"]) * is_above)
    return output, pyscipopt.quicksum(costs)


def solve(problem: Json, seconds: float, gap: float = 1e-8) -> Json:
    """The cost and lower bound on one thread. `solver_seconds` counts time inside SCIP only."""
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParams({"limits/time": seconds, "limits/gap": gap, "lp/threads": 1})
    (demand,) = problem["demand"]["mw"]
    hours = (problem["demand"].get("period_minutes") or 60) / 60
    outputs, costs = zip(*(add_unit(model, unit, hours) for unit in problem["units"]))
    losses = check_dispatch.loss_mw(problem, list(outputs))
    model.addCons(pyscipopt.quicksum(outputs) - losses == demand)
    model.setObjective(hours * pyscipopt.quicksum(costs))
    start = time.perf_counter()
    model.optimize()
    took = time.perf_counter() - start
    return {"cost": model.getObjVal() if model.getNSols() else math.inf,
            "lower_bound": model.getDualbound(), "solver_seconds": took}

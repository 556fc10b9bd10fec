#!/usr/bin/env python3
"""Prints a legal problem that is hard on time or memory: hard_cases.py NAME."""
import json
import math
import random
import sys
from collections.abc import Callable, Sequence
from typing import Any

Problem = dict[str, Any]


def fleet(unit_count: int, periods: int, valve_points: bool = False) -> Problem:
    draw = random.Random(1).uniform
    units: list[dict[str, Any]] = []
    for _ in range(unit_count):
        low, width = draw(10, 100), draw(100, 400)
        cost: dict[str, Any] = {"linear": draw(8, 40), "quadratic": draw(0.001, 0.01)}
        if valve_points:
            cost["valve_point"] = {"amplitude": draw(100, 300), "frequency": draw(0.035, 0.09)}
        ramp = width * draw(0.15, 0.4)
        units.append({"min_mw": low, "max_mw": low + width, "polynomial": cost,
                      "ramp_up_mw_per_hour": ramp, "ramp_down_mw_per_hour": ramp})
    low, high = (sum(unit[field] for unit in units) for field in ("min_mw", "max_mw"))
    shares = [0.5 + 0.25 * math.sin(t * math.pi / 12) + draw(-0.01, 0.01) for t in range(periods)]
    return {"units": units, "demand": {"mw": [low + (high - low) * share for share in shares]}}


def on_grid(problem: Problem, bus_count: int, pairs: Sequence[Sequence[int]],
            limit_mw: float) -> Problem:
    draw = random.Random(2).uniform
    for index, unit in enumerate(problem["units"]):
        unit["bus"] = f"b{index * bus_count // len(problem['units'])}"
    branches = [{"from_bus": f"b{a}", "to_bus": f"b{b}", "reactance_pu": draw(0.01, 0.1),
                 "limit_mw": limit_mw * draw(0.7, 1.3)} for a, b in pairs]
    buses = [{"name": f"b{k}", "load_share": 1} for k in range(bus_count)]
    return problem | {"network": {"buses": buses, "branches": branches},
                      "shortage_prices": {"unserved": 1000, "surplus": 1000}}


def lattice(side: int) -> list[list[int]]:
    return ([[k, k + 1] for k in range(side * side) if (k + 1) % side]
            + [[k, k + side] for k in range(side * side - side)])


def chain_with_ties(bus_count: int) -> list[list[int]]:
    sample = random.Random(3).sample
    return ([[k, k + 1] for k in range(bus_count - 1)]
            + [sample(range(bus_count), 2) for _ in range(bus_count)])


CASES: dict[str, Callable[[], Problem]] = {
    "congested-900": lambda: on_grid(fleet(450, 1), 900, lattice(30), 25),
    "congested-10000": lambda: on_grid(fleet(5000, 1), 10000, lattice(100), 25),
    "long-ties": lambda: on_grid(fleet(500, 1), 20000, chain_with_ties(20000), 150),
    "year-on-a-grid": lambda: on_grid(fleet(500, 8760), 289, lattice(17), 400),
    "islands": lambda: on_grid(fleet(100000, 25), 100000, [], 0),
    "valve-year": lambda: fleet(142, 35136, valve_points=True),
}

if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1] not in CASES:
        sys.exit(f"{__doc__} Names: {', '.join(CASES)}")
    json.dump(CASES[sys.argv[1]](), sys.stdout)

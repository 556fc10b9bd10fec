#!/usr/bin/python3
"""Random convex horizons and networks, also infeasible, degenerate and badly scaled, against HiGHS.

usage: convex_cross_check.py [COUNT [FIRST_SEED]]

HiGHS solves the problem with costs and losses replaced by their tangents at Merit's schedule.
That is a lower bound, and it equals Merit's cost only if the schedule is optimal.
"""
import collections
import math
import random
import sys

import check_dispatch
import harness
import lp_peers
from dispatch_lp import Style, program_of
from harness import Json


class Maker:
    """Draws a schedule first, and then a problem around it that is feasible or nearly so."""

    def __init__(self, seed: int) -> None:
        self.draw = random.Random(seed)
        # Round numbers make ties and exact limits common.
        self.round = self.chance(0.5)
        self.mw_scale = self.draw.choice([1, 1, 1, 1, 2**-10, 128])
        self.price_scale = self.draw.choice([1, 1, 1, 1, 1e-3, 1e3])
        # Each unit and branch then has its own order of magnitude.
        self.uneven = self.chance(0.2)
        self.periods = self.draw.choice([1, 2, 3, 4, 6, 12, 24, 60])
        self.hours = self.draw.choice([1, 1, 0.25, 2])

    def chance(self, probability: float) -> bool:
        return self.draw.random() < probability

    def number(self, low: float, high: float) -> float:
        value = self.draw.uniform(low, high)
        return 10.0 * round(value / 10) if self.round else value

    def mw(self, low: float, high: float) -> float:
        return self.mw_scale * self.number(low, high)

    def cost(self, low: float, high: float) -> Json:
        slope = self.price_scale * (0 if self.chance(0.1) else self.number(-5, 60))
        if self.chance(0.6) or low == high:
            bend = self.draw.choice([0, 0, 1e-6, 0.01, 0.05]) * self.price_scale / self.mw_scale
            constant = self.number(0, 100)
            return {"polynomial": {"constant": constant, "linear": slope, "quadratic": bend}}
        points, steps = [{"mw": low, "cost": 0.0}], self.draw.choice([1, 2, 4])
        for step in range(1, steps + 1):
            mw = low + (high - low) * step / steps
            points.append({"mw": mw, "cost": points[-1]["cost"] + slope * (mw - points[-1]["mw"])})
            slope += self.price_scale * self.number(0, 20)
        return {"piecewise_linear": {"points": points}}

    def unit(self) -> tuple[Json, list[float]]:
        """A unit, and outputs that it can follow."""
        if self.uneven:
            self.mw_scale, self.price_scale = (10.0**self.draw.randint(-2, 2) for _ in "mp")
        low = self.mw(-60, 0) if self.chance(0.1) else self.mw(0, 50)
        high = low if self.chance(0.05) else low + self.mw(10, 200)
        unit: Json = {"min_mw": low, "max_mw": high, **self.cost(low, high)}
        up, down = (self.draw.choice([math.inf, 0, *(self.mw(0, 80) for _ in range(6))])
                    for _ in "ud")
        for way, ramp in (("up", up), ("down", down)):
            if ramp < math.inf:
                unit[f"ramp_{way}_mw_per_hour"] = ramp / self.hours
        mw = min(high, low + self.mw(0, 150))
        if self.chance(0.5):
            unit["initial_mw"] = mw
        if self.chance(0.5):
            unit["max_reserve_mw"] = self.mw(0, 50)
        outputs = []
        for _ in range(self.periods):
            mw = min(max(mw + min(max(self.mw(-70, 70), -down), up), low), high)
            outputs.append(mw)
        if self.chance(0.25):
            online = [self.chance(0.8) for _ in outputs]
            unit["availability"] = {
                "online": online, "max_mw": [min(high, mw + self.mw(0, 50)) for mw in outputs]}
            outputs = [mw * on for mw, on in zip(outputs, online)]
        return unit, outputs

    def add_network(self, problem: Json, schedule: list[list[float]]) -> None:
        count, draw = self.draw.choice([1, 2, 3, 5, 12, 30]), self.draw
        loads = [[0.0] * self.periods for _ in range(count)]
        for i, unit in enumerate(problem["units"]):
            bus = draw.randrange(count)
            unit["bus"] = str(bus)
            served = draw.randrange(count) if self.chance(0.4) else bus
            for t, outputs in enumerate(schedule):
                loads[served][t] += outputs[i]
        for t, mw in enumerate(problem["demand"]["mw"]):
            loads[0][t] += mw - sum(schedule[t])
        ends = [(draw.randrange(bus), bus) for bus in range(1, count) if self.chance(0.97)]
        ends += [(pair[0], pair[1]) for _ in range(count // 2)
                 if (pair := draw.sample(range(count), 2))]
        branches: list[Json] = []
        for start, end in ends:
            reactance = 0.1 if self.round else draw.uniform(0.01, 0.3)
            reactance *= 10.0**draw.randint(-3, 1) if self.uneven else 1
            branch = {"from_bus": str(start), "to_bus": str(end),
                      "reactance_pu": -draw.uniform(0.5, 2) if self.chance(0.03) else reactance}
            if self.chance(0.7):
                branch["limit_mw"] = self.mw(0, 300)
            if self.chance(0.05):
                branch["phase_shift_degrees"] = draw.uniform(-3, 3)
            if self.chance(0.05):
                branch["max_angle_degrees"] = draw.uniform(0, 10)
            branches.append(branch)
        problem["network"] = {
            "base_mva": 100 * self.mw_scale, "branches": branches,
            "buses": [{"name": str(bus), "load_mw": load} for bus, load in enumerate(loads)]}

    def add_losses(self, problem: Json, schedule: list[list[float]]) -> None:
        count = len(problem["units"])
        modes = [[self.draw.uniform(-0.5, 1) for _ in range(count)]
                 for _ in range(self.draw.randint(1, count))]
        size = 2e-4 / self.mw_scale / len(modes) / count
        problem["losses"] = {"b0": [self.draw.uniform(-0.01, 0.01) for _ in range(count)], "b": [
            {"row": [size * sum(mode[i] * mode[j] for mode in modes) for j in range(count)]}
            for i in range(count)]}
        for t, outputs in enumerate(schedule):
            problem["demand"]["mw"][t] -= check_dispatch.loss_mw(problem, outputs)

    def problem(self) -> Json:
        count = self.draw.choice([1, 2, 3, 5, 8, 20, 40, 100])
        units, paths = zip(*(self.unit() for _ in range(count)))
        schedule = [list(outputs) for outputs in zip(*paths)]
        demand = [sum(outputs) for outputs in schedule]
        if self.chance(0.3):
            demand[self.draw.randrange(self.periods)] += self.mw(-60, 60)
        problem: Json = {"units": list(units),
                         "demand": {"mw": demand, "period_minutes": 60 * self.hours}}
        if self.chance(0.5):
            share = self.draw.choice([0.5, 0.9, 1, 1.1])
            problem["demand"]["reserve_mw"] = [share * max(0, sum(
                min(limits[1] - mw, unit.get("max_reserve_mw", math.inf))
                for unit, mw in zip(units, outputs) if (limits := check_dispatch.limits(unit, t))))
                for t, outputs in enumerate(schedule)]
        if self.chance(0.3):
            problem["shortage_prices"] = {
                key: self.draw.choice([50 * self.price_scale, 1e4, 1e6])
                for key in ("unserved", "surplus", "missing_reserve") if self.chance(0.6)}
        if self.chance(0.4):
            self.add_network(problem, schedule)
        elif self.chance(0.3) and count <= 20 and not self.uneven:
            self.add_losses(problem, schedule)
        return problem


def peer_cost(problem: Json, schedule: list[list[float]]) -> float:
    program = program_of(problem, Style(tangent_at=schedule))
    cost = lp_peers.highs(program, presolve=False, primal_feasibility_tolerance=1e-9,
                          dual_feasibility_tolerance=1e-9).cost
    # HiGHS gives up on some badly scaled problems.
    return lp_peers.clp(program).cost if math.isnan(cost) else cost


def compare(problem: Json, result: Json) -> str:
    """What the two solvers agree on, or a sentence that starts with "Wrong"."""
    lossy = "losses" in problem
    if result["status"] == "STATUS_INFEASIBLE":
        if not all(cause["text"] for cause in result["infeasibility"]):
            return "Wrong: infeasible without an explanation"
        if lossy:
            return "Infeasible with losses, which HiGHS cannot confirm"
        idle = [[0.0] * len(problem["units"]) for _ in problem["demand"]["mw"]]
        cost = peer_cost(problem, idle)
        return "Both infeasible" if cost == math.inf else f"Wrong: infeasible, but HiGHS has {cost}"
    if not result["periods"]:
        return f"Wrong: {result['status']}"
    cost = peer_cost(problem, [period["output_mw"] for period in result["periods"]])
    slack = 1e-7 * max(1.0, abs(result["cost"]))
    if lossy and cost < result["cost"] - slack and any(
            period.get("price", 0) <= 0 for period in result["periods"]):
        return "Losses at a price of 0 or less, which HiGHS cannot confirm"
    if result["status"] != "STATUS_OPTIMAL" or not abs(cost - result["cost"]) <= slack:
        return f"Wrong: {result['status']} at {result['cost']}, but HiGHS has {cost}"
    return "The same optimum"


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 600
    first = int(sys.argv[2]) if len(sys.argv) > 2 else 0
    tally: collections.Counter[str] = collections.Counter()
    for seed in range(first, first + count):
        problem = Maker(seed).problem()
        verdict = compare(problem, harness.solve(problem, {"time_limit": "1s", "threads": 1}))
        if verdict.startswith("Wrong"):
            print(f"seed {seed}: {verdict}", file=sys.stderr)
        tally[verdict.split(":")[0]] += 1
    harness.print_section("Convex horizons and networks against HiGHS",
                          f"{count} seeded random problems, each solved by both; Clp stands in "
                          "where HiGHS gives up.",
                          ["Outcome", "Problems"], tally.most_common())
    sys.exit(1 if tally["Wrong"] else 0)


if __name__ == "__main__":
    main()

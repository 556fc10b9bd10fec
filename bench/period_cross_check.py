"""usage: period_cross_check.py [COUNT]

Solves random one-period fleets with Merit and with HiGHS, and fails if they contradict each other.
"""
import copy
import math
import random
import sys
from collections import Counter

import check_dispatch
import fleets
import milp_reference
from harness import Json, print_section, solve


def random_curve(dice: random.Random) -> Json:
    curve: Json = {"constant": dice.uniform(0, 300), "linear": dice.uniform(5, 30),
                   "quadratic": dice.uniform(-0.01, 0.05)}
    if dice.random() < 0.5:
        curve["valve_point"] = {"amplitude": dice.uniform(20, 250),
                                "frequency": dice.uniform(0.02, 0.08)}
    return curve


def random_unit(dice: random.Random) -> Json:
    low, width = dice.randint(0, 60), dice.randint(40, 160)
    unit: Json = {"min_mw": low, "max_mw": low + width}
    cuts = sorted(dice.sample(range(low + 1, low + width), 2)) + [low + width]
    kind = dice.random()
    if kind < 0.6:
        unit["polynomial"] = random_curve(dice)
    elif kind < 0.8:
        unit["multi_fuel"] = {"fuels": [{"max_mw": mw, "polynomial": random_curve(dice)}
                                        for mw in cuts]}
    else:
        unit["piecewise_linear"] = {"points": [{"mw": mw, "cost": 100 + mw * dice.uniform(12, 22)}
                                               for mw in [low, *cuts]]}
    if dice.random() < 0.3:
        start = dice.uniform(low, low + width)
        unit["prohibited_zones"] = [{"from_mw": start, "to_mw": start + dice.uniform(5, 40)}]
    if dice.random() < 0.2:
        unit |= {"initial_mw": dice.uniform(low, low + width), "ramp_up_mw_per_hour": 40,
                 "ramp_down_mw_per_hour": 50}
    return unit


def random_problem(seed: int) -> Json:
    dice = random.Random(seed)
    units = [random_unit(dice)]
    for _ in range(dice.randint(4, 13)):
        unit = copy.deepcopy(dice.choice(units)) if dice.random() < 0.25 else random_unit(dice)
        if "polynomial" in unit and dice.random() < 0.5:
            unit["polynomial"]["linear"] *= 1 + dice.uniform(-1e-4, 1e-4)
        units.append(unit)
    problem = fleets.at_loading({"name": f"seed {seed}", "units": units}, dice.uniform(0, 1))
    return fleets.with_dense_losses(problem, seed=seed) if seed % 4 == 0 else problem


def verdict(problem: Json) -> str:
    ours, theirs = solve(problem), milp_reference.solve(problem, 2.0, 1e-7)
    if ours["status"] == "STATUS_INFEASIBLE":
        return "WRONG: HiGHS has a schedule" if theirs["cost"] < math.inf else "infeasible"
    if ours["status"] != "STATUS_OPTIMAL" or check_dispatch.faults(problem, ours):
        return "WRONG: not proven, or not feasible"
    margin = 1e-7 * abs(ours["cost"])
    if ours["lower_bound"] > theirs["cost"] + margin:
        return "WRONG: the bound is above HiGHS's schedule"
    if theirs["lower_bound"] > ours["cost"] + margin:
        return "HiGHS's bound is above Merit's audited schedule"
    return "same cost" if theirs["cost"] <= ours["cost"] + margin else "HiGHS ended dearer"


def main() -> None:
    tally: Counter[str] = Counter()
    for seed in range(int(sys.argv[1]) if len(sys.argv) > 1 else 300):
        tally[found := verdict(random_problem(seed))] += 1
        if found.startswith("WRONG"):
            print(f"seed {seed}: {found}", file=sys.stderr)
    print_section("Random single periods against HiGHS",
                  f"{tally.total()} seeded fleets of 5 to 14 units of every cost kind, with twins, "
                  "zones and ramps; a quarter have losses. HiGHS is stopped after 2 s.",
                  ["Outcome", "Problems"], tally.most_common())
    sys.exit(any(found.startswith("WRONG") for found in tally))


if __name__ == "__main__":
    main()

#!/usr/bin/python3
"""How the convex solver's time and memory grow with the periods and with the units."""
import math
import random
from collections.abc import Iterator

import harness
from harness import Json

SIZES = [(100, 24), (100, 288), (100, 2880), (100, 48), (1000, 48), (10000, 48)]


def fleet(units: int, periods: int) -> Json:
    """Distinct units with offers or quadratic costs, ramps and reserve caps, over hourly load."""
    draw = random.Random(1)
    members: list[Json] = []
    for index in range(units):
        high, price = draw.uniform(50, 500), draw.uniform(10, 60)
        ramp = high * draw.uniform(0.05, 0.5)
        unit: Json = {"min_mw": 0.2 * high, "max_mw": high, "max_reserve_mw": ramp / 2,
                      "ramp_up_mw_per_hour": ramp, "ramp_down_mw_per_hour": ramp}
        if index % 2:
            unit["polynomial"] = {"linear": price, "quadratic": 0.1 * price / high}
        else:
            unit["piecewise_linear"] = {"points": [
                {"mw": share * high, "cost": price * high * share * (1 + 0.1 * share)}
                for share in (0.2, 0.5, 0.8, 1)]}
        members.append(unit)
    capacity = sum(unit["max_mw"] for unit in members)
    load = [capacity * (0.6 - 0.2 * math.cos(math.pi * hour / 12) + draw.uniform(-0.02, 0.02))
            for hour in range(periods)]
    return {"name": f"{units}x{periods}", "units": members,
            "demand": {"mw": load, "reserve_mw": [0.08 * mw for mw in load]}}


def rows() -> Iterator[list[str]]:
    for units, periods in SIZES:
        cells = units * periods
        result = harness.solve(fleet(units, periods), {"time_limit": "100s"},
                               repeats=5 if cells < 100_000 else 3)
        if result["status"] != "STATUS_OPTIMAL":
            raise SystemExit(f"{units} units over {periods} periods: {result['status']}")
        yield [f"{units:,}", f"{periods:,}", harness.duration(result["solve_seconds"]),
               result["evaluations"], harness.duration(result["solve_seconds"] / cells),
               f"{result['peak_megabytes']:,.0f} MB"]


def main() -> None:
    harness.print_section(
        "Growth of convex horizons",
        "Seeded fleets with ramps and reserve, half with offers and half with quadratic costs, "
        "each proven optimal. Memory is that of the whole process, with its JSON in and out.",
        ["Units", "Periods", "Time", "Iterations", "Time a unit and period", "Peak memory"], rows())


if __name__ == "__main__":
    main()

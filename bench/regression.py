#!/usr/bin/python3
"""Times this build beside another release on work that both can do, and requires equal costs."""
import argparse
import json
import statistics
import sys
from collections.abc import Iterator
from pathlib import Path

import convex_growth
import fleets
import grid_cases
import harness
from harness import Json, duration, load_case

MARKET = harness.SHARED / "cases" / "market"
ROUNDS = 3


def workloads(other_merit: Path) -> Iterator[tuple[str, Json, int]]:
    """Each problem with its label, and the solves that one process makes of it."""
    for name in fleets.VALVE_POINT_CASES:
        yield f"`{name}`", load_case(name), 101
    for units in (20, 140, 1_000, 10_000):
        fleet = fleets.repeated("su-20-2500-lossless", units, 0.1)
        yield f"{units:,} convex units", fleet, 101 if units < 1_000 else 11
        if units < 1_000:
            yield f"{units:,} convex units with losses", fleets.with_dense_losses(fleet), 51
    for units, periods in ((100, 24), (100, 288), (1_000, 48)):
        yield f"{units:,} units over {periods} periods", convex_growth.fleet(units, periods), 3
    yield "`ded-5`", load_case("ded-5"), 1
    if not harness.SHARED.is_dir():
        return
    for path in sorted(MARKET.glob("*.json")):
        yield f"`{path.stem}`", json.loads(path.read_text()), 5
    # The other release converts the grids, so that they hold no field that it does not know.
    grids = {name: grid_cases.load(name, merit=other_merit)
             for name in ("case2000_goc", "case2869_pegase")}
    for name, grid in grids.items():
        yield f"`{name}`", grid, 11
    yield "`case2869_pegase`, 24 hours", grid_cases.day(grids["case2869_pegase"]), 1


def rows(other: Path, faults: list[str]) -> Iterator[list[str]]:
    for label, problem, repeats in workloads(other / "merit"):
        rounds = [[harness.solve(problem, repeats=repeats, folder=folder)
                   for folder in (harness.BENCH_BIN, other)] for _ in range(ROUNDS)]
        for ours, theirs in rounds:
            if (ours["status"] != theirs["status"]
                    or not harness.is_same_cost(ours.get("cost", 0), theirs.get("cost", 0))):
                faults.append(f"{label}: {ours['status']} at {ours.get('cost')!r} here, but "
                              f"{theirs['status']} at {theirs.get('cost')!r} in the other")
        here, there = (statistics.median(run["solve_seconds"] for run in runs)
                       for runs in zip(*rounds))
        yield [label, duration(here), duration(there), f"{here / there:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, metavar="OTHER_BUILD_BIN",
                        help="a folder with the other release's solve_timer and merit")
    other = parser.parse_args().other.resolve()
    for program in ("solve_timer", "merit"):
        if not (other / program).is_file():
            parser.error(f"there is no {other / program}")
    faults: list[str] = []
    harness.print_section(
        "Beside another release",
        f"Medians of {ROUNDS} alternating rounds, with default options. A ratio above 1 means that "
        "this build is slower.",
        ["Work", "This build", "The other", "Ratio"], rows(other, faults))
    if faults:
        sys.exit("\n".join(dict.fromkeys(faults)))


if __name__ == "__main__":
    main()

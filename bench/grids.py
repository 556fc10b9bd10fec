#!/usr/bin/python3
"""DC dispatch of large grids, against HiGHS and Clp, and a whole day of one."""
import json
import math
import subprocess
from collections.abc import Iterator

import harness
import lp_peers
from dispatch_lp import Program, Style, program_of
from harness import Json

GRIDS = harness.SHARED / "grids" / "pglib-opf"
SAME_COST = 1e-6


def load_grid(name: str) -> Json:
    command = [str(harness.BUILD_DIR / "bin" / "merit"), "convert", str(GRIDS / f"{name}.m")]
    problem: Json = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    return problem


def solve(problem: Json, repeats: int) -> Json:
    result = harness.solve(problem, repeats=repeats)
    if result["status"] != "STATUS_OPTIMAL":
        raise SystemExit(f"{problem['name']}: {result['status']}")
    return result


def coarsest_linear_program(problem: Json, cost: float) -> Program:
    """The program with the fewest chords for each quadratic cost that still reaches `cost`."""
    for chords in (1, 2, 4, 8, 16, 32, 64, 128):
        program = program_of(problem, Style(chords=chords))
        if abs(lp_peers.highs(program).cost - cost) <= SAME_COST * cost:
            return program
    raise SystemExit(f"{problem['name']}: HiGHS does not reach Merit's cost of {cost!r}")


def against_peers(name: str) -> list[str]:
    problem = load_grid(name)
    ours = solve(problem, 21)
    linear, exact = coarsest_linear_program(problem, ours["cost"]), program_of(problem)
    peers = [lp_peers.fastest(lp_peers.highs, lp_peers.HIGHS_METHODS, [linear], ours["cost"]),
             lp_peers.fastest(lp_peers.clp, lp_peers.CLP_METHODS,
                              [linear] if linear == exact else [linear, exact], ours["cost"])]
    return [f"`{name}`", harness.duration(ours["solve_seconds"]),
            f"{ours['peak_megabytes']:.0f} MB",
            *(f"{harness.duration(peer.seconds)} ({peer.method})" for peer in peers),
            harness.ratio(min(peer.seconds for peer in peers) / ours["solve_seconds"])]


def day_of(name: str) -> Json:
    """24 hours between 70% and 100% of the grid's load, with ramps of 20% of capacity an hour."""
    problem = load_grid(name)
    peak = problem["demand"]["mw"][0]
    problem["demand"]["mw"] = [peak * (0.85 - 0.15 * math.cos(math.pi * hour / 12))
                               for hour in range(24)]
    for unit in problem["units"]:
        ramp = 0.2 * abs(unit.get("max_mw", 0))
        unit.update(ramp_up_mw_per_hour=ramp, ramp_down_mw_per_hour=ramp)
    return problem


def rows() -> Iterator[list[str]]:
    yield against_peers("pglib_opf_case2869_pegase")
    yield against_peers("pglib_opf_case2000_goc")
    day = solve(day_of("pglib_opf_case2869_pegase"), 1)
    yield ["`pglib_opf_case2869_pegase`, 24 hours with ramps",
           harness.duration(day["solve_seconds"]), f"{day['peak_megabytes']:.0f} MB",
           "not run", "not run", ""]


def main() -> None:
    if not GRIDS.is_dir():
        print(f"Skipped the grids: there is no {GRIDS}.\n")
        return
    harness.print_section(
        "Grids with line limits",
        "The peers get the sparse form with bus angles and their fastest method; quadratic costs "
        "become the fewest chords that reach the same cost to 1e-6, unless Clp is faster without.",
        ["Case", "Merit", "Peak memory", "HiGHS", "Clp", "Against the faster"], rows())


if __name__ == "__main__":
    main()

#!/usr/bin/python3
"""DC dispatch of two grids against the fastest method and formulation of HiGHS and of Clp."""
import grid_cases
import harness
import lp_peers
import peers
from dispatch_lp import Program, Style, program_of
from harness import Json

SAME_COST = 1e-6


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
    problem = grid_cases.load(name)
    ours = solve(problem, 21)
    linear, exact = coarsest_linear_program(problem, ours["cost"]), program_of(problem)
    answers = [lp_peers.fastest(lp_peers.highs, lp_peers.HIGHS_METHODS, [linear], ours["cost"]),
               lp_peers.fastest(lp_peers.clp, lp_peers.CLP_METHODS,
                                [linear] if linear == exact else [linear, exact], ours["cost"])]
    return [f"`{name}`", harness.duration(ours["solve_seconds"]),
            f"{ours['peak_megabytes']:.0f} MB",
            *(f"{harness.duration(peer.seconds)} ({peer.method})" for peer in answers),
            harness.ratio(min(peer.seconds for peer in answers) / ours["solve_seconds"])]


def main() -> None:
    if not grid_cases.GRIDS.is_dir():
        print(f"Skipped the grids: there is no {grid_cases.GRIDS}.\n")
        return
    harness.print_section(
        "Two grids against tuned peers",
        "The peers get the sparse form with bus angles and their fastest method; quadratic costs "
        "become the fewest chords that reach the same cost to 1e-6, unless Clp is faster without.",
        ["Case", "Merit", "Peak memory", peers.highs_name(), "Clp", "Against the faster"],
        map(against_peers, ("case2869_pegase", "case2000_goc")))


if __name__ == "__main__":
    main()

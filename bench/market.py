#!/usr/bin/python3
"""Real fleets over 48 hours, against HiGHS and Clp."""
import json
from collections.abc import Iterator

import harness
import lp_peers
import milp_reference
from dispatch_lp import Style, program_of

MARKET = harness.SHARED / "cases" / "market"


def measure(name: str) -> list[str]:
    problem = json.loads((MARKET / f"{name}.json").read_text())
    ours = harness.solve(problem, repeats=9)
    if ours["status"] != "STATUS_OPTIMAL":
        raise SystemExit(f"{name}: {ours['status']}")
    programs = [program_of(problem, Style(compact_reserve=compact)) for compact in (True, False)]
    peers = [lp_peers.fastest(lp_peers.highs, lp_peers.HIGHS_METHODS, programs, ours["cost"]),
             lp_peers.fastest(lp_peers.clp, ("dual simplex", "primal simplex"), programs,
                              ours["cost"])]
    reference = milp_reference.solve(problem)
    harness.require_same_cost(name, ours["cost"], reference["cost"])
    seconds = ours["solve_seconds"]
    return [f"`{name}`", harness.duration(seconds), f"{ours['peak_megabytes']:.0f} MB",
            *(f"{harness.duration(peer.seconds)} ({peer.method})" for peer in peers),
            harness.ratio(min(peer.seconds for peer in peers) / seconds),
            harness.ratio(reference["solver_seconds"] / seconds)]


def rows() -> Iterator[list[str]]:
    for name in ("rts-gmlc-154x48", "caiso-610x48", "ferc-979x48"):
        yield measure(name)


def main() -> None:
    if not MARKET.is_dir():
        print(f"Skipped the market fleets: there is no {MARKET}.\n")
        return
    harness.print_section(
        "Market fleets over 48 hours",
        "Each peer gets the faster of two formulations, both without offline units and idle ramps, "
        "and its fastest method; only its solver time counts.",
        ["Case", "Merit", "Peak memory", "HiGHS", "Clp", "Against the faster",
         "Against `milp_reference.py`"], rows())


if __name__ == "__main__":
    main()

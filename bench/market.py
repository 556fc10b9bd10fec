#!/usr/bin/python3
"""Real fleets over 48 hours, against HiGHS and Clp."""
import ctypes
import json
from collections.abc import Iterator

import harness
import lp_peers
import milp_reference
import peers
from dispatch_lp import Style, program_of
from harness import Json

MARKET = harness.SHARED / "cases" / "market"

# As `meritd` tells glibc, so that one solve's pages serve the next.
KEPT_BYTES = 16 << 20
M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3


def solve_as_meritd(problem: Json) -> Json:
    with harness.keeping_freed_memory(KEPT_BYTES):
        return harness.solve(problem, repeats=21)


def measure(name: str) -> list[str]:
    problem = json.loads((MARKET / f"{name}.json").read_text())
    ours = solve_as_meritd(problem)
    on_fresh_pages = harness.solve(problem, repeats=21)["solve_seconds"]
    if ours["status"] != "STATUS_OPTIMAL":
        raise SystemExit(f"{name}: {ours['status']}")
    programs = [program_of(problem, Style(compact_reserve=compact)) for compact in (True, False)]
    answers = [lp_peers.fastest(lp_peers.highs, lp_peers.HIGHS_METHODS, programs, ours["cost"]),
               lp_peers.fastest(lp_peers.clp, ("dual simplex", "primal simplex"), programs,
                                ours["cost"])]
    reference = milp_reference.solve(problem)
    harness.require_same_cost(name, ours["cost"], reference["cost"])
    seconds, faster = ours["solve_seconds"], min(peer.seconds for peer in answers)
    return [f"`{name}`", harness.duration(seconds), f"{ours['peak_megabytes']:.0f} MB",
            *(f"{harness.duration(peer.seconds)} ({peer.method})" for peer in answers),
            harness.ratio(faster / seconds), harness.ratio(reference["solver_seconds"] / seconds),
            f"{harness.duration(on_fresh_pages)}, {harness.ratio(faster / on_fresh_pages)}"]


def rows() -> Iterator[list[str]]:
    for name in ("rts-gmlc-154x48", "caiso-610x48", "ferc-979x48"):
        yield measure(name)


def main() -> None:
    if not MARKET.is_dir():
        print(f"Skipped the market fleets: there is no {MARKET}.\n")
        return
    for setting in (M_TRIM_THRESHOLD, M_MMAP_THRESHOLD):
        ctypes.CDLL(None).mallopt(setting, 2 * KEPT_BYTES)
    harness.print_section(
        "Market fleets over 48 hours",
        "Each peer gets the faster of two formulations, both without offline units and idle ramps, "
        "and its fastest method; only its solver time counts. Merit keeps freed memory as `meritd` "
        "does, and the peers keep twice as much. The last column is Merit with glibc's defaults, "
        "under which each solve takes fresh pages from the kernel.",
        ["Case", "Merit", "Peak memory", peers.highs_name(), "Clp", "Against the faster",
         "Against `milp_reference.py`", "On fresh pages"], rows())


if __name__ == "__main__":
    main()

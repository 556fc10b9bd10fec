"""One period: proofs against HiGHS, convex fleets against Ipopt, growth and the slowest cases."""
import json
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator

import fleets
import milp_reference
from harness import (BENCH_BIN, Json, duration, keeping_freed_memory, load_case, print_section,
                     ratio, require_same_cost, solve)

Rows = Iterator[list[object]]
PEER_SECONDS = 60.0
PROOF_TARGETS = {"sinha-40-10500": 10_000, "sinha-13-2520": 10_000, "chiang-10-2700-valve": 10_000,
                 "walters-3-850": 3_000, "korea-140-full": 500, "ieee30-6-283": 300}


def proven(problem: Json, repeats: int) -> Json:
    result = solve(problem, repeats=repeats)
    if result["status"] != "STATUS_OPTIMAL":
        sys.exit(f"{problem['name']} ended as {result['status']}")
    return result


def proof_rows() -> Rows:
    for name, target in PROOF_TARGETS.items():
        problem = load_case(name)
        ours, theirs = proven(problem, 101), milp_reference.solve(problem, PEER_SECONDS)
        is_proven = theirs["cost"] - theirs["lower_bound"] <= 1e-7 * theirs["cost"]
        require_same_cost(name, ours["cost"], theirs["cost"], 1e-7 if is_proven else 1e-3)
        note = "" if is_proven else "over "
        yield [f"`{name}`", f"{ours['cost']:,.4f}", duration(ours["solve_seconds"]),
               note + duration(theirs["solver_seconds"]),
               note + ratio(theirs["solver_seconds"] / ours["solve_seconds"]), ratio(target)]


def ipopt(problem: Json, repeats: int) -> tuple[float, float]:
    with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
        json.dump(problem, file)
        file.flush()
        output = subprocess.check_output([BENCH_BIN / "ipopt_peer", file.name, str(repeats)])
    cost, seconds = map(float, output.split())
    return cost, seconds


def convex_rows() -> Rows:
    for has_losses, largest in ((False, 10_000), (True, 2_000)):
        for units in (20, 140, 1_000, largest):
            problem = fleets.repeated("su-20-2500-lossless", units, 0.1)
            if has_losses:
                problem = fleets.with_dense_losses(problem)
            with keeping_freed_memory(32 << 20):
                ours = proven(problem, 101 if units < 1000 else 11)
                cost, seconds = ipopt(problem, 11 if units < 1000 else 3)
            require_same_cost(problem["name"], ours["cost"], cost)
            yield [f"{units:,}", "dense" if has_losses else "none", duration(ours["solve_seconds"]),
                   duration(seconds), ratio(seconds / ours["solve_seconds"]),
                   ratio(10 if has_losses else 100)]


def growth_rows() -> Rows:
    for units in (100, 1_000, 10_000):
        runs = [proven(fleets.repeated("sinha-40-10500", units, 0.1, seed), 3) for seed in range(9)]
        seconds = [run["solve_seconds"] for run in runs]
        yield [f"{units:,}", duration(statistics.median(seconds)), duration(max(seconds)),
               f"{max(run['peak_megabytes'] for run in runs):.0f} MB"]


def sweep_rows() -> Rows:
    def near_twins(case: str, units: int, spread: float) -> tuple[str, Json, int]:
        return (f"`{case}` repeated to {units:,} units, within {spread:.2%}",
                fleets.repeated(case, units, spread), 10)

    def lossy(case: str) -> tuple[str, Json, int]:
        return f"`{case}` with dense losses", fleets.with_dense_losses(load_case(case)), 25

    sweeps = [(f"`{name}`", load_case(name), 50) for name in (
        "walters-3-850", "sinha-13-1800", "sinha-40-10500", "sinha-640-168000", "korea-140-full",
        "chiang-10-2700-valve", "gaing-15-2630-noramp", "su-20-2500", "ieee30-6-283")]
    sweeps += [lossy("sinha-13-1800"), lossy("sinha-40-10500"),
               near_twins("sinha-40-10500", 120, 1e-2), near_twins("sinha-40-10500", 1000, 1e-4),
               near_twins("sinha-13-1800", 130, 1e-2)]
    for label, problem, steps in sweeps:
        runs = [solve(fleets.at_loading(problem, (k + 0.5) / steps)) for k in range(steps)]
        seconds = [run["solve_seconds"] for run in runs]
        unproven = [run for run in runs if run["stop_reason"] != "STOP_REASON_PROVEN"]
        gap = f" (gap up to {max(run.get('gap', 1) for run in unproven):.0e})" if unproven else ""
        yield [label, f"{steps - len(unproven)} of {steps}{gap}",
               duration(statistics.median(seconds)), duration(max(seconds))]


def main() -> None:
    print_section("One period: proofs",
                  "Merit's median of 101 solves against HiGHS's own time in `milp_reference.py`, "
                  f"both to a gap of 1e-8. HiGHS is stopped after {PEER_SECONDS:.0f} s.",
                  ["Case", "Cost ($/h)", "Merit", "HiGHS", "Ratio", "Target"], proof_rows())
    print_section("One period: convex fleets",
                  "`su-20` repeated with its figures changed by up to 10%; median times. Ipopt "
                  "gets exact sparse derivatives and OpenBLAS. Both keep freed memory between "
                  "repeats.",
                  ["Units", "Losses", "Merit", "Ipopt", "Ratio", "Target"], convex_rows())
    print_section("One period: growth",
                  "Nine fleets of distinct valve-point units (`sinha-40` repeated, each figure "
                  "changed by up to 10%), all proven. Memory is the whole process's peak.",
                  ["Units", "Median", "Slowest", "Memory"], growth_rows())
    print_section("One period: the slowest cases",
                  "Demand swept evenly over each fleet's range; one cold solve each, within 10 s.",
                  ["Fleet", "Proven", "Median", "Slowest"], sweep_rows())


if __name__ == "__main__":
    main()

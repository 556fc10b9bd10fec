"""One period: proofs against SCIP and HiGHS, convex fleets against Ipopt, growth, slow cases."""
import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator

import fleets
import milp_reference
import peers
import served
from harness import (BENCH_BIN, MERIT, Json, duration, keeping_freed_memory, load_case,
                     print_section, ratio, require_same_cost, run_parts, solve)

Rows = Iterator[list[object]]
PEER_SECONDS = 20.0
CALLS = 21


def proven(problem: Json, repeats: int) -> Json:
    result = solve(problem, repeats=repeats)
    if result["status"] != "STATUS_OPTIMAL":
        sys.exit(f"{problem['name']} ended as {result['status']}")
    return result


def median_call(name: str, *flags: str) -> Json:
    """The result with the median `solve_seconds` among separate runs of `merit solve`."""
    command = [str(MERIT), "solve", name, "--format", "json", "--threads", "1", *flags]
    environment = {key: value for key, value in os.environ.items() if not key.startswith("MERIT_")}
    results: list[Json] = [json.loads(subprocess.check_output(command, env=environment))
                           for _ in range(CALLS)]
    if any(result["status"] != "STATUS_OPTIMAL" for result in results):
        sys.exit(f"{name} was not proven")
    return sorted(results, key=lambda result: float(result["solve_seconds"]))[CALLS // 2]


def race_peers(name: str, cost: float) -> tuple[dict[str, str], float, bool]:
    """Each peer's time as text, the time to beat, and whether any peer had a proof by then."""
    solvers: dict[str, Callable[[Json, float], Json]] = {"HiGHS": milp_reference.solve}
    if peers.HAS_SCIP:
        import scip_reference
        solvers = {"SCIP": scip_reference.solve, **solvers}
    cells, fastest, has_proof = {"SCIP": "not run"}, PEER_SECONDS, False
    for peer, solver in solvers.items():
        answer = solver(load_case(name), fastest)
        if not answer["lower_bound"] - 1e-6 * cost <= cost <= answer["cost"] + 1e-6 * cost:
            sys.exit(f"{name}: Merit's cost is {cost!r}, but {peer} puts it between "
                     f"{answer['lower_bound']!r} and {answer['cost']!r}")
        cells[peer] = duration(answer["solver_seconds"])
        if answer["cost"] - answer["lower_bound"] <= 1e-7 * cost:
            fastest, has_proof = min(fastest, answer["solver_seconds"]), True
        else:
            cells[peer] = f"over {cells[peer]}"
    return cells, fastest, has_proof


def proof_rows() -> Rows:
    with served.meritd() as server:
        for name in fleets.VALVE_POINT_CASES:
            cold, warm = median_call(name), median_call(name, "--server", server.address)
            require_same_cost(f"{name} in the server", warm["cost"], cold["cost"], 1e-8)
            cells, fastest, has_proof = race_peers(name, cold["cost"])
            ours = [cold["solve_seconds"], warm["solve_seconds"]]
            yield [f"`{name}`", f"{cold['cost']:,.4f}", *map(duration, ours), cells["SCIP"],
                   cells["HiGHS"],
                   *(("" if has_proof else "over ") + ratio(fastest / took) for took in ours)]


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
                   duration(seconds), ratio(seconds / ours["solve_seconds"])]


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


PARTS: dict[str, Callable[[], None]] = {
    "proofs": lambda: print_section(
        "One period: proofs",
        f"Merit's time is the median `solve_seconds` of {CALLS} runs of `merit solve`: cold, each "
        "solving in its own process, and then each calling one running `meritd`. The peers are "
        f"{peers.scip_name()} in `scip_reference.py` and {peers.highs_name()} in "
        "`milp_reference.py`, and only their solver time counts. All have one thread and prove a "
        f"gap of 1e-8. A peer is stopped after {PEER_SECONDS:.0f} s, or at the time of the other's "
        "proof. Ratios are against the faster.",
        ["Case", "Cost ($/h)", "Merit, cold", "Merit, in a server", "SCIP", "HiGHS", "Ratio, cold",
         "Ratio, in a server"], proof_rows()),
    "convex": lambda: print_section(
        "One period: convex fleets",
        "`su-20` repeated with its figures changed by up to 10%; median times. Ipopt gets exact "
        "sparse derivatives and OpenBLAS. Both keep freed memory between repeats. A dense B is "
        "limited to 2,500 units by default, so losses are not measured at 10,000.",
        ["Units", "Losses", "Merit", "Ipopt", "Ratio"], convex_rows()),
    "growth": lambda: print_section(
        "One period: growth",
        "Nine fleets of distinct valve-point units (`sinha-40` repeated, each figure changed by up "
        "to 10%), all proven. Memory is the whole process's peak.",
        ["Units", "Median", "Slowest", "Memory"], growth_rows()),
    "slowest": lambda: print_section(
        "One period: the slowest cases",
        "Demand swept evenly over each fleet's range; one cold solve each, within 10 s. "
        "[The method](methods/single-period.md#where-it-is-slow) says what makes a fleet slow.",
        ["Fleet", "Proven", "Median", "Slowest"], sweep_rows()),
}

if __name__ == "__main__":
    run_parts(__doc__, PARTS)

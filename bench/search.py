"""Evaluations a second of `pso` and `de` beside pagmo's, and trials on two threads beside one."""
import json
import statistics
import subprocess
from collections.abc import Iterator

from harness import (BENCH_BIN, ROOT, Json, duration, load_case, print_section, ratio,
                     require_same_cost, solve, three_figures)
from searching import run_trials, search_options, with_cpu_share

CASE = "sinha-40-10500"
POPULATION = 100
ITERATIONS = 1000
PENALTY_WEIGHT = 300
ROUNDS = 5


def our_options(optimizer: str, handler: str, **more: object) -> Json:
    options = search_options(optimizer, handler, population=POPULATION, iterations=ITERATIONS,
                             **more)
    if handler == "penalty":
        options["penalty"] = {"weight": PENALTY_WEIGHT}
    return options


def merit_cost(output_mw: list[float]) -> float:
    """What Merit charges for these outputs, whether or not they balance."""
    problem = load_case(CASE)
    problem["demand"] = {"mw": [sum(output_mw)]}
    for unit, mw in zip(problem["units"], output_mw):
        unit["availability"] = {"min_mw": [mw], "max_mw": [mw]}
    return float(solve(problem, search_options("pso", "penalty", iterations=1))["cost"])


def pagmo_rate(optimizer: str) -> float:
    command = [str(BENCH_BIN / "pagmo_timer"), str(ROOT / "cases/single-period" / f"{CASE}.json"),
               optimizer, str(POPULATION), str(ITERATIONS), str(PENALTY_WEIGHT), "3"]
    run, share = with_cpu_share(lambda: dict(json.loads(subprocess.check_output(command))))
    require_same_cost(f"pagmo's best {optimizer} point", merit_cost(run["output_mw"]), run["cost"],
                      1e-12)
    return float(run["evaluations"] / (run["seconds"] * share))


def merit_rate(optimizer: str, handler: str) -> float:
    trials = 50
    result = run_trials(load_case(CASE), our_options(optimizer, handler, trials=trials))
    return int(result["evaluations"]) / float(trials * result["trial_seconds"])


def rate_rows() -> Iterator[list[str]]:
    for optimizer in ("pso", "de"):
        theirs = statistics.median(pagmo_rate(optimizer) for _ in range(ROUNDS))
        for handler in ("penalty", "mismatch"):
            ours = statistics.median(merit_rate(optimizer, handler) for _ in range(ROUNDS))
            yield [f"`{optimizer}`, `{handler}`", three_figures(ours / 1e6),
                   three_figures(theirs / 1e6), ratio(ours / theirs)]


def thread_rows() -> Iterator[list[str]]:
    for optimizer in ("pso", "de"):
        one, two = (solve(load_case(CASE),
                          our_options(optimizer, "mismatch", trials=50, threads=threads), ROUNDS)
                    for threads in (1, 2))
        require_same_cost("two threads' mean", two["trials"]["mean"], one["trials"]["mean"], 0)
        yield [f"`{optimizer}`, `mismatch`", duration(one["solve_seconds"]),
               duration(two["solve_seconds"]), ratio(one["solve_seconds"] / two["solve_seconds"])]


def main() -> None:
    setting = f"`{CASE}`, population {POPULATION}, {ITERATIONS:,} iterations, median of {ROUNDS}"
    print_section(
        "Searches beside pagmo",
        f"{setting}, one thread. pagmo cannot repair a candidate, so it has the penalty in every "
        "row; both give its best point the same cost. Merit picks its vector width at run time, so "
        "its rates depend on the processor.",
        ["Search", "Merit, million evaluations/s", "pagmo", "Ratio"], rate_rows())
    print_section("Trials on two threads", f"50 trials of {setting}.",
                  ["Search", "One thread", "Two threads", "Ratio"], thread_rows())


if __name__ == "__main__":
    main()

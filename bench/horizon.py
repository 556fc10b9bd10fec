#!/usr/bin/python3
"""Non-convex horizons: cost and gap in a given time, the race with HiGHS, and stopping on time."""
import copy
import json
import statistics
import sys
from collections.abc import Callable, Iterator

import check_dispatch
import fleets
import grid_cases
import hard_cases
import harness
import milp_reference
import peers
from harness import Json, duration, load_case, print_section, ratio

Rows = Iterator[list[object]]
SEEDS = range(1, 6)
PEER_SECONDS = 60.0
DAYS = ["ded-5", "ded-5-loss", "ded-10", "ded-10-loss", "basu-10-loss"]
LARGE_SIZES = [(10, 24), (1_000, 24), (10_000, 24), (10, 8_784), (100, 2_880), (1_000, 288)]


def solve(problem: Json, seconds: float, seed: int = 1, threads: int = 2) -> Json:
    options = {"time_limit": f"{seconds:.6f}s", "seed": seed, "threads": threads}
    return harness.solve(problem, options)


def checked(problem: Json, result: Json) -> Json:
    """The result, once check_dispatch.py has confirmed its schedule and cost."""
    if not result["periods"]:
        sys.exit(f"{problem['name']} ended as {result['status']}")
    schedule = [period["output_mw"] for period in result["periods"]]
    cost, violations = check_dispatch.audit(problem, schedule)
    if violations:
        sys.exit(f"{problem['name']}: {violations[0]}")
    harness.require_same_cost(problem["name"], result["cost"], cost, 1e-9)
    return result


def seconds_until(problem: Json, reached: Callable[[Json], bool], seed: int, threads: int) -> float:
    """The whole time of the first solve that gets there, as the limit grows by a quarter."""
    limit = 0.001
    while limit < PEER_SECONDS:
        result = solve(problem, limit, seed, threads)
        if result["periods"] and reached(result):
            return float(result["solve_seconds"])
        limit *= 1.25
    sys.exit(f"{problem['name']}: the goal was not reached in {PEER_SECONDS:.0f} s")


def ded_10_times(copies: int) -> Json:
    day = load_case("ded-10")
    units = [copy.deepcopy(unit) | {"name": f"{unit['name']}.{index}"}
             for index in range(copies) for unit in day["units"]]
    return {"name": f"ded-10 x {copies}", "units": units,
            "demand": {"mw": [copies * mw for mw in day["demand"]["mw"]]}}


def distinct_fleet(units: int, periods: int) -> Json:
    day = load_case("ded-10")
    fleet = fleets.repeated("ded-10", units, 0.05)
    scale = fleets.output_range(fleet)[1] / fleets.output_range(day)[1]
    return fleet | {"demand": {"mw": [scale * day["demand"]["mw"][t % 24] for t in range(periods)]}}


def day_rows() -> Rows:
    for name in DAYS:
        problem = load_case(name)
        runs = [checked(problem, solve(problem, 10, seed)) for seed in SEEDS]
        cost, bound, gap, seconds = (statistics.median(run[field] for run in runs)
                                     for field in ("cost", "lower_bound", "gap", "solve_seconds"))
        is_proven = all(run["status"] == "STATUS_OPTIMAL" for run in runs)
        yield [f"`{name}`", f"{cost:,.2f}", f"{max(run['cost'] for run in runs):,.2f}",
               f"{bound:,.0f}", f"optimal in {duration(seconds)}" if is_proven else f"{gap:.3%}"]


def longer_rows() -> Rows:
    for label, problem, seconds in (("`ded-10`", load_case("ded-10"), 50),
                                    ("`ded-10` repeated to 100 units", ded_10_times(10), 10)):
        run = checked(problem, solve(problem, seconds))
        yield [label, f"{seconds} s", f"{run['cost']:,.2f}", f"{run['lower_bound']:,.0f}",
               f"{run['gap']:.3%}", f"{run['peak_megabytes']:.0f} MB"]


def with_zones(problem: Json, count: int = 5) -> Json:
    """Puts a zone round a usual output of each of the units that are most often free to move."""
    periods = solve(problem, 60)["periods"]
    inner = [sorted(mw for period in periods
                    if unit.get("min_mw", 0) + 1 < (mw := period["output_mw"][i])
                    < unit.get("max_mw", 0) - 1) for i, unit in enumerate(problem["units"])]
    units = list(problem["units"])
    for i in sorted(range(len(units)), key=lambda i: -len(inner[i]))[:count]:
        low, high, mw = units[i].get("min_mw", 0), units[i]["max_mw"], inner[i][len(inner[i]) // 2]
        reach = min(0.05 * (high - low), 0.3 * units[i].get("ramp_up_mw_per_hour", high))
        units[i] = units[i] | {"prohibited_zones": [{"from_mw": max(low, mw - reach),
                                                     "to_mw": min(high, mw + reach)}]}
    return problem | {"units": units}


def at_negative_prices() -> Json:
    """A day with dense losses, and linear offers so low that half of its prices are negative."""
    problem = hard_cases.fleet(100, 24)
    for unit in problem["units"]:
        unit["polynomial"] = {"constant": 5_000, "linear": unit["polynomial"]["linear"] - 25}
    return fleets.with_dense_losses(problem)


def nearly_convex_rows() -> Rows:
    problems = {"100 linear offers with dense losses, at negative prices": at_negative_prices()}
    for path in sorted((harness.SHARED / "cases" / "market").glob("*.json")):
        problems[f"`{path.stem}` with zones"] = with_zones(json.loads(path.read_text()))
    for name in ("case118_ieee", "case1354_pegase") if grid_cases.GRIDS.is_dir() else ():
        problems[f"`{name}` over a day, with zones"] = with_zones(
            grid_cases.day(grid_cases.load(name)))
    for label, problem in problems.items():
        run = solve(problem, 10)
        if not run["periods"]:
            sys.exit(f"{label} ended as {run['status']}")
        yield [label, f"{run['cost']:,.2f}", duration(run["solve_seconds"]),
               "optimal" if run["status"] == "STATUS_OPTIMAL" else f"{run['gap']:.1e}"]


def race_rows() -> Rows:
    problem = load_case("ded-10")
    peer = milp_reference.solve(problem, PEER_SECONDS)

    def has_caught_up(run: Json) -> bool:
        return bool(run["cost"] <= peer["cost"] and "lower_bound" in run
                    and run["lower_bound"] >= peer["lower_bound"])

    times = [seconds_until(problem, has_caught_up, seed, threads=1) for seed in SEEDS]
    median = statistics.median(times)
    yield [f"{peer['cost']:,.0f}", f"{peer['lower_bound']:,.0f}", duration(peer["solver_seconds"]),
           duration(median), duration(max(times)), ratio(peer["solver_seconds"] / median)]


def large_rows() -> Rows:
    for units, periods in LARGE_SIZES:
        problem = distinct_fleet(units, periods)
        runs = {limit: solve(problem, limit) for limit in (0.1, 0.2, 0.5, 1, 3)}
        first = min((limit for limit, run in runs.items() if run["periods"]), default=None)
        yield [f"{units:,}", f"{periods:,}", duration(first) if first else "none",
               duration(max(0, *(run["solve_seconds"] - limit for limit, run in runs.items()))),
               f"{runs[3]['gap']:.2%}" if "gap" in runs[3] else "no bound",
               f"{max(run['peak_megabytes'] for run in runs.values()):.0f} MB"]


PARTS: dict[str, Callable[[], None]] = {
    "days": lambda: print_section(
        "Non-convex days in 10 s", "The median of five seeds, on two threads.",
        ["Case", "Cost ($)", "Worst seed", "Bound", "Gap"], day_rows()),
    "longer": lambda: print_section(
        "Longer and larger non-convex days", "One solve each, on two threads.",
        ["Case", "Limit", "Cost ($)", "Bound", "Gap", "Memory"], longer_rows()),
    "nearly-convex": lambda: print_section(
        "Nearly convex days in 10 s",
        "One solve each, on two threads. With zones, the five units that are most often marginal "
        "each get one round their usual output, up to a tenth of their range wide.",
        ["Case", "Cost ($)", "Time", "Gap"], nearly_convex_rows()),
    "race": lambda: print_section(
        "`ded-10` against HiGHS",
        "The time that Merit takes, on one thread, to reach both the cost and the bound that "
        f"`milp_reference.py` has after a minute on {peers.highs_name()}. The median and the "
        "slowest of five seeds.",
        ["HiGHS's cost", "HiGHS's bound", "HiGHS", "Merit", "Slowest seed", "Ratio"],
        race_rows()),
    "large": lambda: print_section(
        "Large non-convex horizons",
        "`ded-10` repeated with its figures changed by up to 5%, on two threads, with time limits "
        "of 0.1, 0.2, 0.5, 1 and 3 s. The overrun includes the audit and building the result.",
        ["Units", "Periods", "Least limit with a schedule", "Longest overrun", "Gap at 3 s",
         "Memory"], large_rows()),
}


if __name__ == "__main__":
    harness.run_parts(__doc__, PARTS)

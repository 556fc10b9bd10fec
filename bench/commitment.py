#!/usr/bin/python3
"""Unit commitment on PGLib's cases and RTS-GMLC, beside HiGHS. Needs ../shared, and highspy."""
import argparse
import csv
import json
import math
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import check_schedule
import harness
from harness import Json

SYSTEMS = harness.SHARED / "cases" / "systems"
MERIT = str(harness.BUILD_DIR / "bin" / "merit")
# Where HiGHS has no schedule, Merit is timed to this gap.
FALLBACK_GAP = 1e-3
LEAST_RACED_UNITS = 500


class Run(NamedTuple):
    result: Json
    trace: list[tuple[float, float]]  # Seconds and gap, from the first schedule on.
    megabytes: float

    def time_to(self, gap: float) -> float:
        return next((seconds for seconds, reached in self.trace if reached <= gap), math.inf)


def gap_of(cost: float, bound: float) -> float:
    return (cost - bound) / abs(cost)


def run_merit(path: Path, seconds: float, threads: int) -> Run:
    with tempfile.NamedTemporaryFile("r", suffix=".csv") as trace:
        run = subprocess.run(
            ["/usr/bin/time", "-f", "%M", MERIT, "solve", str(path), "--format", "json",
             "--time-limit", f"{seconds}s", "--threads", str(threads), "--trace", trace.name],
            capture_output=True, text=True)
        if run.returncode:
            sys.exit(f"Merit failed on {path.name}: {run.stderr}")
        rows = [row for row in csv.DictReader(open(trace.name)) if row["best_cost"]]
    gaps = [(float(row["elapsed_seconds"]),
             gap_of(float(row["best_cost"]), float(row["lower_bound"] or "-inf"))) for row in rows]
    return Run(json.loads(run.stdout), gaps, int(run.stderr.split()[-1]) / 1024)


def require_sound(name: str, problem: Json, result: Json, known: Json) -> None:
    if faults := check_schedule.faults(problem, result):
        sys.exit(f"{name}: Merit's schedule is at fault: {faults[:3]}")
    if result["cost"] < known["bound"] or result["lower_bound"] > known["best_known"]:
        sys.exit(f"{name}: {result['lower_bound']} to {result['cost']} contradicts {known}")


def beside_highs(problem: Json, ours: Run, seconds: float) -> list[str]:
    if len(problem["units"]) < LEAST_RACED_UNITS:
        return ["not run", "–", "–"]
    import schedule_reference  # Only this part needs highspy.

    peer = schedule_reference.solve(problem, seconds, 0.0)
    gap = gap_of(peer["cost"], peer["lower_bound"]) if "cost" in peer else FALLBACK_GAP
    took = ours.time_to(gap)
    return [f"{gap:.3%}" if "cost" in peer else "no schedule",
            harness.duration(took) if took < math.inf else "not reached",
            harness.ratio(peer["solver_seconds"] / took) if took < math.inf else "–"]


def rows(arguments: argparse.Namespace) -> Iterator[list[str]]:
    for name, known in json.loads((SYSTEMS / "expected.json").read_text()).items():
        if "best_known" not in known or not any(part in name for part in arguments.cases or [""]):
            continue
        path = next(SYSTEMS.rglob(f"{name}.json"))
        problem = json.loads(subprocess.run([MERIT, "convert", str(path)], capture_output=True,
                                            text=True, check=True).stdout)
        ours = run_merit(path, arguments.seconds, arguments.threads)
        cost = ours.result["cost"]
        require_sound(name, problem, ours.result, known)
        yield [f"`{name}`", str(len(problem["units"])), harness.duration(ours.trace[0][0]),
               f"{cost:,.2f}", f"{cost / known['best_known'] - 1:+.3%}",
               f"{gap_of(cost, ours.result['lower_bound']):.3%}", f"{ours.megabytes:.0f} MB",
               *(beside_highs(problem, ours, arguments.highs_seconds)
                 if arguments.highs_seconds else [])]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help="parts of the cases' names; default: all")
    parser.add_argument("--seconds", type=float, default=30, help="Merit's time for each case")
    parser.add_argument("--threads", type=int, default=2, help="Merit's threads")
    parser.add_argument("--highs-seconds", type=float, default=60,
                        help="HiGHS's time for each case, on one thread; 0 leaves it out")
    arguments = parser.parse_args()
    if not SYSTEMS.is_dir():
        sys.exit(f"{SYSTEMS} is absent")
    method = (f"Merit has {arguments.seconds:g} s on {arguments.threads} threads. Its times leave "
              "out reading the file, and every schedule passes `check_schedule.py`.")
    header = ["Case", "Units", "First schedule", "Cost in $", "Against the best known",
              "Proven gap", "Memory"]
    if arguments.highs_seconds:
        method += (f" On the market-sized fleets, HiGHS has {arguments.highs_seconds:g} s on one "
                   "thread, which it can overrun. "
                   f"Where it has no schedule, Merit is timed to a gap of {FALLBACK_GAP:.1%}.")
        header += ["HiGHS's gap", "Merit reaches it in", "Sooner by"]
    harness.print_section("Unit commitment", method, header, rows(arguments))


if __name__ == "__main__":
    main()

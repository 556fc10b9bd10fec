"""Runs a comparison with a peer over seeded problems: SCRIPT [COUNT [FIRST_SEED]]."""
import json
import sys
from collections import Counter
from collections.abc import Callable, Sequence

import harness
from harness import Json

WRONG = "Merit wrong"


class Disagreement(Exception):
    pass


def run(title: str, method: str, count: int, outcomes: Sequence[str],
        problem_of: Callable[[int], Json], compare: Callable[[Json, Json], str]) -> None:
    """`compare` takes a problem and Merit's result, and names an outcome or raises Disagreement."""
    count = int(sys.argv[1]) if len(sys.argv) > 1 else count
    first = int(sys.argv[2]) if len(sys.argv) > 2 else 0
    tally: Counter[str] = Counter()
    for seed in range(first, first + count):
        problem = problem_of(seed)
        try:
            tally[compare(problem, harness.solve(problem))] += 1
        except Disagreement as fault:
            print(f"seed {seed}: {fault}\n{json.dumps(problem)}", file=sys.stderr)
            tally[WRONG] += 1
    harness.print_section(
        title,
        f"{count} {method} HiGHS is undecided where its bound stays under Merit's optimum, and "
        "refuted where a checked schedule costs less than it.",
        [*outcomes, WRONG], [[tally[name] for name in (*outcomes, WRONG)]])
    sys.exit(1 if tally[WRONG] else 0)

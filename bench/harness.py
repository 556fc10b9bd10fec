"""What the benchmarks share: running Merit, comparing costs and printing tables."""
import argparse
import json
import os
import subprocess
import sys
import tempfile
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any
from unittest import mock

Json = dict[str, Any]

ROOT = Path(__file__).resolve().parent.parent
BUILD_DIR = Path(os.environ.get("MERIT_BUILD_DIR", ROOT / "build"))
BENCH_BIN = BUILD_DIR / "bench" / "bin"
MERIT = BUILD_DIR / "bin" / "merit"
SHARED = ROOT.parent / "shared"


def load_case(name: str) -> Json:
    """A built-in system by name."""
    problem: Json = json.loads(next((ROOT / "cases").glob(f"*/{name}.json")).read_text())
    return problem


def solve(problem: Json, options: Json | None = None, repeats: int = 1,
          folder: Path = BENCH_BIN) -> Json:
    """Merit's result, with the median `solve_seconds` and the process's `peak_megabytes`."""
    with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
        json.dump(problem, file)
        file.flush()
        # A child of this process would start out with this one's peak, so `time` stands between.
        command = ["/usr/bin/time", "-f", "%M", str(folder / "solve_timer"), file.name,
                   json.dumps(options or {}), str(repeats)]
        run = subprocess.run(command, capture_output=True, text=True)
    if run.returncode:
        raise RuntimeError(f"solve_timer failed on {problem.get('name')}: {run.stderr}")
    result: Json = json.loads(run.stdout)
    result["peak_megabytes"] = int(run.stderr.split()[-1]) / 1024
    return result


def keeping_freed_memory(size: int) -> AbstractContextManager[object]:
    """Within this, child programs keep this many freed bytes, so that repeats need no new pages."""
    names = ("MALLOC_TRIM_THRESHOLD_", "MALLOC_MMAP_THRESHOLD_")
    return mock.patch.dict(os.environ, dict.fromkeys(names, str(size)))


def is_same_cost(ours: float, theirs: float, tolerance: float = 1e-6) -> bool:
    return abs(ours - theirs) <= tolerance * max(1.0, abs(theirs))


def require_same_cost(what: str, ours: float, theirs: float, tolerance: float = 1e-6) -> None:
    if not is_same_cost(ours, theirs, tolerance):
        sys.exit(f"{what}: Merit's cost is {ours!r}, but the peer's is {theirs!r}")


def duration(seconds: float) -> str:
    for unit, scale in (("s", 1.0), ("ms", 1e-3)):
        if seconds >= scale:
            return f"{three_figures(seconds / scale)} {unit}"
    return f"{three_figures(seconds / 1e-6)} µs"


def three_figures(value: float) -> str:
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{rounded:g}"


def ratio(value: float) -> str:
    return f"{three_figures(value)}×"


def print_section(title: str, method: str, header: Sequence[str],
                  rows: Iterable[Sequence[object]]) -> None:
    """Prints one Markdown section, each row as soon as it is measured."""
    prose = textwrap.fill(method, 120, break_on_hyphens=False)
    print(f"## {title}\n\n{prose}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()


def run_parts(description: str | None, parts: Mapping[str, Callable[[], None]]) -> None:
    """Runs the parts that the command line names, or all. One that fails does not stop the rest."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", metavar="PART",
                        help=f"any of {', '.join(parts)}; default: all")
    chosen = parser.parse_args().parts or list(parts)
    for name in chosen:
        if name not in parts:
            parser.error(f"there is no part named {name}")
    failures = []
    for name in chosen:
        try:
            parts[name]()
        except SystemExit as failure:
            failures.append(str(failure))
    if failures:
        sys.exit("\n".join(failures))

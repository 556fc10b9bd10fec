"""What the benchmarks of the searches share."""
import resource
import time
from collections.abc import Callable

from harness import Json, solve


def search_options(optimizer: str, handler: str, **more: object) -> Json:
    """Options for one thread, from the names that the command line uses."""
    def constant(name: str) -> str:
        return name.upper().replace("-", "_")

    return {"algorithm": f"ALGORITHM_{constant(optimizer)}",
            "constraint_handling": f"CONSTRAINT_HANDLING_{constant(handler)}",
            "seed": 1, "threads": 1, **more}


def with_cpu_share(run_child: Callable[[], Json]) -> tuple[Json, float]:
    """A child's answer, and the share of its wall time for which it had a core."""
    def cpu_seconds() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    cpu_before, wall_before = cpu_seconds(), time.perf_counter()
    answer = run_child()
    share = (cpu_seconds() - cpu_before) / (time.perf_counter() - wall_before)
    return answer, min(1.0, share)


def run_trials(problem: Json, options: Json) -> Json:
    """Merit's result, with `trial_seconds`: a trial's mean time, less any wait for a core."""
    result, share = with_cpu_share(lambda: solve(problem, options))
    result["trial_seconds"] = result["trials"]["mean_seconds"] * share
    return result

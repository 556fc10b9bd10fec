"""What 50 watchers, one of them stalled, cost a solve."""
import statistics
import subprocess
import sys
from typing import Any

import harness
import served

WATCHERS = 50
ROUNDS = 5


def timed_solve(address: str, request: Any, watchers: int) -> Any:
    api = served.api()
    owner = served.connect(address)
    call = owner.Solve.future(request)
    while not (live := [job for job in owner.ListJobs(api.ListJobsRequest()).jobs
                        if job.state == api.JOB_STATE_RUNNING]):
        if call.done():
            sys.exit(f"the solve ended before it could be watched: {call.exception()}")
    costs = []
    if watchers:
        timer = [str(harness.BENCH_BIN / "service_timer"), address, live[0].job_id, str(watchers)]
        costs = [float(cost) for cost in subprocess.check_output(timer, timeout=120).split()]
        if len(costs) != watchers - 1:
            sys.exit(f"only {len(costs)} watchers got the result")
    result = call.result().result
    for cost in costs:
        harness.require_same_cost("a watcher's result", cost, result.cost, tolerance=0)
    return result


def row(address: str, population: int) -> list[object]:
    def request(iterations: int) -> Any:
        return served.request("sinha-40-10500", algorithm="ALGORITHM_PSO", seed=1, threads=1,
                              population=population, iterations=iterations)

    sample = served.connect(address).Solve(request(5000)).result
    iterations = int(5000 * 3 / sample.trials.mean_seconds)
    rounds = [[timed_solve(address, request(iterations), count) for count in (0, WATCHERS)]
              for _ in range(ROUNDS)]
    harness.require_same_cost("the watched solve", rounds[0][1].cost, rounds[0][0].cost, 0)
    alone, watched = [statistics.median(pair[side].solve_seconds for pair in rounds)
                      for side in (0, 1)]
    return [population, harness.three_figures(iterations / alone), harness.duration(alone),
            harness.duration(watched), f"{1 - alone / watched:.1%}"]


def main() -> None:
    with served.meritd() as server:
        harness.print_section(
            "Watchers",
            f"`pso` on `sinha-40-10500`, one thread, alone and with {WATCHERS} C++ watchers on "
            f"the same machine, one of which never reads; medians of {ROUNDS} alternating rounds. "
            "Watchers that take much CPU themselves slow a solve by competing with it.",
            ["Population", "Iterations a second", "Alone", "Watched", "Speed lost"],
            (row(server.address, population) for population in (20, 200)))


if __name__ == "__main__":
    main()

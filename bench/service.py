"""The cost of serving: `Solve` beside a server that does nothing, and under long studies."""
import json
import statistics
import subprocess
import time
from collections.abc import Iterator
from typing import Any

import harness
import served
from harness import Json, duration, ratio, three_figures

CASE = "korea-140-convex"
TIMER = str(harness.BENCH_BIN / "service_timer")
ROUNDS = 5


def time_calls(address: str, clients: int) -> Json:
    problem = harness.ROOT / "cases" / "single-period" / f"{CASE}.json"
    command = [TIMER, address, str(problem), str(clients), "1"]
    figures: Json = json.loads(subprocess.check_output(command, timeout=120))
    return figures


def compare(merit_address: str, idle_address: str) -> Iterator[list[object]]:
    optimum = harness.solve(harness.load_case(CASE))["cost"]
    for clients in (1, 4, 16):
        rounds = [(time_calls(merit_address, clients), time_calls(idle_address, clients))
                  for _ in range(ROUNDS)]
        harness.require_same_cost(CASE, rounds[0][0]["cost"], optimum)
        rate, idle_rate, p99, idle_p99 = [
            statistics.median(pair[side][figure] for pair in rounds)
            for figure in ("calls_per_second", "p99_seconds") for side in (0, 1)]
        yield [clients, three_figures(rate), three_figures(idle_rate), ratio(idle_rate / rate),
               duration(p99), duration(idle_p99), ratio(p99 / idle_p99)]


def convex_fleet(units: int, periods: int) -> Any:
    """Easy, though by its size it looks longer than a study."""
    request = served.api().SolveRequest()
    for index in range(units):
        request.problem.units.add(
            name=f"u{index}", max_mw=100, ramp_up_mw_per_hour=30, ramp_down_mw_per_hour=30,
            polynomial={"linear": 10 + 0.1 * index, "quadratic": 0.01})
    request.problem.demand.mw.extend(units * (50 + period % 5) for period in range(periods))
    return request


def under_studies(server: served.Meritd) -> Iterator[list[object]]:
    stub = served.connect(server.address)
    study = served.request("ded-10", time_limit="600s")
    workers = int(server.metric("merit_workers"))

    def summary(what: str, seconds: list[float]) -> list[object]:
        return [what, len(seconds), duration(statistics.median(seconds)), duration(max(seconds))]

    shorts = {f"`{case}`": served.request(case)
              for case in (CASE, "sinha-40-10500", "sinha-640-168000")}
    shorts["500 convex units over 24 periods"] = convex_fleet(500, 24)
    for name, short in shorts.items():
        seconds = []
        studies = [stub.Solve.future(study) for _ in range(workers + 20)]
        while server.metric("merit_queue_depth") < 20:
            time.sleep(0.001)
        for _ in range(100):
            start = time.perf_counter()
            stub.Solve(short)
            seconds.append(time.perf_counter() - start)
        yield summary(f"`Solve` on {name}", seconds)
        for call in studies:
            call.cancel()
        while server.metric("merit_(?:workers_busy|queue_depth)"):
            time.sleep(0.01)

    seconds = []
    for _ in range(20):
        call = stub.Solve.future(study)
        time.sleep(0.2)
        start = time.perf_counter()
        call.cancel()
        while server.metric("merit_(?:workers|extra_threads)_busy"):
            pass
        seconds.append(time.perf_counter() - start)
    yield summary("From cancelling a study until the metrics show its threads stopped", seconds)


def main() -> None:
    with (served.meritd() as server,
          subprocess.Popen([TIMER, "idle"], stdout=subprocess.PIPE) as idle):
        try:
            assert idle.stdout
            harness.print_section(
                "The service",
                f"`Solve` on `{CASE}` over loopback, with a log line for each call, beside a gRPC "
                "server that parses the same request and does nothing. C++ clients call back to "
                f"back on the same cores; medians of {ROUNDS} alternating rounds.",
                ["Clients", "Calls a second", "Do-nothing", "Slower by", "99th percentile",
                 "Do-nothing", "Longer by"],
                compare(server.address, f"127.0.0.1:{int(idle.stdout.readline())}"))
        finally:
            idle.kill()
        harness.print_section(
            "Short solves under long studies",
            "One Python client fills every worker with `ded-10` and queues 20 more, then at once "
            "makes short calls that carry no deadline or time limit.",
            ["What", "Times", "Median", "Longest"], under_studies(server))


if __name__ == "__main__":
    main()

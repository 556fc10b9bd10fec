"""Many clients, good and bad, against one server: every answer must be right, no worker may stay
busy, and memory must stay flat. Exits with an error otherwise."""
import argparse
import collections
import json
import math
import random
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import grpc

import harness
import served

Code = grpc.StatusCode
CASES = ["wood-3-850", "walters-3-850", "gaing-6-1263", "sinha-13-2520", "chiang-10-2700",
         "taipower-38-6000", "sinha-40-10500", "korea-140-convex"]
EXPECTED = json.loads((harness.ROOT / "tests" / "data" / "expected.json").read_text())
# Small problems with storage, reserves, contingencies, constraints and commitment.
FEATURES = json.loads((harness.ROOT / "bench" / "soak_features.json").read_text())
OPTIMA = ({case: EXPECTED[f"single-period/{case}"]["optimum"] for case in CASES}
          | {name: case["optimum"] for name, case in FEATURES.items()})
PATIENCE_SECONDS = 600
STAGES = 10
# Starts a call from bytes on standard input, says when it is admitted, and waits to be killed.
DOOMED_CLIENT = """
import sys, time, grpc
channel = grpc.insecure_channel(sys.argv[1], [("grpc.enable_http_proxy", 0)])
stream = channel.unary_stream("/merit.v1.DispatchService/SolveStream")(
    sys.stdin.buffer.read(), metadata=[("authorization", sys.argv[2])])
next(stream)
print(flush=True)
time.sleep(60)
"""


def require(holds: object, claim: str) -> None:
    if not holds:
        raise AssertionError(f"it is not so that {claim}")


def token(client: int) -> str:
    return f"soak-token-{client:08}"


class Client:
    """Each public method makes one kind of call and checks what comes back."""

    def __init__(self, address: str, number: int, requests: dict[str, Any]) -> None:
        self.address, self.requests = address, requests
        self.stub = served.connect(address)
        self.slow_stub = served.connect(address, served.SMALL_WINDOW)
        self.random = random.Random(number)
        self.bearer = f"Bearer {token(number)}"
        self.options = {"metadata": [("authorization", self.bearer)], "timeout": PATIENCE_SECONDS}
        # gRPC 1.51 now and then fails one of many connections that open at once.
        self.options["wait_for_ready"] = True
        self.name = f"client-{number}"
        self.stalled: collections.deque[Any] = collections.deque(maxlen=2)

    def _check(self, case: str, result: Any, proven: bool = True) -> None:
        optimum = OPTIMA[case]
        slack = 1e-7 * abs(optimum)
        require(result.lower_bound <= optimum + slack, f"{case}'s bound is valid")
        require(not result.periods or result.cost >= optimum - slack, f"{case}'s cost is real")
        require(len(result.unit_names) == len(self.requests[case].problem.units), "it is ours")
        if proven:
            require(result.status == 1 and math.isclose(result.cost, optimum, rel_tol=1e-7),
                    f"{case} is proven optimal")

    def solve(self) -> None:
        case = self.random.choice(CASES)
        self._check(case, self.stub.Solve(self.requests[case], **self.options).result)

    def solve_features(self) -> None:
        case = self.random.choice(list(FEATURES))
        self._check(case, self.stub.Solve(self.requests[case], **self.options).result)

    def stream(self) -> None:
        case = self.random.choice(list(OPTIMA))
        events = list(self.stub.SolveStream(self.requests[case], **self.options))
        require(events[0].accepted.job_id, "a stream begins with `accepted`")
        self._check(case, events[-1].result)

    def evaluate(self) -> None:
        outputs = [400, 300, 150 + (surplus := self.random.randrange(3))]
        evaluation = self.stub.Evaluate(served.api().EvaluateRequest(
            problem=self.requests["wood-3-850"].problem,
            schedule={"periods": [{"output_mw": outputs}]}), **self.options).evaluation
        require(evaluation.worst_violation_mw == surplus, "the audit finds the surplus")

    def bad_request(self) -> None:
        call = self.random.choice([self.stub.Solve, self.stub.SolveStream])
        try:
            next(call(self.requests["bad"], **self.options))
        except grpc.RpcError as error:
            if error.code() == Code.INVALID_ARGUMENT:
                return
            raise
        require(False, "a bad request is refused")

    def tight_deadline(self) -> None:
        options = self.options | {"timeout": self.random.uniform(0.0005, 0.06)}
        try:
            result = self.stub.Solve(self.requests["study"], **options).result
            self._check("sinha-13-2520", result, proven=False)
        except grpc.RpcError as error:
            if error.code() != Code.DEADLINE_EXCEEDED:
                raise

    def cancel_call(self) -> None:
        call = self.stub.Solve.future(self.requests["study"], **self.options)
        time.sleep(self.random.uniform(0, 0.02))
        call.cancel()

    def watch_and_cancel_job(self) -> None:
        api = served.api()
        owner = self.stub.SolveStream(self.requests["study"], **self.options)
        job_id = next(owner).accepted.job_id
        watcher = self.stub.WatchJob(api.WatchJobRequest(job_id=job_id), **self.options)
        next(watcher)
        self.stub.CancelJob(api.CancelJobRequest(job_id=job_id), **self.options)
        result = list(owner)[-1].result
        require(list(watcher)[-1].result == result, "the watcher gets the owner's result")
        self._check("sinha-13-2520", result, proven=False)

    def list_jobs(self) -> None:
        jobs = self.stub.ListJobs(served.api().ListJobsRequest(), **self.options).jobs
        require(all(job.client == self.name for job in jobs), "a client sees only its own jobs")

    def stalled_reader(self) -> None:
        # It is never read, and is cancelled when a later one pushes it out.
        self.stalled.append(self.slow_stub.SolveStream(self.requests["chatty"], **self.options))

    def killed_client(self) -> None:
        with subprocess.Popen([sys.executable, "-c", DOOMED_CLIENT, self.address, self.bearer],
                              stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
            assert child.stdin and child.stdout
            child.stdin.write(self.requests["study"].SerializeToString())
            child.stdin.close()
            child.stdout.readline()
            child.kill()


# Calls of each kind in a thousand.
MIX: dict[Callable[[Client], None], int] = {
    Client.solve: 419, Client.solve_features: 200, Client.stream: 150, Client.evaluate: 60,
    Client.bad_request: 60, Client.tight_deadline: 30, Client.cancel_call: 30,
    Client.list_jobs: 25, Client.watch_and_cancel_job: 10, Client.stalled_reader: 15,
    Client.killed_client: 1}


def make_requests() -> dict[str, Any]:
    search = {"algorithm": "ALGORITHM_PSO", "seed": 1}
    requests = {case: served.request(case, time_limit="600s") for case in CASES}
    for name, case in FEATURES.items():
        requests[name] = served.api().SolveRequest(problem=case["problem"],
                                                   options={"time_limit": {"seconds": 600}})
    requests["study"] = served.request("sinha-13-2520", population=500, iterations=2e9, **search)
    requests["chatty"] = served.request("walters-3-850", population=8, iterations=3000, **search)
    requests["bad"] = served.request("wood-3-850")
    requests["bad"].problem.units[0].min_mw = math.nan
    return requests


def run_stage(clients: list[Client], calls: list[Callable[[Client], None]]) -> int:
    """Returns how many calls were turned away for want of room."""
    def work(index: int) -> int:
        refused = 0
        for call in calls[index::len(clients)]:
            try:
                call(clients[index])
            except grpc.RpcError as error:
                if error.code() != Code.RESOURCE_EXHAUSTED:
                    raise
                refused += 1
        return refused

    with ThreadPoolExecutor(len(clients)) as threads:
        return sum(threads.map(work, range(len(clients))))


def wait_until_idle(server: served.Meritd) -> None:
    give_up = time.monotonic() + 120
    while server.metric("merit_(?:workers_busy|extra_threads_busy|queue_depth|streams_open)"):
        require(time.monotonic() < give_up, "every worker and stream comes free")
        time.sleep(0.05)


def soak(server: served.Meritd, call_count: int, client_count: int) -> list[list[object]]:
    requests = make_requests()
    clients = [Client(server.address, number, requests) for number in range(client_count)]
    calls = [call for call, share in MIX.items()
             for _ in range(math.ceil(share * call_count / 1000))]
    random.Random(0).shuffle(calls)
    start, refused, megabytes = time.monotonic(), 0, []
    for stage in range(STAGES):
        refused += run_stage(clients, calls[stage::STAGES])
        megabytes.append(server.metric("merit_resident_memory_bytes") / 2**20)
    seconds = time.monotonic() - start
    for client in clients:
        client.stalled.clear()
    wait_until_idle(server)
    clients[0].solve()
    require(refused <= len(calls) / 100, "nearly every call is admitted")
    require(not server.metric(r'merit_calls_total\{code="(?:INTERNAL|UNKNOWN)".*'), "none failed")
    require(not server.metric("merit_proofs_withheld_total"), "no proof was withheld")
    require(not server.metric(r'merit_records_total\{outcome="(?:dropped|failed)"\}'),
            "no record was lost")
    require(server.metric("merit_memory_reserved_bytes") < 16 << 20, "memory is given back")
    # A sanitizer holds freed memory back on purpose.
    if not re.search(b"__[at]san_init", (harness.BUILD_DIR / "bin" / "meritd").read_bytes()):
        require(min(megabytes[-3:]) <= max(megabytes[:STAGES // 2]) * 1.1 + 4,
                f"memory is flat: {megabytes} MB")
    counts = collections.Counter(call.__name__.replace("_", " ") for call in calls)
    return [["Calls", f"{len(calls):,} from {client_count} clients in {harness.duration(seconds)}"],
            ["Of each kind", ", ".join(f"{kind} {n:,}" for kind, n in counts.most_common())],
            ["Turned away for want of room", refused],
            ["Wrong answers; workers or streams left busy", "none; none"],
            ["Resident memory after each tenth, MB", ", ".join(f"{mb:.0f}" for mb in megabytes)]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--calls", type=int, default=100_000)
    parser.add_argument("--clients", type=int, default=64)
    arguments = parser.parse_args()
    with tempfile.NamedTemporaryFile("w") as tokens, tempfile.TemporaryDirectory() as records:
        tokens.writelines(f"client-{n} {token(n)}\n" for n in range(arguments.clients))
        tokens.flush()
        with served.meritd("--tokens-file", tokens.name, "--record-dir", records,
                           "--record-max-bytes", "64MiB") as server:
            rows = soak(server, arguments.calls, arguments.clients)
    harness.print_section("Soak", "Python clients, each with its own token and connections, "
                          "against one `meritd` with default limits, recording.",
                          ["What", "Figure"], rows)


if __name__ == "__main__":
    main()

"""Requests and probes that the server's tests share."""

import contextlib
import re

import grpc
import pytest
from merit.v1 import options_pb2, service_pb2

from support.programs import CASES, MERITD, PATIENCE_SECONDS, read_problem, wait_until

Code = grpc.StatusCode
SERVICE = "merit.v1.DispatchService"
SERVING, NOT_SERVING = b"\x08\x01", b"\x08\x02"
WOOD_COST = 8194.356
# Keeps the transport from buffering megabytes for a reader, so that one soon holds up a write.
SMALL_WINDOW = [("grpc.http2.bdp_probe", 0), ("grpc.http2.lookahead_bytes", 1024)]


def case(name):
    return read_problem(next(CASES.glob(f"*/{name}.json")))


def request(name="wood-3-850", **options):
    """It serves `SolveStream` too, whose request is the same on the wire."""
    return service_pb2.SolveRequest(problem=case(name), options=options_pb2.Options(**options))


def search(iterations, name="sinha-13-1800", **options):
    options = {"population": 8, "seed": 1} | options
    return request(name, algorithm="ALGORITHM_PSO", iterations=iterations, **options)


def study(**options):
    """A search that goes on until it is stopped, at some thousands of iterations a second."""
    return search(2_000_000_000, "sinha-40-10500", population=2000, **options)


def channel_to(address, credentials=None, options=()):
    options = [("grpc.use_local_subchannel_pool", 1), ("grpc.enable_http_proxy", 0), *options]
    if credentials:
        return grpc.secure_channel(address, credentials, options)
    return grpc.insecure_channel(address, options)


def health(channel, service=""):
    check = channel.unary_unary("/grpc.health.v1.Health/Check")
    return check(b"\x0a" + bytes([len(service)]) + service.encode(), timeout=PATIENCE_SECONDS)


def list_services(channel, **call_options):
    method = "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo"
    return next(channel.stream_stream(method)(iter([b"\x3a\x00"]), **call_options))


def refusal(call, *args, **options):
    """The error of a call. A stream must give it before any message."""
    with pytest.raises(grpc.RpcError) as raised:
        next(call(*args, **options))
    return raised.value


def metric(server, series):
    """The sum of the series whose names and labels match a regular expression."""
    values = re.findall(rf"^{series} (\S+)$", server.metrics(), re.MULTILINE)
    assert values, f"no series matches {series}"
    return sum(map(float, values))


def is_sanitized():
    program = MERITD.read_bytes()
    return b"__asan_init" in program or b"__tsan_init" in program


def resident_bytes(server, field="VmRSS"):
    if is_sanitized():
        pytest.skip("a sanitizer holds on to freed memory")
    with open(f"/proc/{server.process.pid}/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith(field)) * 1024


def peak_resident_bytes(server):
    return resident_bytes(server, "VmHWM")


def wait_for_metric(server, series, value):
    wait_until(lambda: metric(server, series) == value, f"{series} to be {value}")


def jobs(stub, **call_options):
    return stub.ListJobs(service_pb2.ListJobsRequest(), **call_options).jobs


def cancel(stub, job_id, **call_options):
    return stub.CancelJob(service_pb2.CancelJobRequest(job_id=job_id), **call_options).job


def watch(stub, job_id, include_problem=False, **call_options):
    return stub.WatchJob(
        service_pb2.WatchJobRequest(job_id=job_id, include_problem=include_problem), **call_options)


def begin(stub, solve_request, **call_options):
    """An admitted stream and its job's id."""
    stream = stub.SolveStream(solve_request, **call_options)
    return stream, next(stream).accepted.job_id


def begin_running(stub, solve_request=None, **call_options):
    """The same, once the job has a schedule."""
    stream, job_id = begin(stub, solve_request or study(), **call_options)
    next(event for event in stream if event.progress.HasField("best_cost"))
    return stream, job_id


@contextlib.contextmanager
def full_server(start_meritd):
    """A server whose only worker is held by a study."""
    server = start_meritd("--workers", 1, "--max-queue", 2, "--grace-period", 0)
    server.running, server.running_id = begin_running(server.stub())
    try:
        yield server
    finally:
        server.running.cancel()


def read_to_end(stream):
    """The progress messages, less heartbeats, and the result."""
    *events, last = [event for event in stream if not event.HasField("accepted")]
    assert last.HasField("result") and all(event.HasField("progress") for event in events)
    return [event.progress for event in events if not event.progress.heartbeat], last.result

#!/usr/bin/python3
"""An EMS loop: every five minutes, dispatch the fleet from where the last cycle left it.

Reads the load in MW from standard input, a line a cycle, and prints the set-points as JSON lines.
It needs Merit's stubs on PYTHONPATH; docs/monitor.md shows how to generate them.
"""

import argparse
import json
import sys
import time
from pathlib import Path

import grpc
from google.protobuf import json_format

from merit.v1 import problem_pb2, result_pb2, service_pb2, service_pb2_grpc

PERIOD_MINUTES = 5
# With these prices, in $/MWh, a load that the fleet cannot follow still gets set-points.
SHORTAGE_PRICES = problem_pb2.ShortagePrices(unserved=9000, surplus=1000)


def dispatch(stub: service_pb2_grpc.DispatchServiceStub, problem: problem_pb2.Problem,
             load_mw: float, deadline_seconds: float) -> dict[str, object]:
    """Solves one period, and makes its outputs the start of the next period's ramps."""
    problem.demand.CopyFrom(problem_pb2.Demand(mw=[load_mw], period_minutes=PERIOD_MINUTES))
    try:
        # Merit answers before the deadline with its best schedule so far. Waiting for the
        # channel rides out a restart of the server.
        result = stub.Solve(service_pb2.SolveRequest(problem=problem), timeout=deadline_seconds,
                            wait_for_ready=True).result
    except grpc.RpcError as error:
        if error.code() == grpc.StatusCode.INVALID_ARGUMENT:
            sys.exit(f"ems_loop: {error.details()}")
        return {"hold": f"{error.code().name}: {error.details()}"}
    if not result.periods:
        return {"hold": result.explanation}

    period = result.periods[0]
    for unit, output_mw in zip(problem.units, period.output_mw):
        unit.initial_mw = output_mw
    return {
        "status": result_pb2.Status.Name(result.status),
        "set_points_mw": dict(zip(result.unit_names, period.output_mw)),
        "price": period.price if period.HasField("price") else None,
        "unserved_mw": period.unserved_mw,
        "surplus_mw": period.surplus_mw,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fleet", type=Path, help="a problem as JSON; its demand is replaced")
    parser.add_argument("--server", default="127.0.0.1:50051")
    parser.add_argument("--deadline", type=float, default=10, help="seconds to wait for an answer")
    parser.add_argument("--interval", type=float, default=60 * PERIOD_MINUTES,
                        help="seconds between cycles; 0 replays a recorded load at once")
    args = parser.parse_args()

    problem = json_format.Parse(args.fleet.read_text(encoding="utf-8"), problem_pb2.Problem())
    problem.shortage_prices.CopyFrom(SHORTAGE_PRICES)
    with grpc.insecure_channel(args.server) as channel:
        stub = service_pb2_grpc.DispatchServiceStub(channel)
        start = time.monotonic()
        for cycle, load_mw in enumerate(float(line) for line in sys.stdin if line.strip()):
            # Counted from the start, so that the time spent solving does not shift the cycles.
            time.sleep(max(0, start + cycle * args.interval - time.monotonic()))
            outcome = dispatch(stub, problem, load_mw, args.deadline)
            print(json.dumps({"load_mw": load_mw} | outcome), flush=True)


if __name__ == "__main__":
    main()

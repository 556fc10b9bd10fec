#!/usr/bin/python3
"""An EMS loop: every five minutes, plan ahead from the present state, and send the first step.

Each line of standard input is one cycle: the load in MW now, then its forecast for the periods
after. A line may instead be a JSON object with that list as "load_mw" and, by name, any of:

  "output_mw":     each unit's telemetry           "energy_mwh":  each battery's level
  "available_mw":  a forecast or derate by period  "online":      the on/off plan by period

Without telemetry, each resource is taken to have followed its last set-point. Each cycle prints
one line of JSON. It needs Merit's stubs on PYTHONPATH: see docs/guides/real-time.md.
"""

import argparse
import json
import sys
import time
from pathlib import Path
from typing import Any

import grpc
from google.protobuf import json_format

from merit.v1 import problem_pb2, result_pb2, service_pb2, service_pb2_grpc

PERIOD_MINUTES = 5
# In $/MWh, unless the fleet has its own. Their order says what gives way first: reserve, then a
# line's limit, and load last.
SHORTAGE_PRICES = {"missing_reserve": 500, "surplus": 1000, "overload": 2000, "unserved": 9000}

Cycle = dict[str, Any]


def read_fleet(path: Path) -> problem_pb2.Problem:
    fleet = json_format.Parse(path.read_text(encoding="utf-8"), problem_pb2.Problem())
    # Telemetry outside a unit's limits, or a derate too steep to follow, must not cost the
    # set-points. Shortage prices do the same for a load that the fleet cannot follow.
    fleet.real_time = True
    for name, price in SHORTAGE_PRICES.items():
        if not fleet.shortage_prices.HasField(name):
            setattr(fleet.shortage_prices, name, price)
    return fleet


def read_cycle(line: str) -> Cycle:
    if line.lstrip().startswith("{"):
        return dict(json.loads(line))
    return {"load_mw": [float(word) for word in line.replace(",", " ").split()]}


def take_telemetry(fleet: problem_pb2.Problem, cycle: Cycle) -> None:
    units = {unit.name: unit for unit in fleet.units}
    for name, output_mw in cycle.get("output_mw", {}).items():
        units[name].initial_mw = output_mw
    storage = {store.name: store for store in fleet.storage}
    for name, energy_mwh in cycle.get("energy_mwh", {}).items():
        storage[name].initial_mwh = energy_mwh


def look_ahead(fleet: problem_pb2.Problem, cycle: Cycle) -> problem_pb2.Problem:
    """The problem of this cycle and the forecast ones, so that slow units move in time."""
    problem = problem_pb2.Problem()
    problem.CopyFrom(fleet)
    problem.demand.CopyFrom(problem_pb2.Demand(mw=cycle["load_mw"], period_minutes=PERIOD_MINUTES))
    periods = len(problem.demand.mw)
    units = {unit.name: unit for unit in problem.units}
    for key, field in [("available_mw", "max_mw"), ("online", "online")]:
        for name, values in cycle.get(key, {}).items():
            # The last value holds to the end.
            getattr(units[name].availability, field)[:] = (values + values[-1:] * periods)[:periods]
    return problem


def follow(fleet: problem_pb2.Problem, period: result_pb2.Period) -> None:
    """Makes the set-points the state that the next cycle starts from."""
    for unit, output_mw, binding in zip(fleet.units, period.output_mw, period.binding):
        unit.initial_mw = output_mw
        unit.initially_online = binding != result_pb2.BINDING_OFFLINE
    for store, state in zip(fleet.storage, period.storage):
        store.initial_mwh = state.energy_mwh


def dispatch(stub: service_pb2_grpc.DispatchServiceStub, fleet: problem_pb2.Problem, cycle: Cycle,
             deadline_seconds: float) -> dict[str, object]:
    take_telemetry(fleet, cycle)
    request = service_pb2.SolveRequest(problem=look_ahead(fleet, cycle))
    try:
        # Merit answers before the deadline with its best schedule so far. Waiting for the
        # channel rides out a restart of the server.
        result = stub.Solve(request, timeout=deadline_seconds, wait_for_ready=True).result
    except grpc.RpcError as error:
        if error.code() == grpc.StatusCode.INVALID_ARGUMENT:
            sys.exit(f"ems_loop: {error.details()}")
        return {"hold": f"{error.code().name}: {error.details()}"}
    if not result.periods:
        return {"hold": result.explanation}

    # Only the first period is sent. The others are planned again next time.
    period = result.periods[0]
    follow(fleet, period)
    storage = {store.name: state for store, state in zip(fleet.storage, period.storage)}
    return {
        "status": result_pb2.Status.Name(result.status),
        "set_points_mw": dict(zip(result.unit_names, period.output_mw)) | {
            name: state.discharge_mw - state.charge_mw for name, state in storage.items()},
        "energy_mwh": {name: state.energy_mwh for name, state in storage.items()},
        "participation": dict(zip(result.unit_names, period.participation)),
        "price": period.price if period.HasField("price") else None,
        "unserved_mw": period.unserved_mw,
        "surplus_mw": period.surplus_mw,
        "missing_reserve_mw": period.missing_reserve_mw,
        "overload_mw": period.overload_mw,
        "warnings": [warning.text for warning in result.warnings],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("fleet", type=Path, help="a problem as JSON; its demand is replaced")
    parser.add_argument("--server", default="127.0.0.1:50051")
    parser.add_argument("--deadline", type=float, default=10, help="seconds to wait for an answer")
    parser.add_argument("--interval", type=float, default=60 * PERIOD_MINUTES,
                        help="seconds between cycles; 0 replays a recorded load at once")
    args = parser.parse_args()

    fleet = read_fleet(args.fleet)
    with grpc.insecure_channel(args.server) as channel:
        stub = service_pb2_grpc.DispatchServiceStub(channel)
        start = time.monotonic()
        for count, line in enumerate(line for line in sys.stdin if line.strip()):
            # Counted from the start, so that the time spent solving does not shift the cycles.
            time.sleep(max(0, start + count * args.interval - time.monotonic()))
            try:
                cycle = read_cycle(line)
                outcome = {"load_mw": cycle["load_mw"][0]} | dispatch(stub, fleet, cycle,
                                                                      args.deadline)
            except (LookupError, TypeError, ValueError) as error:
                sys.exit(f"ems_loop: cannot use cycle {count + 1}: {error!r}")
            print(json.dumps(outcome), flush=True)


if __name__ == "__main__":
    main()

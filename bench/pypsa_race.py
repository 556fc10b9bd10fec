#!/usr/bin/python3
"""PyPSA's German grid, from its CSV files to a table of outputs: on HiGHS, and through from_pypsa.

Run it with a Python that has PyPSA, gRPC and Protobuf. Each side runs in a process of its own.
"""
import importlib.metadata
import importlib.util
import json
import os
import resource
import subprocess
import sys
import time

import harness
from harness import Json

NETWORK = harness.SHARED / "cases" / "systems" / "pypsa" / "scigrid-de"


def cpu_seconds() -> float:
    return sum(usage.ru_utime + usage.ru_stime for usage in map(
        resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)))


def contend(side: str) -> Json:
    import pypsa
    network = pypsa.Network(NETWORK)
    start, cpu_at_start = time.perf_counter(), cpu_seconds()
    if side == "pypsa":
        network.optimize(solver_name="highs", log_to_console=False)
        cost, outputs = network.objective, network.generators_t.p
    else:
        md = importlib.import_module("merit_dispatch")
        result = md.solve(md.from_pypsa(network), time_limit=600)
        if result.status != "optimal":
            sys.exit(f"scigrid-de: {result}")
        cost, outputs = result.cost, result.output_mw
    if outputs.shape != (len(network.snapshots), len(network.generators)):
        sys.exit(f"scigrid-de: {side} gave a table of shape {outputs.shape}")
    return {"cost": cost, "seconds": time.perf_counter() - start,
            "cpu_seconds": cpu_seconds() - cpu_at_start}


def measure(side: str) -> Json:
    environment = os.environ | {"PYTHONPATH": str(harness.ROOT / "client" / "python"),
                                "MERIT_BIN": str(harness.BUILD_DIR / "bin"), "MERIT_SERVER": ""}
    start = time.perf_counter()
    done = subprocess.run([sys.executable, __file__, side], env=environment, text=True,
                          capture_output=True)
    if done.returncode:
        sys.exit(done.stderr)
    measured: Json = json.loads(done.stdout.splitlines()[-1])
    return measured | {"whole_seconds": time.perf_counter() - start}


def main() -> None:
    if len(sys.argv) > 1:
        print(json.dumps(contend(sys.argv[1])))
        return
    if not NETWORK.is_dir() or not all(map(importlib.util.find_spec, ["pypsa", "grpc"])):
        print(f"Skipped: this needs {NETWORK}, and a Python with PyPSA and gRPC.", file=sys.stderr)
        return
    theirs, ours = measure("pypsa"), measure("merit")
    harness.require_same_cost("scigrid-de", ours["cost"], theirs["cost"])
    version = importlib.metadata.version
    harness.print_section(
        "From PyPSA",
        f"`scigrid-de` costs {ours['cost']:,.2f} on both. PyPSA {version('pypsa')} with HiGHS "
        f"{version('highspy')}; one process each. Merit's times include the "
        "conversion and starting its server.",
        ["Measure", "PyPSA", "Merit", "Ratio"],
        [[title, harness.duration(theirs[key]), harness.duration(ours[key]),
          harness.ratio(theirs[key] / ours[key])]
         for title, key in [("From the loaded network to a table of outputs", "seconds"),
                            ("The same, in CPU time", "cpu_seconds"),
                            ("The whole process, with imports and reading", "whole_seconds")]])


if __name__ == "__main__":
    main()

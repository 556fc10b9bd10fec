"""usage: python3 -m compat.store VERSION, in tests/

Completes each new folder of `stored/VERSION`, which holds a `problem.*` and a `flags.txt`, with
what the built programs make of them, and records their flags, their metrics and one solve.
"""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from support.programs import MERITD, ROOT, Meritd, run, run_merit

COMMANDS = ["solve", "check", "cases", "compare", "convert", "jobs", "watch", "cancel", "monitor",
            "health", "replay"]


def store_answers(folder):
    from google.protobuf import json_format
    from merit.v1 import service_pb2

    source = next(folder.glob("problem.*"))
    flags = (folder / "flags.txt").read_text().split()
    if source.suffix != ".json":
        demand = flags if flags[:1] == ["--demand"] else []
        run_merit("convert", source, *demand, "--output", folder / "problem.json")
    for name, form in (("result.json", "json"), ("schedule.csv", "csv")):
        done = run_merit("solve", source, *flags, "--format", form, expect=None, text=False)
        (folder / name).write_bytes(done.stdout)
    request = {"problem": json.loads((folder / "problem.json").read_text()),
               "options": json.loads((folder / "result.json").read_text())["options"]}
    (folder / "request.binpb").write_bytes(
        json_format.ParseDict(request, service_pb2.SolveRequest()).SerializeToString())


def store_names(release, scratch):
    helps = {command: run_merit(command, "--help").stdout for command in COMMANDS}
    helps["meritd"] = run(MERITD, "--help")
    (release / "flags.txt").write_text("".join(
        f"{command} {' '.join(sorted(set(re.findall(r'--[a-z][a-z0-9-]+', text))))}\n"
        for command, text in helps.items()))
    with Meritd(scratch / "log", "--record-dir", release / "records",
                "--record-max-age", "36500d") as server:
        run_merit("solve", "wood-3-850", "--server", server.address)
        metrics = re.findall(r"^# TYPE (merit_.*\n)", server.metrics(), re.M)
    (release / "metrics.txt").write_text("".join(sorted(metrics)))


def main():
    release = Path(__file__).with_name("stored") / sys.argv[1]
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run(["protoc", f"-I{ROOT / 'proto'}", f"--python_out={scratch}",
                        *ROOT.glob("proto/merit/v1/*.proto")], check=True)
        sys.path.insert(0, scratch)
        for flags in release.glob("*/flags.txt"):
            if not flags.with_name("result.json").exists():
                store_answers(flags.parent)
        store_names(release, Path(scratch))


if __name__ == "__main__":
    main()

"""What the benchmarks of the server share: a running `meritd`, and a stock gRPC client for it."""
import contextlib
import functools
import importlib
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness import BUILD_DIR, ROOT, load_case

# Keeps the transport from buffering megabytes for a reader, so that one really stalls.
SMALL_WINDOW = [("grpc.http2.bdp_probe", 0), ("grpc.http2.lookahead_bytes", 1024)]


@functools.cache
def api() -> Any:
    """The generated messages, with the stub's class as `Stub`."""
    protos = ROOT / "proto"
    with tempfile.TemporaryDirectory() as out:
        subprocess.run(["protoc", f"-I{protos}", f"--python_out={out}", f"--grpc_out={out}",
                        f"--plugin=protoc-gen-grpc={shutil.which('grpc_python_plugin')}",
                        *protos.glob("merit/v1/*.proto")], check=True)
        sys.path.insert(0, out)
        messages: Any = importlib.import_module("merit.v1.service_pb2")
        messages.Stub = importlib.import_module("merit.v1.service_pb2_grpc").DispatchServiceStub
    return messages


def request(case: str, **options: object) -> Any:
    return importlib.import_module("google.protobuf.json_format").ParseDict(
        {"problem": load_case(case), "options": options}, api().SolveRequest())


def connect(address: str, options: Sequence[tuple[str, int]] = ()) -> Any:
    """A stub on a connection of its own."""
    own = [("grpc.use_local_subchannel_pool", 1), ("grpc.enable_http_proxy", 0)]
    grpc = importlib.import_module("grpc")  # Here, because `meritd` is also used without it.
    return api().Stub(grpc.insecure_channel(address, [*own, *options]))


@dataclass
class Meritd:
    address: str
    metrics_address: str

    def metric(self, series: str) -> float:
        """The sum of the series that match a regular expression."""
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(f"http://{self.metrics_address}/metrics") as page:
            return sum(map(float, re.findall(rf"(?m)^{series} (\S+)$", page.read().decode())))


@contextlib.contextmanager
def meritd(*flags: str) -> Iterator[Meritd]:
    """A server on free ports that logs each call to a file. It must exit cleanly."""
    environment = {key: value for key, value in os.environ.items() if not key.startswith("MERIT_")}
    command = [str(BUILD_DIR / "bin" / "meritd"), "--listen", "127.0.0.1:0",
               "--metrics-listen", "127.0.0.1:0", "--log-format", "json", *flags]
    with tempfile.NamedTemporaryFile() as log:
        process = subprocess.Popen(command, stderr=log, env=environment)
        try:
            while "\n" not in (text := Path(log.name).read_text()) and process.poll() is None:
                time.sleep(0.01)
            ready = json.loads(text.splitlines()[0])
            yield Meritd(ready["address"], ready["metrics"])
        finally:
            process.terminate()
            if process.wait():
                sys.exit(f"meritd exited with {process.returncode}:\n"
                         + Path(log.name).read_text()[-5000:])

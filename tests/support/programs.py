"""Finds, runs and stops the built programs, for the tests that drive them from outside."""

import json
import os
import socket
import subprocess
import time
import urllib.error
import urllib.request
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD_DIR = Path(os.environ.get("MERIT_BUILD_DIR", ROOT / "build")).resolve()
MERIT = BUILD_DIR / "bin" / "merit"
MERITD = BUILD_DIR / "bin" / "meritd"
CASES = ROOT / "cases"
DATA = ROOT / "tests" / "data"
# Large third-party cases, which the repository may not hold. Tests skip without them.
SHARED = ROOT.parent / "shared"

# Only a hang should reach this, even on a loaded machine.
PATIENCE_SECONDS = 120


def environment(extra=None):
    """This process's environment, less the settings that a developer may have exported."""
    kept = {name: value for name, value in os.environ.items()
            if not name.startswith(("MERIT_", "MERITD_")) and not name.lower().endswith("_proxy")}
    return kept | (extra or {})


def run(*command, env=None, **options):
    """Runs any program, which must succeed, and returns its standard output."""
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True,
                          stdin=subprocess.DEVNULL, env=environment(env), **options)
    assert done.returncode == 0, f"{command} failed:\n{done.stdout}{done.stderr}"
    return done.stdout


def run_merit(*args, expect=0, env=None, **options):
    """Runs `merit` and checks its exit code, unless `expect` is None.

    Other options, such as `input` and `cwd`, go to `subprocess.run`.
    """
    options = {"text": True, "timeout": PATIENCE_SECONDS} | options
    if "input" not in options:
        options.setdefault("stdin", subprocess.DEVNULL)
    done = subprocess.run([MERIT, *map(str, args)], capture_output=True, env=environment(env),
                          **options)
    assert expect in (None, done.returncode), (
        f"merit {args} exited with {done.returncode}, not {expect}:\n{done.stderr}{done.stdout}")
    return done


def merit_json(*args, **options):
    """What `merit ARGS --format json` prints, parsed."""
    return json.loads(run_merit(*args, "--format", "json", **options).stdout)


def wait_until(condition, what, timeout=PATIENCE_SECONDS):
    """Polls `condition` and returns its first true value."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return value


def free_port():
    """A loopback port left in TIME_WAIT, so that for a minute the kernel hands it to no one else.

    A server that sets SO_REUSEADDR, as nearly all do, can still bind it.
    """
    with socket.create_server(("127.0.0.1", 0)) as listener:
        with socket.create_connection(listener.getsockname()):
            listener.accept()[0].close()
        return listener.getsockname()[1]


def is_listening(port, host="127.0.0.1"):
    with socket.socket() as probe:
        return probe.connect_ex((host, port)) == 0


def http_get(url):
    """The body at a loopback URL, as text, without any proxy."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(url, timeout=PATIENCE_SECONDS) as response:
        return response.read().decode()


class Daemon:
    """A program in the background, ready once it listens on all of `ports`."""

    def __init__(self, command, log_path, ports, env=None, host="127.0.0.1"):
        self.host = host
        self.log_path = Path(log_path)
        with self.log_path.open("wb") as log:
            self.process = subprocess.Popen([str(word) for word in command], env=environment(env),
                                            stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        try:
            for port in ports:
                wait_until(lambda: self._listens(port), f"{command[0]} to listen on {port}")
        except BaseException:
            self.kill()
            raise

    def _listens(self, port):
        code = self.process.poll()
        assert code is None, f"{self.process.args[0]} exited with {code}:\n{self.log()}"
        return is_listening(port, self.host)

    def log(self):
        """Standard output and error so far."""
        return self.log_path.read_text(errors="replace")

    def stop(self):
        """Sends SIGTERM and returns the exit code."""
        self.process.terminate()
        try:
            return self.process.wait(PATIENCE_SECONDS)
        finally:
            self.kill()

    def kill(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()


class Meritd(Daemon):
    """A real `meritd` on free loopback ports."""

    def __init__(self, log_path, *flags, env=None, program=MERITD, host="127.0.0.1", ports=None):
        self.port, self.metrics_port = ports or (free_port(), free_port())
        self.address = f"{host}:{self.port}"
        self.metrics_address = f"{host}:{self.metrics_port}"
        command = [program, "--listen", self.address, "--metrics-listen", self.metrics_address]
        super().__init__([*command, *flags], log_path, [self.port, self.metrics_port], env, host)

    def _listens(self, port):
        # The port opens a moment before the page is there.
        try:
            return super()._listens(port) and (port == self.port or self.metrics())
        except urllib.error.HTTPError:
            return False

    def metrics(self):
        """The metrics page, in Prometheus's text format."""
        return http_get(f"http://{self.metrics_address}/metrics")

    def stub(self):
        """A `DispatchServiceStub` on a new plaintext connection of its own."""
        return connect(self.address)


def connect(address):
    import grpc
    from merit.v1 import service_pb2_grpc

    options = [("grpc.max_receive_message_length", -1), ("grpc.use_local_subchannel_pool", 1),
               ("grpc.enable_http_proxy", 0)]
    return service_pb2_grpc.DispatchServiceStub(grpc.insecure_channel(address, options))


def read_problem(path):
    """A proto-JSON file as a `Problem` message."""
    from google.protobuf import json_format
    from merit.v1 import problem_pb2

    return json_format.Parse(Path(path).read_text(), problem_pb2.Problem())

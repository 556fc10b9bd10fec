"""Finds and runs the installed `merit` and `meritd`."""

import contextlib
import json
import os
import secrets
import shutil
import subprocess
import tempfile
import time
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

from ._errors import BadInput, InputWarning, MeritError

START_SECONDS = 60
BAD_INPUT_EXIT_CODE = 2


def find_program(name: str) -> str:
    """In $MERIT_BIN if that is set; else on PATH, or beside the other program that is."""
    if folder := os.environ.get("MERIT_BIN"):
        found = shutil.which(name, path=folder)
    elif not (found := shutil.which(name)):
        if other := shutil.which("merit") or shutil.which("meritd"):
            found = shutil.which(name, path=str(Path(other).resolve().parent))
    if not found:
        raise MeritError(f"the program `{name}` is not in {folder or 'PATH'}; install Merit, or "
                         "set MERIT_BIN to the folder that holds it", "UNAVAILABLE")
    return os.path.abspath(found)


def _environment() -> dict[str, str]:
    """Without the variables that are meant for a real server, or for clients of one."""
    return {name: value for name, value in os.environ.items() if not name.startswith("MERIT_")}


def run_merit(arguments: Sequence[str], stdin: str = "", scratch: str = "") -> str:
    """Returns its output and passes on its warnings, with the folder `scratch` left unsaid."""
    done = subprocess.run([find_program("merit"), *arguments], input=stdin, capture_output=True,
                          encoding="utf-8", env=_environment(), check=False)
    remarks = done.stderr.replace(scratch + "/", "") if scratch else done.stderr
    errors = []
    for line in remarks.splitlines():
        if not line.startswith("merit: warning: "):
            errors.append(line.removeprefix("merit: "))
        elif "cannot be solved as it stands" not in line:  # A solve raises that as an error.
            warnings.warn(line.removeprefix("merit: warning: "), InputWarning, stacklevel=4)
    if done.returncode == BAD_INPUT_EXIT_CODE:
        raise BadInput("\n".join(errors))
    if done.returncode != 0:
        raise MeritError("\n".join([f"merit ended with code {done.returncode}", *errors]))
    return done.stdout


def _await_address(server: "subprocess.Popen[bytes]", log: Path) -> str:
    deadline = time.monotonic() + START_SECONDS
    while server.poll() is None and time.monotonic() < deadline:
        for line in log.read_text(errors="replace").split("\n")[:-1]:
            if '"event":"listening"' in line:
                return str(json.loads(line)["address"])
        time.sleep(0.002)
    raise MeritError(f"meritd did not start: {log.read_text(errors='replace')}", "UNAVAILABLE")


@contextlib.contextmanager
def _running(command: Sequence[str | Path], stdin: int, output: Path
             ) -> Iterator["subprocess.Popen[bytes]"]:
    # In a session of its own, Ctrl-C at the Python prompt does not reach it.
    with output.open("ab") as log, subprocess.Popen(
            command, stdin=stdin, stdout=log, stderr=log, env=_environment(),
            start_new_session=True) as process:
        try:
            yield process
        finally:
            process.kill()


@contextlib.contextmanager
def private_server() -> Iterator[tuple[str, str]]:
    """Runs a `meritd` on loopback, and gives its address and the token that it alone accepts."""
    token = secrets.token_hex(32)
    with tempfile.TemporaryDirectory(prefix="merit-") as folder:
        tokens, log = Path(folder, "tokens"), Path(folder, "log")
        tokens.write_text(f"python {token}\n")
        tokens.chmod(0o600)
        command: list[str | Path] = [
            find_program("meritd"), "--listen", "127.0.0.1:0", "--metrics-listen", "off",
            "--tokens-file", tokens, "--log-format", "json", "--grace-period", "0",
            "--max-message-bytes", "1GiB", "--max-run-seconds", str(7 * 24 * 3600)]
        with _running(command, subprocess.DEVNULL, log) as server:
            # If Python is killed, the pipe closes, and this shell stops the server.
            guard = ["/bin/sh", "-c", 'read -r _; kill "$0"', str(server.pid)]
            with _running(guard, subprocess.PIPE, log):
                yield _await_address(server, log), token

"""Fixtures for every Python test, and stubs so that `from merit.v1 import service_pb2` works."""

import shutil
import signal
import subprocess
import sys
import tempfile

import pytest

from support.programs import ROOT, Meritd


def pytest_configure(config):
    stubs = tempfile.TemporaryDirectory(prefix="merit-stubs-")
    config.add_cleanup(stubs.cleanup)
    protos = ROOT / "proto"
    # Debian's python3-grpc-tools is too old for proto3 `optional`, so this calls protoc itself.
    subprocess.run(["protoc", f"-I{protos}", f"--python_out={stubs.name}",
                    f"--grpc_out={stubs.name}",
                    f"--plugin=protoc-gen-grpc={shutil.which('grpc_python_plugin')}",
                    *protos.glob("merit/v1/*.proto")], check=True)
    sys.path.insert(0, stubs.name)
    config.stubs_dir = stubs.name


@pytest.fixture(scope="session")
def stubs_dir(pytestconfig):
    """The folder of the generated stubs, for a child's PYTHONPATH."""
    return pytestconfig.stubs_dir


def _meritd_starter(tmp_path_factory):
    servers = []

    def start(*flags, **options):
        log_path = tmp_path_factory.mktemp("meritd") / "log"
        servers.append(Meritd(log_path, *flags, **options))
        return servers[-1]

    yield start
    # A crash or a sanitizer's report fails the test. SIGKILL is a test's own doing.
    failed = [server for server in servers if server.stop() not in (0, -signal.SIGKILL)]
    assert not failed, f"meritd exited with {failed[0].process.returncode}:\n{failed[0].log()}"


@pytest.fixture
def start_meritd(tmp_path_factory):
    """`start_meritd(*flags, env=None)` gives a `Meritd` that is stopped after the test."""
    yield from _meritd_starter(tmp_path_factory)


@pytest.fixture(scope="module")
def start_module_meritd(tmp_path_factory):
    """The same, for servers that a file's tests share."""
    yield from _meritd_starter(tmp_path_factory)


@pytest.fixture(scope="module")
def meritd(start_module_meritd):
    """A server with default flags that a file's tests share."""
    return start_module_meritd()

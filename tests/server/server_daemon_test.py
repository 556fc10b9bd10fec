"""Flags, start-up errors, logs and metrics."""

import json
import os
import re
import socket
import subprocess

import pytest

from serving import Code, metric, read_to_end, refusal, request, search
from support.programs import (MERITD, PATIENCE_SECONDS, ROOT, connect, environment, free_port,
                              wait_until)

ANY_PORTS = ["--listen", "127.0.0.1:0", "--metrics-listen", "127.0.0.1:0"]


def run(*flags, env=None):
    return subprocess.run([MERITD, *ANY_PORTS, *map(str, flags)], env=environment(env), text=True,
                          capture_output=True, timeout=PATIENCE_SECONDS)


def test_help_has_examples_and_version_has_a_number():
    assert "Examples:" in run("--help").stdout and "MERIT_MAX_QUEUE" in run("--help").stdout
    assert run("--version").stdout.startswith("meritd 1.")


def test_the_manual_has_every_flag_default_and_metric(meritd):
    manual = (ROOT / "docs" / "server.md").read_text()
    usage = run("--help").stdout
    names = re.findall(r"(?m)^ {2,10}(--(?!version)[a-z-]+)", usage)
    names += re.findall(r"# TYPE (merit_\w+)", meritd.metrics())
    assert len(names) > 40
    assert [name for name in names if not re.search(f"`{name}[` ]", manual)] == []
    counts = re.findall(r"(?m)^ {2,10}(--[a-z-]+) N\W+(\d+)", usage)
    assert len(counts) > 10
    assert [pair for pair in counts if "| `%s` | %s |" % pair not in manual] == []


@pytest.mark.parametrize("flags, cause", [
    (["--wrokers", 2], "--wrokers"),
    (["--workers", 0], "--workers"),
    (["--max-queue", -1], "--max-queue"),
    (["--grace-period", "soon"], "--grace-period"),
    (["--max-message-bytes", "3GiB"], "--max-message-bytes"),
    (["--max-memory", "64MiB"], "--max-memory"),
    (["--record-max-age", "a month"], "--record-max-age"),
    (["--log-format", "xml"], "text|json"),
    (["--listen", "50051"], "HOST:PORT"),
    (["--listen", "127.0.0.1:65536"], "HOST:PORT"),
    (["--tls-cert", __file__], "--tls-key"),
    (["--tls-client-ca", __file__], "--tls-cert"),
    (["--tls-cert", __file__, "--tls-key", __file__], "PEM"),
    (["--operator", "desk"], "--tls-client-ca"),
    (["--tokens-file", "/no/such/file"], "No such file"),
    (["--tokens-file", "/"], "directory"),
    (["--tokens-file", ""], "--tokens-file"),
    (["--tokens-file", os.devnull], "no token"),
])
def test_bad_usage_is_named(flags, cause):
    done = run(*flags)
    assert done.returncode == 2 and cause in done.stderr


@pytest.mark.parametrize("text, cause", [
    ("a short", "16 characters"),
    ("a 0123456789abcdef admin", "NAME TOKEN"),
    ("a 0123456789abcdef\nb 0123456789abcdef", "line 2"),
])
def test_a_bad_token_file_is_named_but_not_quoted(tmp_path, text, cause):
    (tmp_path / "tokens").write_text(text)
    done = run("--tokens-file", tmp_path / "tokens")
    assert done.returncode == 2 and cause in done.stderr and "0123456789" not in done.stderr


def test_listening_beyond_loopback_needs_tls_and_authentication_or_a_true_insecure():
    # Secrets are read before any socket is opened, so a missing file stops a server that passes.
    tokens = ["--tokens-file", "/no/such/file"]
    tls = ["--tls-cert", "/no/such/file", "--tls-key", "/no/such/file"]

    def passes(host, *flags, **options):
        done = run("--listen", f"{host}:0", *flags, **options)
        assert done.returncode == 2
        assert ("pass --insecure" in done.stderr) != ("cannot read" in done.stderr)
        return "cannot read" in done.stderr

    for host in ("0.0.0.0", "[::]"):
        assert not passes(host, *tokens) and not passes(host, *tls)
        assert passes(host, *tls, *tokens) and passes(host, *tokens, "--insecure")
    assert passes("127.0.0.1", *tokens) and passes("[::1]", *tokens)
    assert not passes("0.0.0.0", *tokens, "--insecure=false")
    for word, means in [("0", False), ("false", False), ("", False), ("true", True)]:
        assert passes("0.0.0.0", *tokens, env={"MERIT_INSECURE": word}) == means


@pytest.mark.parametrize("flag", ["--listen", "--metrics-listen", "--health-listen"])
def test_a_taken_port_is_a_clear_error(flag):
    with socket.create_server(("127.0.0.1", 0), reuse_port=True) as holder:
        address = f"127.0.0.1:{holder.getsockname()[1]}"
        done = run(flag, address)
    assert done.returncode == 1
    assert all(part in done.stderr for part in (address, "already in use", flag))


def test_a_flag_beats_its_variable(start_meritd):
    server = start_meritd("--workers", 3, env={"MERIT_WORKERS": "5", "MERIT_MAX_QUEUE": "7"})
    assert (metric(server, "merit_workers"), metric(server, "merit_queue_capacity")) == (3, 7)


def make_calls(server):
    stub, private = server.stub(), request()
    private.problem.name = private.problem.units[0].name = "Secret\x1b[2J\n"
    stub.Solve(private)
    result = read_to_end(stub.SolveStream(search(10)))[1]
    private.problem.units[0].min_mw = 987654
    assert refusal(stub.Solve, private).code() == Code.INVALID_ARGUMENT
    return result


def test_metrics_count_calls_and_solves_and_pass_promtool(start_meritd):
    server = start_meritd()
    searched = make_calls(server)
    for series, value in {
        'merit_calls_total{code="OK",method="Solve"}': 1,
        'merit_calls_total{code="INVALID_ARGUMENT",method="Solve"}': 1,
        'merit_call_duration_seconds_count{method="Solve"}': 2,
        'merit_solves_total{algorithm="exact",status="optimal"}': 1,
        'merit_solve_duration_seconds_count{algorithm="pso"}': 1,
        'merit_evaluations_total{algorithm="pso"}': searched.evaluations,
        "merit_queue_wait_seconds_count": 2,
        "merit_build_info.*": 1,
    }.items():
        assert metric(server, series) == value, series
    assert "Secret" not in server.metrics()
    check = subprocess.run(["promtool", "check", "metrics"], input=server.metrics(), text=True,
                           capture_output=True)
    assert (check.returncode, check.stdout + check.stderr) == (0, "")


@pytest.mark.parametrize("form", ["text", "json"])
def test_each_call_is_one_log_line_without_the_users_data(start_meritd, form):
    server = start_meritd("--log-format", form)
    make_calls(server)
    server.stop()
    lines = server.log().splitlines()
    events = [json.loads(line) if form == "json" else dict(pair.split("=") for pair in line.split())
              for line in lines]
    assert [event["event"] for event in events] == [
        "listening", "call", "call", "call", "draining", "stopped"]
    assert events[0]["address"] == server.address
    assert [(event["method"], event["code"]) for event in events[1:4]] == [
        ("Solve", "OK"), ("SolveStream", "OK"), ("Solve", "INVALID_ARGUMENT")]
    assert events[1]["status"] == "optimal"
    assert "Secret" not in server.log() and "987654" not in server.log()


def test_a_log_that_nobody_reads_stops_neither_calls_nor_shutdown():
    address = f"127.0.0.1:{free_port()}"
    with subprocess.Popen([MERITD, *ANY_PORTS, "--listen", address], env=environment(),
                          stderr=subprocess.PIPE, pipesize=4096) as server:
        try:
            assert b"listening" in server.stderr.readline()
            stub, short = connect(address), request()
            for _ in range(100):
                stub.Solve(short, timeout=PATIENCE_SECONDS)
            server.terminate()
            wait_until(lambda: server.poll() is not None, "the exit")
            assert server.returncode == 0
        finally:
            server.kill()


def test_a_running_call_outlives_its_connection_s_age(start_meritd):
    stub = start_meritd("--max-connection-age", "1s").stub()
    three_seconds = request("ded-10", time_limit={"seconds": 3}, threads=1)
    _, result = read_to_end(stub.SolveStream(three_seconds))
    assert result.solve_seconds >= 3
    assert stub.Solve(request(), wait_for_ready=True).result.periods


def test_the_log_level_leaves_out_lesser_lines(start_meritd, tmp_path):
    (tmp_path / "tokens").write_text("ems 0123456789abcdef\n")
    server = start_meritd("--log-level", "warning", "--tokens-file", tmp_path / "tokens")
    server.stub().Solve(request(), metadata=[("authorization", "Bearer 0123456789abcdef")])
    assert refusal(server.stub().SolveStream, request()).code() == Code.UNAUTHENTICATED
    wait_until(lambda: "code=UNAUTHENTICATED" in server.log(), "the warning")
    assert "level=info" not in server.log()

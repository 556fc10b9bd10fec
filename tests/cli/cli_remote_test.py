"""`merit` against real servers: jobs, Ctrl-C, failover, the terminal and the demo."""

import contextlib
import json
import os
import pty
import re
import select
import signal
import subprocess

import pytest

from support.programs import (BUILD_DIR, MERIT, MERITD, PATIENCE_SECONDS, ROOT, Daemon,
                              environment, free_port, is_listening, merit_json, run_merit,
                              wait_until)

ENDLESS = ["solve", "sinha-640-168000", "--algorithm", "pso", "--constraints", "mismatch",
           "--iterations", 2_000_000_000, "--threads", 1]


@contextlib.contextmanager
def running(*words, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True,
               "env": environment()} | options
    with subprocess.Popen([MERIT, *map(str, words)], **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextlib.contextmanager
def on_a_terminal(*words):
    """Gives the process, and a function that waits for a pattern in all that it has shown."""
    screen, terminal = pty.openpty()
    shown = bytearray()

    def shows(pattern):
        if select.select([screen], [], [], 0)[0]:
            shown.extend(os.read(screen, 65536))
        return re.search(pattern, shown.decode(errors="ignore"), re.DOTALL)

    env = environment({"TERM": "xterm", "LC_ALL": "C.UTF-8"})
    try:
        with running(*words, stdout=terminal, stderr=terminal, env=env) as process:
            yield process, lambda pattern: wait_until(lambda: shows(pattern), pattern)
    finally:
        os.close(screen)
        os.close(terminal)


def finish(process):
    output, errors = process.communicate(timeout=PATIENCE_SECONDS)
    assert process.returncode == 0, errors
    return output


def jobs_with_a_schedule(server):
    return [job for job in merit_json("jobs", "--server", server.address)["jobs"]
            if job["state"] == "JOB_STATE_RUNNING" and "best_cost" in job]


def running_job(server):
    return wait_until(lambda: jobs_with_a_schedule(server), "a running job")[0]["job_id"]


@pytest.mark.parametrize("remote, number", [(False, signal.SIGINT), (True, signal.SIGINT),
                                            (False, signal.SIGTERM)])
def test_an_interrupt_prints_the_best_schedule_so_far(meritd, remote, number):
    server = ["--server", meritd.address] if remote else []
    with running(*ENDLESS, *server, "--format", "json", "--progress", "log") as solve:
        next(line for line in solve.stderr if re.search(r"cost +\d", line))
        solve.send_signal(number)
        result = json.loads(finish(solve))
    assert (result["status"], result["stop_reason"]) == ("STATUS_FEASIBLE", "STOP_REASON_CANCELLED")
    assert sum(result["periods"][0]["output_mw"]) == pytest.approx(168000)


def test_a_job_is_listed_watched_and_cancelled_among_replicas(meritd, start_meritd):
    both = {"MERIT_SERVER": f"{start_meritd().address},{meritd.address}"}
    with running(*ENDLESS, "--server", meritd.address, "--format", "json") as owner:
        job = running_job(meritd)
        assert re.search(rf"{job} .* running +sinha-640", run_merit("jobs", env=both).stdout)
        with running("watch", env=environment(both)) as watcher:
            assert "cost" in watcher.stdout.readline()
            assert "is cancelled" in run_merit("cancel", job, env=both).stdout
            result = json.loads(finish(owner))
            watched = watcher.stdout.read()
            finish(watcher)
    assert f"{result['cost']:,.2f} $/h" in watched and "\x1b" not in watched
    assert merit_json("watch", job, env=both) == result
    assert "already ended" in run_merit("cancel", job, env=both).stdout
    assert job in run_merit("jobs", "--format", "csv", env=both).stdout
    for command in ("watch", "cancel"):
        run_merit(command, "no-such-job", env=both, expect=2)


def test_an_interrupt_takes_a_waiting_job_off_the_queue(start_meritd):
    server = start_meritd("--workers", 1)

    def queued():
        return "queued" in run_merit("jobs", "--server", server.address).stdout

    with running(*ENDLESS, "--server", server.address):
        running_job(server)
        with running(*ENDLESS, "--server", server.address) as waiting:
            wait_until(queued, "a queued job")
            waiting.send_signal(signal.SIGINT)
            # A queued job may already have had a short turn, and so may have a schedule.
            assert waiting.wait(PATIENCE_SECONDS) in (0, 1)
        wait_until(lambda: not queued(), "the queue to empty")


def test_a_solve_starts_over_when_its_replica_dies(start_meritd, tmp_path):
    replicas = [start_meritd(), start_meritd()]
    addresses = ",".join(replica.address for replica in replicas)
    trace = tmp_path / "trace.csv"
    with running(*ENDLESS, "--server", addresses, "--format", "json", "--trace", trace) as solve:
        [first] = wait_until(lambda: list(filter(jobs_with_a_schedule, replicas)), "a running job")
        first.kill()
        replicas.remove(first)
        running_job(replicas[0])
        solve.send_signal(signal.SIGINT)
        assert json.loads(finish(solve))["status"] == "STATUS_FEASIBLE"
    assert trace.read_text().count("trial,") == 1


def test_a_dead_address_is_passed_over_or_reported(meritd):
    dead = f"127.0.0.1:{free_port()}"
    both = ["--server", dead, "--server", meritd.address]
    for _ in range(4):
        run_merit("solve", "wood-3-850", *both, "--retries", 0)
    health = run_merit("health", *both, expect=3)
    assert health.stdout == f"{meritd.address} is serving\n" and dead in health.stderr
    assert "wood-3-850" in run_merit("jobs", *both, "--retries", 0, expect=3).stdout
    failure = run_merit("solve", "wood-3-850", "--server", dead, "--retries", 1, expect=3).stderr
    assert failure == f"merit: cannot reach {dead}: Connection refused\n"


def test_a_call_waits_for_a_server_that_is_starting(tmp_path):
    port = free_port()
    address = f"127.0.0.1:{port}"
    with running("solve", "wood-3-850", "--server", address, "--retries", 100) as solve:
        with pytest.raises(subprocess.TimeoutExpired):
            solve.wait(0.3)
        with Daemon([MERITD, "--listen", address, "--metrics-listen", "off"], tmp_path / "log",
                    [port]):
            assert "optimal" in finish(solve)


def test_a_terminal_gets_a_live_curve_and_an_interrupt_leaves_the_job_running(meritd):
    with running(*ENDLESS, "--server", meritd.address):
        job = running_job(meritd)
        with on_a_terminal("watch", job, "--server", meritd.address) as (watcher, wait_to_see):
            wait_to_see(r"[\u2801-\u28ff].*gap.*\x1b\[\d+A")
            watcher.send_signal(signal.SIGINT)
            watcher.wait(PATIENCE_SECONDS)
        assert running_job(meritd) == job


def test_a_terminal_gets_a_live_line_from_solve():
    with on_a_terminal(*ENDLESS) as (_, wait_to_see):
        wait_to_see(r"\r[\d.]+ s  cost [\d,.]+  bound [\d,.]+  gap")


def test_a_comparison_shows_a_bar_and_can_be_interrupted():
    words = ["compare", "sinha-13-1800", "--algorithm", "de", "--evaluations", "1e9"]
    with on_a_terminal(*words, "--threads", 1) as (compare, wait_to_see):
        wait_to_see(r"░+ +\d+%  de")
        compare.send_signal(signal.SIGINT)
        wait_to_see("interrupted before there was an answer")
        assert compare.wait(PATIENCE_SECONDS) == 1


def test_the_demo_shows_cost_and_bound_meeting_and_cleans_up():
    done = subprocess.run([ROOT / "scripts" / "demo"], capture_output=True, text=True, check=True,
                          env=environment({"MERIT_BUILD_DIR": str(BUILD_DIR)}))
    steps = [[float(figure.replace(",", "")) for figure in pair]
             for pair in re.findall(r"cost +([\d,.]+) +bound +([\d,.]+)", done.stdout)]
    costs, bounds = map(list, zip(*steps))
    assert costs == sorted(costs, reverse=True) and bounds == sorted(bounds)
    assert costs[0] > costs[-1] == 121412.54 and bounds[0] < bounds[-1] == costs[-1]
    assert not is_listening(int(re.search(r"127\.0\.0\.1:(\d+)", done.stderr)[1]))

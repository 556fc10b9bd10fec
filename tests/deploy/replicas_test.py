"""Two real replicas behind HAProxy, scraped by Prometheus, with one killed or both restarted."""

import contextlib
import itertools
import json
import math
import re
import signal
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import grpc
import pytest
import yaml
from merit.v1 import result_pb2, service_pb2, service_pb2_grpc

from cluster import Haproxy, NameServer, Prometheus
from support.programs import (CASES, DATA, MERIT, PATIENCE_SECONDS, ROOT, Meritd, connect,
                              environment, free_port, merit_json, read_problem, run_merit,
                              wait_until)

HOSTS = ["127.0.0.2", "127.0.0.3"]
LOAD_CASES = ["sinha-40-10500", "sinha-13-2520", "gaing-6-1263", "wood-3-850", "walters-3-850"]
EXPECTED = json.loads((DATA / "expected.json").read_text())
STUDY = ["sinha-80-21000", "--algorithm", "pso", "--trials", "10000", "--iterations", "100000",
         "--threads", "1", "--time-limit", f"{PATIENCE_SECONDS}s"]
SERVICE_CONFIG = (ROOT / "deploy/grpc-service-config.json").read_text()
# Absent without TLS. deploy_files_test.py finds it on a server that has TLS.
CERTIFICATE_METRIC = "merit_tls_certificate_expiry_timestamp_seconds"


def optimum(case):
    return EXPECTED[f"single-period/{case}"]["optimum"]


@contextlib.contextmanager
def balanced_replicas(folder, *flags):
    ports = free_port(), free_port()
    with contextlib.ExitStack() as stack:
        replicas = [stack.enter_context(Meritd(folder / f"{host}.log", "--workers", "2", *flags,
                                               host=host, ports=ports)) for host in HOSTS]
        name_server = stack.enter_context(NameServer(HOSTS))
        proxy = stack.enter_context(Haproxy(folder, name_server, *ports))
        wait_until(lambda: proxy.healthy_replicas() == 2, "HAProxy to find both replicas")
        yield replicas, proxy


def jobs(replica):
    return replica.stub().ListJobs(service_pb2.ListJobsRequest(), timeout=PATIENCE_SECONDS).jobs


def running_study(replica):
    return next((job for job in jobs(replica) if job.state == service_pb2.JOB_STATE_RUNNING
                 and job.units == 80 and job.HasField("best_cost")), None)


@contextlib.contextmanager
def load(address, clients=4, max_calls=2000):
    """Keeps `merit` solving, and gives the list of (case, result) that it appends to."""
    answers = []
    stop = threading.Event()

    def keep_solving():
        for case in itertools.cycle(LOAD_CASES):
            if stop.is_set() or len(answers) >= max_calls:
                return
            answers.append((case, merit_json("solve", case, "--server", address)))

    with ThreadPoolExecutor(clients) as pool:
        running = [pool.submit(keep_solving) for _ in range(clients)]
        try:
            yield answers
        finally:
            stop.set()
            for client in running:
                client.result()


def wait_for_more(answers, count):
    target = len(answers) + count
    wait_until(lambda: len(answers) >= target, f"{count} more answers")


@pytest.fixture(scope="module")
def failover(tmp_path_factory):
    """Kills the replica that runs a study, so that at least one stream is cut in its middle."""
    folder = tmp_path_factory.mktemp("failover")
    with (ThreadPoolExecutor(1) as pool, balanced_replicas(folder) as (replicas, proxy),
          Prometheus(folder, [replica.metrics_address for replica in replicas]) as prometheus):
        wait_until(lambda: prometheus.query("up") == [1, 1], "both replicas to be scraped")
        study = pool.submit(merit_json, "solve", *STUDY, "--server", proxy.address)
        victim = wait_until(lambda: next(filter(running_study, replicas), None), "the study")
        survivor, = (replica for replica in replicas if replica is not victim)
        with load(proxy.address) as answers:
            wait_for_more(answers, 20)
            wait_until(lambda: len(jobs(victim)) > 1, "the load to reach both replicas")
            victim.kill()
            wait_for_more(answers, 20)
        restarted = wait_until(lambda: study.done() and study.result() or running_study(survivor),
                               "the study to start again")
        survivor.stub().CancelJob(service_pb2.CancelJobRequest(job_id=restarted.job_id))
        wait_until(lambda: sorted(prometheus.query("up")) == [0, 1], "the loss to be noticed")
        yield SimpleNamespace(answers=answers, study=study.result(), prometheus=prometheus)


def test_every_call_gets_its_right_answer_when_a_replica_is_killed(failover):
    assert len(failover.answers) >= 40
    for case, result in failover.answers:
        assert result["status"] == "STATUS_OPTIMAL"
        assert result["cost"] == pytest.approx(optimum(case), rel=2e-8)


def test_a_stream_cut_by_the_kill_starts_again_on_the_survivor(failover):
    assert failover.study["status"] == "STATUS_FEASIBLE"
    assert sum(failover.study["periods"][0]["output_mw"]) == pytest.approx(21000, abs=1e-6)


def wait_for_numbers(prometheus, expression):
    wait_until(lambda: any(map(math.isfinite, prometheus.query(expression))), expression)


def test_every_dashboard_query_returns_data(failover):
    dashboard = json.loads((ROOT / "deploy/grafana/dashboards/merit.json").read_text())
    queries = [target["expr"] for panel in dashboard["panels"] for target in panel["targets"]]
    assert len(queries) >= len(dashboard["panels"]) > 0
    for query in queries:
        query = re.sub(r"\$__\w+", "5m", query).replace("$instance", ".*")
        if CERTIFICATE_METRIC in query:
            assert not failover.prometheus.query(query)
        else:
            wait_for_numbers(failover.prometheus, query)


def test_every_alert_has_data_and_only_the_lost_replica_is_reported(failover):
    group, = yaml.safe_load((ROOT / "deploy/prometheus/alerts.yml").read_text())["groups"]
    for rule in group["rules"]:
        # An alert that should be quiet returns nothing, so ask for each series that it reads.
        selectors = re.findall(r"\w+\{[^}]*\}", rule["expr"])
        assert selectors
        for selector in selectors:
            if not selector.startswith(CERTIFICATE_METRIC):
                wait_for_numbers(failover.prometheus, selector)
    raised = {rule["alert"] for rule in group["rules"] if failover.prometheus.query(rule["expr"])}
    # A busy machine may really keep solves waiting.
    assert raised - {"MeritQueueSlow"} == {"MeritReplicaDown"}


def test_one_connection_reaches_both_replicas_until_one_drains(tmp_path):
    request = service_pb2.SolveRequest(
        problem=read_problem(CASES / "single-period/wood-3-850.json"))
    with balanced_replicas(tmp_path, "--drain-delay", "600s") as (replicas, proxy):
        stub = connect(proxy.address)

        def solve_ten():
            for _ in range(10):
                result = stub.Solve(request, timeout=PATIENCE_SECONDS).result
                assert result.status == result_pb2.STATUS_OPTIMAL

        try:
            solve_ten()
            assert all(jobs(replica) for replica in replicas)
            replicas[0].process.terminate()
            wait_until(lambda: "is DOWN" in proxy.log(), "HAProxy to drop the draining replica")
            assert replicas[0].process.poll() is None
            solve_ten()
        finally:
            for replica in replicas:
                replica.kill()


@pytest.fixture(scope="module")
def balanced(tmp_path_factory):
    with balanced_replicas(tmp_path_factory.mktemp("balanced"), "--grace-period", "0") as cluster:
        yield cluster


@contextlib.contextmanager
def study_at(address, replicas):
    """A `merit solve` that runs until it is stopped, and its job."""
    with subprocess.Popen([MERIT, "solve", *STUDY, "--server", address, "--format", "json"],
                          stdout=subprocess.PIPE, env=environment()) as owner:
        try:
            yield owner, wait_until(lambda: next(filter(None, map(running_study, replicas)), None),
                                    "the study")
        finally:
            owner.kill()
    wait_until(lambda: not any(map(running_study, replicas)), "the study to end")


def stop_reason(process):
    return json.loads(process.communicate(timeout=PATIENCE_SECONDS)[0])["stop_reason"]


def test_a_stock_client_reaches_a_running_job_through_the_proxy_at_once(balanced):
    replicas, proxy = balanced
    stub = connect(proxy.address)
    with study_at(proxy.address, replicas) as (owner, job):
        for _ in range(10):
            watcher = stub.WatchJob(service_pb2.WatchJobRequest(job_id=job.job_id))
            assert next(watcher).accepted.job_id == job.job_id
            watcher.cancel()
        stub.CancelJob(service_pb2.CancelJobRequest(job_id=job.job_id))
        assert stop_reason(owner) == "STOP_REASON_CANCELLED"


def test_ctrl_c_reaches_a_running_job_through_the_proxy(balanced):
    replicas, proxy = balanced
    with study_at(proxy.address, replicas) as (owner, _):
        owner.send_signal(signal.SIGINT)
        assert stop_reason(owner) == "STOP_REASON_CANCELLED"


@pytest.mark.parametrize("sent_to", ["proxy", 0, 1])
def test_jobs_watch_and_cancel_find_any_job_through_the_proxy(balanced, sent_to):
    replicas, proxy = balanced
    server = ["--server", proxy.address]
    address = proxy.address if sent_to == "proxy" else replicas[sent_to].address
    with study_at(address, replicas) as (owner, job):
        listed = [one["job_id"] for one in merit_json("jobs", *server)["jobs"]]
        assert sorted(listed) == sorted(one.job_id for each in replicas for one in jobs(each))
        with subprocess.Popen([MERIT, "watch", *server, "--format", "json"], env=environment(),
                              stdout=subprocess.PIPE, stderr=subprocess.PIPE) as watcher:
            assert job.job_id.encode() in watcher.stderr.readline()
            assert "is cancelled" in run_merit("cancel", job.job_id, *server).stdout
            assert stop_reason(owner) == stop_reason(watcher) == "STOP_REASON_CANCELLED"
    assert "no job" in run_merit("cancel", "09" + "0" * 14, *server, expect=2).stderr


@pytest.mark.parametrize("route, config", [("direct", SERVICE_CONFIG), ("proxy", SERVICE_CONFIG),
                                           ("proxy", "{}")],
                         ids=["direct", "proxy", "proxy-without-retries"])
def test_a_rolling_restart_under_load_fails_no_call(tmp_path, route, config):
    request = service_pb2.SolveRequest(
        problem=read_problem(CASES / "single-period/sinha-13-2520.json"))
    flags = ["--drain-delay", "4s" if route == "proxy" else "500ms"]
    with balanced_replicas(tmp_path, *flags) as (replicas, proxy), contextlib.ExitStack() as stack:
        both = "ipv4:" + ",".join(replica.address for replica in replicas)
        stub = service_pb2_grpc.DispatchServiceStub(grpc.insecure_channel(
            proxy.address if route == "proxy" else both,
            [("grpc.service_config", config), ("grpc.enable_http_proxy", 0)]))
        costs, failures, stop = [], [], threading.Event()

        def keep_solving():
            while not stop.wait(0.005):
                try:
                    costs.append(stub.Solve(request, timeout=PATIENCE_SECONDS).result.cost)
                except grpc.RpcError as error:
                    failures.append(error)

        pool = stack.enter_context(ThreadPoolExecutor(4))
        stack.callback(stop.set)
        for _ in range(4):
            pool.submit(keep_solving)
        for old in replicas:
            wait_until(lambda: jobs(old), "the load to reach the old replica")
            assert old.stop() == 0
            new = Meritd(old.log_path, *flags, host=old.host, ports=(old.port, old.metrics_port))
            stack.push(lambda *_, new=new: stop.set() or pool.shutdown() or new.kill())
            wait_until(lambda: jobs(new), "the load to reach the new replica")
        print(len(costs), "calls")
    assert failures == []
    assert costs == [pytest.approx(optimum("sinha-13-2520"), rel=2e-8)] * len(costs)

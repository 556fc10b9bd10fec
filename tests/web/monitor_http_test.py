"""What `merit monitor` answers and refuses, without a browser."""

import http.client
import json
import socket

import pytest

from merit.v1 import result_pb2, service_pb2
from support.programs import PATIENCE_SECONDS, free_port, run_merit, wait_until
from web_support import EndlessJob

ROUTES = [("GET", "/"), ("GET", "/api/jobs"), ("GET", "/api/watch?replica=0&job=x"),
          ("POST", "/api/cancel?replica=0&job=x")]


def call(monitor, method, path, headers=None):
    connection = http.client.HTTPConnection("127.0.0.1", monitor.port, timeout=PATIENCE_SECONDS)
    connection.request(method, path, headers=headers or {})
    return connection.getresponse()


def open_streams(server):
    lines = server.metrics().splitlines()
    return next(float(line.split()[1]) for line in lines if line.startswith("merit_streams_open"))


@pytest.fixture
def monitor(meritd, start_monitor):
    return start_monitor(meritd.address)


def test_a_foreign_host_or_origin_is_refused_on_every_route(monitor):
    hosts = ["example.test", f"example.test:{monitor.port}", "127.0.0.1.example.test",
             f"localhost.example.test:{monitor.port}", "localhost:80@example.test", ""]
    origins = ["http://example.test", "null", f"http://127.0.0.1:{monitor.port + 1}",
               f"http://127.0.0.1:{monitor.port}.example.test"]
    for header, values in [("Host", hosts), ("Origin", origins)]:
        for value in values:
            for method, path in ROUTES:
                response = call(monitor, method, path, {header: value})
                assert response.status == 403, (header, value, path)
                assert header in json.load(response)["message"]


def test_another_site_may_link_to_the_page_but_not_call_it(monitor):
    statuses = [call(monitor, *route, {"Sec-Fetch-Site": "cross-site"}).status for route in ROUTES]
    assert statuses == [200, 403, 403, 403]


def test_any_name_of_loopback_is_served_on_any_port(monitor):
    for host in [f"localhost:{monitor.port}", "localhost:9000", "127.0.0.1", "[::1]:9000"]:
        response = call(monitor, "GET", "/api/jobs", {"Host": host, "Origin": f"http://{host}"})
        assert response.status == 200, host


def test_only_the_monitors_own_page_can_cancel_a_job(meritd, monitor):
    with EndlessJob(meritd) as job:
        path = f"/api/cancel?replica=0&job={job.id}"
        assert call(monitor, "POST", path, {"Origin": "http://example.test"}).status == 403
        assert call(monitor, "GET", path).status == 404
        listed = meritd.stub().ListJobs(service_pb2.ListJobsRequest()).jobs[0]
        assert listed.state in (service_pb2.JOB_STATE_QUEUED, service_pb2.JOB_STATE_RUNNING)
        assert call(monitor, "POST", path, {"Origin": monitor.url.rstrip("/")}).status == 204
        assert job.result().stop_reason == result_pb2.STOP_REASON_CANCELLED


def test_the_page_cannot_be_framed(monitor):
    policy = call(monitor, "GET", "/").getheader("Content-Security-Policy")
    assert "frame-ancestors 'none'" in policy


def test_a_bad_call_is_told_why(monitor):
    for query, status, word in [("replica=1&job=x", 400, "replica"), ("job=x", 400, "replica"),
                                ("replica=-1&job=x", 400, "replica"), ("replica=0", 400, "job"),
                                ("replica=0&job=%FF", 400, "job"), ("replica=0&job=x", 404, "job")]:
        response = call(monitor, "POST", f"/api/cancel?{query}")
        assert response.status == status, query
        assert word in json.load(response)["message"]


def test_a_closed_page_ends_its_watch_and_leaves_the_job_running(start_meritd, start_monitor):
    server = start_meritd("--heartbeat", "100ms")
    monitor = start_monitor(server.address)
    with EndlessJob(server) as job:
        response = call(monitor, "GET", f"/api/watch?replica=0&job={job.id}")
        assert response.readline() == b"event: accepted\n"
        assert open_streams(server) == 2
        response.close()
        wait_until(lambda: open_streams(server) == 1, "the watch to end")
        assert json.load(call(monitor, "GET", "/api/jobs"))[0]["jobs"][0]["state"] in (
            "JOB_STATE_QUEUED", "JOB_STATE_RUNNING")


def test_it_stops_cleanly_while_a_page_is_watching(meritd, monitor):
    with EndlessJob(meritd) as job:
        response = call(monitor, "GET", f"/api/watch?replica=0&job={job.id}")
        assert response.readline() == b"event: accepted\n"
        assert monitor.stop() == 0


def test_it_starts_before_its_server_does(start_monitor):
    address = f"127.0.0.1:{free_port()}"
    [replica] = json.load(call(start_monitor(address), "GET", "/api/jobs"))
    assert (replica["address"], replica["up"], replica["jobs"]) == (address, False, [])


def test_a_taken_port_is_a_clear_error(meritd, monitor):
    with socket.create_server(("127.0.0.1", 0)) as other_program:
        for port in [monitor.port, other_program.getsockname()[1]]:
            done = run_merit("monitor", "--server", meritd.address, "--listen", f"127.0.0.1:{port}",
                             expect=3)
            assert f"127.0.0.1:{port}: the port is already in use" in done.stderr


@pytest.mark.parametrize("everywhere, loopback, family", [
    ("0.0.0.0", "127.0.0.1", socket.AF_INET), ("[::]", "::1", socket.AF_INET6)])
def test_it_listens_only_on_loopback(meritd, everywhere, loopback, family):
    # The port is held, so a monitor that passed the guard would fail to bind and expose nothing.
    try:
        holder = socket.create_server((loopback, 0), family=family)
    except OSError:
        pytest.skip(f"this machine has no {loopback}")
    with holder:
        done = run_merit("monitor", "--server", meritd.address, "--listen",
                         f"{everywhere}:{holder.getsockname()[1]}", expect=2)
    assert "only on loopback" in done.stderr


@pytest.mark.parametrize("address", ["127.0.0.1", "127.0.0.1:65536"])
def test_a_malformed_address_is_refused(meritd, address):
    done = run_merit("monitor", "--server", meritd.address, "--listen", address, expect=2)
    assert "HOST:PORT" in done.stderr

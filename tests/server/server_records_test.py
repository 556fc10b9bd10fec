"""`meritd --record-dir` and `merit replay`."""

import csv
import datetime
import gzip
import io
import math
import os
import resource
import stat
import subprocess
import threading

import grpc
import pytest
from merit.v1 import record_pb2

from serving import (SERVICE, WOOD_COST, case, channel_to, metric, refusal, request, search,
                     wait_for_metric)
from support.programs import (MERITD, environment, merit_json, read_problem, run, run_merit,
                              wait_until)

UTC = {"TZ": "UTC"}


def outcome(kind):
    return rf'merit_records_total\{{outcome="{kind}"\}}'


def listed(folder, *flags, **options):
    return merit_json("replay", folder, *flags, **options)["records"]


def ids(folder, *flags, **options):
    return [record["job"]["job_id"] for record in listed(folder, *flags, **options)]


def read_file(path):
    return record_pb2.RecordFile.FromString(gzip.decompress(path.read_bytes()))


def write_record(folder, record):
    stamp = record.answer_time.ToDatetime().strftime("%Y-%m-%dT%H.%M.%S.%fZ")
    path = folder / f"{stamp}_{stamp}_{record.job.job_id}.binpb.gz"
    path.write_bytes(gzip.compress(record_pb2.RecordFile(records=[record]).SerializeToString()))
    return path


@pytest.fixture(scope="module")
def recorded(start_module_meritd, tmp_path_factory):
    """A server that has answered an exact solve and an unseeded search, and refused two calls."""
    folder = tmp_path_factory.mktemp("state") / "merit" / "records"
    server = start_module_meritd("--record-dir", folder)
    server.folder, stub = folder, server.stub()
    server.exact = stub.Solve(request("sinha-13-2520"))
    server.search = stub.Solve(search(20, seed=None))
    bad = request()
    bad.problem.units[0].max_mw = math.nan
    refusal(stub.Solve, bad)
    refusal(channel_to(server.address).unary_unary(f"/{SERVICE}/Solve"), b"\x0a\xff")
    wait_for_metric(server, outcome("written"), 4)
    return server


@pytest.fixture
def record(recorded):
    """A fresh copy of a record, to be altered."""
    return read_file(min(recorded.folder.iterdir())).records[0]


def test_nothing_is_recorded_by_default(meritd):
    meritd.stub().Solve(request())
    assert metric(meritd, outcome(".*")) == 0


def test_a_record_holds_the_request_result_client_time_and_version(recorded, record):
    assert record.problem == case("sinha-13-2520")
    assert record.result == recorded.exact.result
    assert (record.job.job_id, record.job.client) == (recorded.exact.job_id, "127.0.0.1")
    assert record.version == run(MERITD, "--version").split()[1]
    waited = record.answer_time.ToNanoseconds() - record.job.submit_time.ToNanoseconds()
    assert 0 < waited < 600e9


def test_only_the_owner_can_read_records(recorded):
    assert stat.S_IMODE(recorded.folder.stat().st_mode) == 0o700
    assert {stat.S_IMODE(path.stat().st_mode) for path in recorded.folder.iterdir()} == {0o600}


def test_records_are_listed_in_order_with_the_refusals(recorded):
    records = listed(recorded.folder)
    assert [record["code"] for record in records] == ["OK", "OK"] + ["INVALID_ARGUMENT"] * 2
    assert "max_mw" in records[2]["job"]["error"]
    table = run_merit("replay", recorded.folder).stdout
    assert table.index(recorded.exact.job_id) < table.index(recorded.search.job_id)
    rows = list(csv.DictReader(io.StringIO(
        run_merit("replay", recorded.folder, "--format", "csv").stdout)))
    assert float(rows[0]["cost"]) == recorded.exact.result.cost
    assert ids(recorded.folder, "--client", "nobody") == []


def test_a_solve_a_search_and_a_refusal_all_replay_the_same(recorded):
    *readable, unread = ids(recorded.folder)
    for job_id in readable:
        replay = merit_json("replay", recorded.folder, job_id)
        assert replay["same"] and replay["differences"] == []
        assert replay["replayed"] == replay["recorded"]
    assert "are the same" in run_merit("replay", recorded.folder, readable[0]).stdout
    assert "well-formed" in run_merit("replay", recorded.folder, unread, expect=2).stderr
    assert "no record" in run_merit("replay", recorded.folder, "0" * 16, expect=2).stderr


def test_a_record_is_shown_and_exported(recorded, tmp_path):
    job_id = recorded.exact.job_id
    shown = merit_json("replay", recorded.folder, job_id, "--show")
    assert shown["result"]["cost"] == recorded.exact.result.cost
    assert "optimal" in run_merit("replay", recorded.folder, job_id, "--show").stdout
    run_merit("replay", recorded.folder, job_id, "--export", tmp_path / "problem.json")
    assert read_problem(tmp_path / "problem.json") == case("sinha-13-2520")


def test_a_different_set_point_is_named(record, tmp_path):
    outputs = record.result.periods[0].output_mw
    outputs[2] += 5
    write_record(tmp_path, record)
    replay = merit_json("replay", tmp_path, record.job.job_id, expect=1)
    assert not replay["same"]
    assert replay["differences"] == [{
        "period": 1, "field": "output_mw", "name": record.result.unit_names[2],
        "recorded": outputs[2], "replayed": pytest.approx(outputs[2] - 5)}]
    assert "differs" in run_merit("replay", tmp_path, record.job.job_id, expect=1).stdout


def test_records_are_found_by_time(record, tmp_path):
    for name, clock in [("a", "14:00:02"), ("b", "14:05:01"), ("c", "14:05:40"), ("d", "14:10:00")]:
        record.job.job_id = name
        record.answer_time.FromJsonString(f"2026-03-01T{clock}Z")
        if name == "c":
            record.result.ClearField("periods")
        write_record(tmp_path, record)

    def at(time, zone=UTC):
        return merit_json("replay", tmp_path, "--at", time, "--show", env=zone)["job"]["job_id"]

    assert at("2026-03-01 14:04") == "a"
    assert at("2026-03-01 14:05") == at("2026-03-01T15:07+01:00") == "b"
    assert at("2026-03-01T14:05:00Z") == "a"
    assert ids(tmp_path, "--from", "2026-03-01 14:05", "--to", "2026-03-01 14:05",
               env=UTC) == ["b", "c"]
    assert ids(tmp_path, "--from", "2026-03-02", env=UTC) == []
    run_merit("replay", tmp_path, "--at", "2026-02-28", expect=2, env=UTC)
    assert "not a time" in run_merit("replay", tmp_path, "--at", "25:00", expect=2).stderr


def test_a_time_of_day_is_the_latest_one(recorded):
    earlier = datetime.datetime.now(datetime.timezone.utc) - datetime.timedelta(hours=23)
    assert len(ids(recorded.folder, "--from", earlier.strftime("%H:%M"), env=UTC)) == 4


@pytest.mark.parametrize("damage", [lambda data: data[:-9], lambda data: b"",
                                    lambda data: data[:-8] + b"1234" + data[-4:]],
                         ids=["cut", "empty", "checksum"])
def test_a_damaged_file_is_named_and_the_others_are_listed(record, tmp_path, damage):
    path = write_record(tmp_path, record)
    path.write_bytes(damage(path.read_bytes()))
    record.job.job_id = "whole"
    write_record(tmp_path, record)
    done = run_merit("replay", tmp_path, expect=2)
    assert f"{path.name} is damaged" in done.stderr and "whole" in done.stdout


def test_a_kill_in_mid_write_leaves_only_whole_records_that_replay(start_meritd, tmp_path):
    # A result of megabytes keeps its file unfinished for long enough to be caught.
    large = request()
    large.problem.demand.mw.extend(700 + math.sin(t) * 100 for t in range(20_000))

    def kill_in_mid_write():
        server = start_meritd("--record-dir", tmp_path)
        stub = server.stub()
        answer = stub.Solve(request("walters-3-850"))
        wait_for_metric(server, outcome("written"), 1)

        def keep_solving():
            with pytest.raises(grpc.RpcError):
                while True:
                    stub.Solve(large)

        (load := threading.Thread(target=keep_solving)).start()
        while load.is_alive() and not any(n.endswith(".part") for n in os.listdir(tmp_path)):
            pass
        server.kill()
        load.join()
        return answer if list(tmp_path.glob("*.part")) else None

    answer = wait_until(kill_in_mid_write, "a kill to land in a write")
    assert answer.job_id in ids(tmp_path)
    assert all(read_file(path).records for path in tmp_path.glob("*.gz"))
    assert merit_json("replay", tmp_path, answer.job_id)["same"]
    start_meritd("--record-dir", tmp_path)
    assert not list(tmp_path.glob("*.part"))


def test_the_oldest_records_make_way_and_other_files_stay(start_meritd, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    server = start_meritd("--record-dir", tmp_path, "--record-max-bytes", "16KiB")
    stub, sent = server.stub(), []
    for count in range(1, 9):
        sent.append(stub.Solve(request()).job_id)
        wait_for_metric(server, outcome("written"), count)
    assert ids(tmp_path) == sent[-4:]
    assert metric(server, "merit_record_disk_bytes") == 16 << 10
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_old_records_go_even_from_an_idle_server(start_meritd, record, tmp_path):
    record.answer_time.seconds -= 31 * 86400
    old = write_record(tmp_path, record)
    record.answer_time.seconds += 2 * 86400
    recent = write_record(tmp_path, record)
    server = start_meritd("--record-dir", tmp_path)
    wait_until(lambda: not old.exists(), "the old record to go")
    server.stop()
    assert recent.exists()
    server = start_meritd("--record-dir", tmp_path, "--record-max-age", "1s")
    server.stub().Solve(request())
    wait_for_metric(server, outcome("written"), 1)
    wait_until(lambda: not list(tmp_path.iterdir()), "every record to go")


def test_a_full_disk_is_counted_and_stops_no_answer(start_meritd, tmp_path):
    server = start_meritd("--record-dir", tmp_path)
    stub, unlimited = server.stub(), resource.RLIM_INFINITY
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (2000, unlimited))
    assert stub.Solve(request("korea-140-convex")).result.periods
    wait_for_metric(server, outcome("failed"), 1)
    wait_until(lambda: "level=error event=record_failed" in server.log(), "the complaint")
    assert not list(tmp_path.iterdir())
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (unlimited, unlimited))
    assert stub.Solve(request()).result.cost == pytest.approx(WOOD_COST)
    wait_until(lambda: "recording_again" in server.log(), "the recovery")


def test_a_shutdown_writes_every_record(start_meritd, tmp_path):
    server = start_meritd("--record-dir", tmp_path)
    stub, short = server.stub(), request()
    sent = [stub.Solve(short).job_id for _ in range(200)]
    assert server.stop() == 0
    assert ids(tmp_path) == sent
    table = run_merit("replay", tmp_path).stdout
    assert sent[-20] in table and sent[-21] not in table and "--all" in table


def test_a_directory_that_cannot_be_made_is_named():
    done = subprocess.run([MERITD, "--listen", "127.0.0.1:0", "--metrics-listen", "off",
                           "--record-dir", f"{__file__}/records"], env=environment(),
                          capture_output=True, text=True)
    assert done.returncode == 2 and "--record-dir" in done.stderr

"""The monitor's page in Chromium, against real servers."""

import json
import signal

import pytest
from selenium.webdriver import ActionChains, Keys

from merit.v1 import result_pb2, service_pb2
from support.programs import MERITD, Daemon, run_merit, wait_until
from web_support import AWKWARD_NAMES, EndlessJob, awkward_problem, number


def best_costs(browser):
    return browser.series("convergence").get("Best cost", [])


def test_a_running_job_converges_live_and_is_cancelled_to_its_result(
        browser, start_meritd, start_monitor):
    server = start_meritd()
    browser.open(start_monitor(server.address).url)
    browser.wait_for("main", "No jobs yet")

    with EndlessJob(server) as job:
        browser.wait_for("#state", "Running")
        seen = wait_until(lambda: best_costs(browser), "the curve to begin")[-1]
        wait_until(lambda: any(point["x"] > seen["x"] and point["y"] < seen["y"]
                               for point in best_costs(browser)), "the curve to grow")
        browser.find("#cancel").click()
        result = job.result()

    assert result.stop_reason == result_pb2.STOP_REASON_CANCELLED
    browser.wait_for("#result", "cancelled")
    assert browser.text("#state") == "Feasible"
    assert number(browser.tiles()["Cost"]) == pytest.approx(result.cost, abs=0.005)
    assert number(browser.table("units")[0]["Output (MW)"]) == pytest.approx(
        max(result.periods[0].output_mw), abs=0.005)
    assert not browser.find("#cancel").is_displayed()
    assert browser.console() == []


def test_a_second_click_on_cancel_cannot_stop_the_next_job(browser, start_meritd, start_monitor):
    server = start_meritd("--workers", 1)
    browser.open(start_monitor(server.address).url)
    with EndlessJob(server) as first, EndlessJob(server) as second:
        browser.wait_for("#state", "Running")
        browser.find("#cancel").click()
        wait_until(lambda: browser.texts(".jobs .badge") == ["Running", "Feasible"], "the next job")
        browser.wait_for("#result", "cancelled")
        assert first.id in browser.driver.current_url and not browser.find("#follow").is_selected()
        assert not browser.find("#cancel").is_displayed()
        browser.find("#follow").click()
        browser.wait_for(".facts", second.id)


def test_cancel_is_a_few_tab_presses_away_however_long_the_list(
        browser, start_meritd, start_monitor):
    server = start_meritd()
    for _ in range(5):
        run_merit("solve", "wood-3-850", "--server", server.address)
    with EndlessJob(server):
        browser.open(start_monitor(server.address).url)
        browser.wait_for("#state", "Running")
        ActionChains(browser.driver).send_keys(Keys.TAB, Keys.TAB).perform()
        assert browser.run("return document.activeElement.id") == "cancel"


def test_a_frozen_monitor_is_not_taken_for_a_live_one(browser, start_meritd, start_monitor):
    server = start_meritd()
    monitor = start_monitor(server.address)
    with EndlessJob(server):
        browser.open(monitor.url)
        browser.wait_for("#state", "Running")
        monitor.process.send_signal(signal.SIGSTOP)
        try:
            browser.wait_for("#state", "No contact")
            assert browser.text("#replicas") == ""
        finally:
            monitor.process.send_signal(signal.SIGCONT)
        browser.wait_for("#state", "Running")


def test_a_job_that_a_stopping_server_finishes_is_followed_to_its_result(
        browser, start_meritd, start_monitor):
    # The port closes at the end of a delay, so the monitor can no longer list the job.
    server = start_meritd("--drain-delay", "100ms", "--grace-period", "100s")
    browser.open(start_monitor(server.address).url)
    with EndlessJob(server) as job:
        wait_until(lambda: best_costs(browser), "the curve to begin")
        server.process.terminate()
        browser.wait_for("[role=alert]", "still being watched")
        server.process.terminate()
        cost = job.result().cost
    browser.wait_for("#result", f"{cost:,.2f}")
    server.process.wait()


def test_the_empty_page_gives_a_command_unless_the_server_is_down(
        browser, start_meritd, start_monitor):
    server = start_meritd()
    browser.open(start_monitor(server.address).url)
    browser.wait_for("code", f"--server {server.address}")
    server.stop()
    browser.wait_for("h1", "No contact")
    assert "No jobs yet" not in browser.text("main")


def test_shedding_and_refused_jobs_stand_out_in_the_list(browser, start_meritd, start_monitor):
    server = start_meritd()
    solve = ["solve", "wood-3-850", "--server", server.address]
    run_merit(*solve, "--demand", 1500, "--unserved-price", 1000)
    run_merit(*solve, "--algorithm", "de", "--population", 2, expect=2)
    browser.open(start_monitor(server.address).url)
    browser.wait_for("[role=alert]", "population is 2")
    assert browser.texts(".jobs .badge.bad") == ["Failed", "Optimal, sheds 300 MW"]


def test_it_recovers_when_the_server_restarts(browser, start_meritd, start_monitor, tmp_path):
    server = start_meritd()
    browser.open(start_monitor(server.address).url)
    with EndlessJob(server):
        wait_until(lambda: best_costs(browser), "the curve to begin")
        server.kill()
    browser.wait_for("#replicas", "down")
    assert browser.text("#state") == "No contact"

    command = [MERITD, "--listen", server.address, "--metrics-listen", "off"]
    with Daemon(command, tmp_path / "restarted.log", [server.port]):
        browser.wait_for("#state", "Lost")
        assert browser.text("#replicas") == f"{server.address} up"
        assert best_costs(browser), "what was seen of the lost job stays"
        run_merit("solve", "wood-3-850", "--server", server.address)
        browser.wait_for("#result", "8,194.36")
    assert browser.console() == []


def test_the_page_picks_a_job_up_again_when_the_monitor_restarts(browser, meritd, start_monitor):
    monitor = start_monitor(meritd.address)
    with EndlessJob(meritd) as job:
        browser.open(monitor.url)
        browser.wait_for("#state", "Running")
        monitor.stop()
        browser.wait_for("#outages", "merit monitor does not answer")
        start_monitor(meritd.address, port=monitor.port)
        browser.wait_for("#state", "Running")
        run_merit("cancel", job.id, "--server", meritd.address)
        browser.wait_for("#result", "cancelled")


def test_it_lists_every_replicas_jobs_and_keeps_to_the_chosen_one(
        browser, start_meritd, start_monitor):
    first, second = start_meritd(), start_meritd()
    run_merit("solve", "sinha-40-10500", "--server", first.address)
    run_merit("solve", "wood-3-850", "--server", second.address)
    browser.open(start_monitor(first.address, second.address).url)
    browser.wait_for("#result", "8,194.36")
    wait_until(lambda: len(browser.texts(".jobs a")) == 2, "both jobs")

    browser.find(".jobs a:last-child").click()
    browser.wait_for("#result", "121,412.54")
    assert len(best_costs(browser)) > 1, "a late watcher gets the curve so far"
    second.stop()
    run_merit("solve", "walters-3-850", "--server", first.address)
    browser.wait_for(".jobs", "walters-3-850")
    browser.wait_for("#replicas", f"{second.address} down")
    assert browser.text("h1") == "sinha-40-10500"

    browser.find("#follow").click()
    browser.wait_for("h1", "walters-3-850")
    assert browser.console() == []


def test_a_queued_job_whose_client_hangs_up_is_shown_as_failed(
        browser, start_meritd, start_monitor):
    server = start_meritd("--workers", 1)
    monitor = start_monitor(server.address)
    with EndlessJob(server), EndlessJob(server) as waiting:
        browser.open(f"{monitor.url}#{waiting.id}")
        browser.wait_for("#state", "Queued")
        waiting.hang_up()
        browser.wait_for("#state", "Failed")
    [failed] = [job for job in server.stub().ListJobs(service_pb2.ListJobsRequest()).jobs
                if job.job_id == waiting.id]
    assert failed.error
    browser.wait_for("[role=alert]", failed.error)
    assert browser.console() == []


def test_a_result_is_shown_even_once_the_server_has_let_go_of_the_problem(
        browser, start_meritd, start_monitor):
    server = start_meritd("--max-history-bytes", 40_000)
    points = [{"mw": mw, "cost": 10 * mw} for mw in range(1000)]
    problem = {"units": [{"max_mw": 999, "piecewise_linear": {"points": points}}],
               "demand": {"mw": [100, 250]}}
    run_merit("solve", "-", "--server", server.address, input=json.dumps(problem))
    browser.open(start_monitor(server.address).url)
    browser.wait_for("[role=alert]", "no longer holds this problem")
    assert browser.tiles()["Cost"] == "3,500.00 $"
    assert browser.table("units")[0]["Output (MW)"] == "250.00"
    assert browser.console() == []


def test_it_calls_with_its_token_and_says_when_that_is_refused(
        browser, start_meritd, start_monitor, tmp_path):
    token = "a-token-for-this-test"
    (tmp_path / "tokens").write_text(f"desk {token}\n")
    server = start_meritd("--tokens-file", tmp_path / "tokens")
    run_merit("solve", "wood-3-850", "--server", server.address, env={"MERIT_TOKEN": token})
    browser.open(start_monitor(server.address).url)
    browser.wait_for("#outages", "token")
    browser.open(start_monitor(server.address, env={"MERIT_TOKEN": token}).url)
    browser.wait_for("#result", "8,194.36")
    assert "from desk" in browser.text(".facts")


def test_names_stay_text(browser, meritd, start_monitor):
    problem = awkward_problem()
    run_merit("solve", "-", "--server", meritd.address, input=json.dumps(problem))
    browser.open(start_monitor(meritd.address).url)
    browser.wait_for("#units", "<script>")
    assert browser.text("h1") == problem["name"]
    assert problem["name"] in browser.text(".jobs")
    assert [row["Unit"] for row in browser.table("units")] == AWKWARD_NAMES
    assert browser.texts("#injected") == []
    assert browser.console() == []

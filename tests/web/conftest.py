import json

import pytest

from support.programs import merit_json, wait_until
from web_support import Browser, Monitor


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("chromium"))
    yield browser
    browser.driver.quit()


@pytest.fixture
def start_monitor(tmp_path):
    """`start_monitor(*addresses, port=0, env=None)` gives a `Monitor` that must stop cleanly."""
    monitors = []

    def start(*addresses, **options):
        monitors.append(Monitor(tmp_path / f"monitor-{len(monitors)}.log", *addresses, **options))
        return monitors[-1]

    yield start
    assert [monitor.log() for monitor in monitors if monitor.stop() != 0] == []


@pytest.fixture
def report(browser, tmp_path):
    """`report(command, case or problem, *flags)` opens its report and gives the JSON printed."""
    def write_and_open(command, source, *flags, expect=0):
        if isinstance(source, dict):
            (tmp_path / "problem.json").write_text(json.dumps(source))
            source = tmp_path / "problem.json"
        path = tmp_path / "report.html"
        printed = merit_json(command, source, *flags, "--report", path, expect=expect)
        browser.open(path.as_uri())
        errors = []
        wait_until(lambda: browser.texts("#result") or errors.extend(browser.console()) or errors,
                   "the report")
        assert not errors
        for mishap in ["NaN", "undefined", "Infinity", "∞"]:
            assert mishap not in browser.text("main")
        return printed

    yield write_and_open
    assert browser.console() == []

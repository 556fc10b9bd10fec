import pytest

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

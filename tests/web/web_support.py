"""Headless Chromium and `merit monitor`, as the tests of the pages need them."""

import contextlib
import os
import re
import shutil

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

from support.programs import CASES, MERIT, Daemon, free_port, read_problem, wait_until

# Each would end or corrupt a script element, open a tag, or be taken for part of the template.
AWKWARD_NAMES = ["<script>", "</script><b id=injected>x", "<!--<script ", "{script}{data}",
                 '"&amp;\'\\', "Kraftwerk Süd 発電所"]


def awkward_problem():
    units = [{"name": name, "min_mw": 10, "max_mw": 100, "polynomial": {"linear": 10 + place}}
             for place, name in enumerate(AWKWARD_NAMES)]
    return {"name": "</title><b id=injected>", "units": units, "demand": {"mw": [200]}}


class Browser:
    """Reads are single scripts, since a live page replaces its elements between two calls."""

    def __init__(self, profile_dir):
        chromium, chromedriver = shutil.which("chromium"), shutil.which("chromedriver")
        # Without them, Selenium would try to download its own.
        assert chromium and chromedriver, "these tests need chromium and chromedriver on PATH"
        options = webdriver.ChromeOptions()
        options.binary_location = chromium
        for flag in ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
                     "--disable-background-networking", "--disable-component-update",
                     "--disable-sync", "--disable-dev-shm-usage", "--no-proxy-server",
                     "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                     f"--user-data-dir={profile_dir}", "--window-size=1360,900"]:
            options.add_argument(flag)
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")
        options.set_capability("goog:loggingPrefs", {"browser": "WARNING"})
        options.ignore_local_proxy_environment_variables()
        service = Service(chromedriver, port=free_port())
        self.driver = webdriver.Chrome(service=service, options=options)

    def open(self, url):
        self.driver.get("about:blank")
        self.console()
        self.driver.get(url)

    @contextlib.contextmanager
    def narrowed(self, width):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False})
        try:
            yield
        finally:
            self.driver.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})

    def console(self):
        """The warnings and errors since the last call."""
        return [entry["message"] for entry in self.driver.get_log("browser")]

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def texts(self, selector):
        return self.run("return [...document.querySelectorAll(arguments[0])]"
                        ".map((node) => node.textContent)", selector)

    def text(self, selector):
        return "\n".join(self.texts(selector))

    def wait_for(self, selector, text):
        wait_until(lambda: text in self.text(selector), f"{text!r} in {selector}")

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def tiles(self):
        """Each headline figure's text, by its label."""
        return dict(self.run("return [...document.querySelectorAll('.tile')].map((tile) =>"
                             " [tile.children[0].textContent, tile.children[1].textContent])"))

    def table(self, card):
        """The rows in view, each by column title."""
        titles, cells = self.texts(f"#{card} th button"), self.texts(f"#{card} td")
        return [dict(zip(titles, cells[start:])) for start in range(0, len(cells), len(titles))]

    def datasets(self, card):
        """The label and data of each series in a card's first chart."""
        return self.run("const canvas = document.querySelector(arguments[0]);"
                        "const chart = canvas && Chart.getChart(canvas);"
                        "return chart?.data.datasets.map((s) => [s.label, s.data]) ?? []",
                        f"#{card} canvas")

    def series(self, card):
        return dict(self.datasets(card))


def number(text):
    """The figure at the start of a cell or tile."""
    return float(re.match(r"−?[\d,.]+(e-\d+)?", text)[0].replace(",", "").replace("−", "-"))


class Monitor(Daemon):
    """A real `merit monitor` of some servers' addresses."""

    def __init__(self, log_path, *addresses, port=0, env=None):
        servers = [word for address in addresses for word in ("--server", address)]
        command = [MERIT, "monitor", *servers, "--listen", f"127.0.0.1:{port}"]
        super().__init__(command, log_path, [], env)
        found = wait_until(self._announcement, "the monitor's address")
        self.url, self.port = found[0], int(found[1])

    def _announcement(self):
        assert self.process.poll() is None, self.log()
        return re.search(r"http://127\.0\.0\.1:(\d+)/", self.log())


class EndlessJob:
    """A search that improves for far longer than any test lasts, and ends with its `with`."""

    def __init__(self, server):
        # The stubs are generated only after conftest.py has imported this file.
        from merit.v1 import options_pb2, service_pb2

        request = service_pb2.SolveStreamRequest(
            problem=read_problem(CASES / "single-period" / "sinha-640-168000.json"),
            options=options_pb2.Options(algorithm=options_pb2.ALGORITHM_DE, iterations=1_000_000,
                                        population=100, seed=1, threads=1))
        self._stream = server.stub().SolveStream(request)
        self.id = next(self._stream).accepted.job_id

    def result(self):
        return list(self._stream)[-1].result

    def hang_up(self):
        self._stream.cancel()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.hang_up()

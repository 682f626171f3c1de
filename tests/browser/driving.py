"""A server and a visitor, for the browser tests, the benchmark of waiting and the pictures of the docs."""

import io
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from unittest import mock
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect

from dagprobit import runs

ROOT = Path(__file__).parents[2]
PATIENCE_SECONDS = 180  # a first run compiles, perhaps on a busy machine
NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    # The first two would render an address bar for each window; the others call home. This replaces Playwright's list.
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,AimEnabled,MediaRouter,NetworkTimeServiceQuerying,"
    "OptimizationHints,PreconnectToSearch,HttpsUpgrades,PaintHolding",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",  # Playwright's own blocking turns the cache off
]


def find_chromium(playwright):
    places = [os.environ.get("CHROMIUM"), *NAMES, playwright.chromium.executable_path]
    places.append("/Applications/Google Chrome.app/Contents/MacOS/Google Chrome")
    return next(filter(None, (shutil.which(place) for place in places if place)), None)


class Server:
    """The dashboard as `dagprobit app` starts it, from a folder that is not the project's."""

    def __init__(self, home, precompiles=False, **environment):
        self.home, self.precompiles, self.environment = home, precompiles, environment
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"
        self.start()

    def start(self):
        code = f"from dagprobit.ui.launch import launch; raise SystemExit(launch({self.port}, False))"
        if not self.precompiles:  # two processes would spend seconds on finding that there is nothing to do
            code = f"from dagprobit import precompiling; precompiling.start = list; {code}"
        settings = {"DAGPROBIT_HOME": str(self.home), "PYTHONPATH": str(ROOT), **self.environment}
        self.process = subprocess.Popen([sys.executable, "-c", code], cwd=self.home, env=os.environ | settings)
        deadline = time.monotonic() + PATIENCE_SECONDS
        while self.process.poll() is None and time.monotonic() < deadline:
            with suppress(OSError), socket.create_connection(("127.0.0.1", self.port)):
                return
            time.sleep(0.1)
        self.stop()
        raise RuntimeError("The dashboard did not start.")

    def stop(self):
        (self.process.terminate if self.precompiles else self.process.kill)()  # only then are its compilers ended
        self.process.wait()

    def run(self, run_id):
        return runs.StoredRun(self.home / "runs" / run_id)

    def add(self, posterior, name="A run"):
        """Store a finished run, and return its id."""
        posterior.save(file := io.BytesIO())
        with mock.patch.dict(os.environ, DAGPROBIT_HOME=str(self.home)):
            return runs.adopt(file, name).id

    def close(self):
        self.stop()
        for folder in self.home.glob("runs/*"):
            runs.StoredRun(folder).delete()  # which ends its workers


def new_visitor(browser, **options):
    """At a laptop. Their tabs share cookies and a cache."""
    context = browser.new_context(**{"viewport": {"width": 1366, "height": 768}, "reduced_motion": "reduce"} | options)
    context.set_default_timeout(PATIENCE_SECONDS * 1000)
    return context


class Tab:
    """`page` is Playwright's; `main` and `sidebar` are locators."""

    def __init__(self, visitor, server):
        self.server, self.foreign_requests = server, []
        self.page = visitor.new_page()
        self.page.on("request", self._note)
        self.main, self.sidebar = self.page.get_by_test_id("stMain"), self.page.get_by_test_id("stSidebar")

    def _note(self, request):
        if request.url.startswith("http") and not request.url.startswith(f"{self.server.url}/"):
            self.foreign_requests.append(request.url)

    @property
    def run_id(self):
        return parse_qs(urlsplit(self.page.url).query)["run"][0]

    def open(self, address="", run_id=None):
        """Visit a page directly, by its address, such as "What_if"."""
        self.page.goto(f"{self.server.url}/{address}" + (f"?run={run_id}" if run_id else ""))
        self.main.get_by_role("heading", level=1).wait_for()
        self.settle()

    def go(self, name):
        """Follow the sidebar's link."""
        self.sidebar.get_by_role("link", name=re.compile(f"{name}$")).click()
        expect(self.page).to_have_title(f"{name} · dagprobit")
        self.settle()

    def settle(self):
        """Wait until the page's script has run, and fail if it raised."""
        self.page.wait_for_timeout(250)  # for a click to reach the server
        self.page.locator('[data-testid="stApp"][data-test-script-state="notRunning"]').wait_for()
        assert self.page.get_by_test_id("stException").all_inner_texts() == []

    def click(self, name):
        self.page.get_by_role("button", name=name).click()
        self.settle()

    def choose(self, label, option):
        """Pick an option of a selectbox, or add one to a multiselect."""
        box = self.main.get_by_role("combobox", name=label)
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option).first.click()
        self.page.evaluate("document.activeElement.blur()")  # closes the list; Escape would clear the choice
        self.settle()

    def fill(self, label, text):
        field = self.main.get_by_label(label, exact=True).and_(self.page.locator("input, textarea"))
        field.fill(text)
        field.blur()
        self.settle()

    def upload(self, path, number=0):
        with self.page.expect_response(re.compile("upload_file")):
            self.main.locator("input[type=file]").nth(number).set_input_files(path)
        self.settle()

    def download(self, name, key=None):
        """Click the button, of those with this name the one with the key, and return the file's path."""
        with self.page.expect_download() as started:
            (self.main.locator(f".st-key-{key}") if key else self.main).get_by_role("button", name=name).click()
        return started.value.path()

    def figure(self, name):
        """Plotly briefly keeps a second copy while it redraws."""
        return self.main.locator(f".st-key-{name} .js-plotly-plot").last

    def shows(self, text):
        """Wait for the text or pattern, but not once the page has raised."""
        found = self.main.get_by_text(text).filter(visible=True)
        found.or_(self.page.get_by_test_id("stException")).first.wait_for()
        assert self.page.get_by_test_id("stException").all_inner_texts() == []

"""Real Chromium against a real server.

app        a `Tab` on the shared server; the test fails if a page shows a traceback or asks another host for anything
add_run    stores a posterior on that server, and returns its id: `app.open("Network", add_run(posterior))`
serve      starts a server of the test's own
new_tab    opens another tab on a server; with `stranger=True`, as a new visitor
"""

import os
import shutil
import subprocess
import sys
from contextlib import suppress

import pytest
from playwright.sync_api import Error, expect, sync_playwright

from tests.browser.driving import FLAGS, PATIENCE_SECONDS, Server, Tab, find_chromium, new_visitor

HOW_TO_INSTALL = (
    "The browser tests need Chromium. Install it with `sudo apt-get install chromium` or "
    "`python -m playwright install chromium`, or set CHROMIUM to the path of Chromium or Chrome."
)

# A test's page lives for seconds, which does not repay optimising its scripts or collecting their garbage.
SHORT_LIVED = [
    "--js-flags=--no-maglev --no-turbofan --no-flush-bytecode --min-semi-space-size=64 --initial-old-space-size=512",
    "--process-per-site",
]

expect.set_options(timeout=PATIENCE_SECONDS * 1000)


def installers():
    if shutil.which("apt-get") and os.geteuid() == 0:
        yield ["sh", "-c", "apt-get update && DEBIAN_FRONTEND=noninteractive apt-get install -y chromium"]
    yield [sys.executable, "-m", "playwright", "install", "chromium"]


@pytest.fixture(scope="module")  # Playwright's event loop would disturb other tests if it stayed for the session
def browser():
    with sync_playwright() as playwright:
        for command in installers():
            if not find_chromium(playwright):
                with suppress(subprocess.TimeoutExpired):
                    subprocess.run(command, timeout=600, check=False)
        if not (path := find_chromium(playwright)):
            (pytest.fail if os.environ.get("CI", "").lower() in ("true", "1") else pytest.skip)(HOW_TO_INSTALL)
        chromium = playwright.chromium.launch(executable_path=path, args=FLAGS + SHORT_LIVED)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    started = Server(tmp_path_factory.mktemp("home"))
    yield started
    started.close()


@pytest.fixture
def serve(tmp_path_factory):
    servers = []

    def start(**environment):
        servers.append(Server(tmp_path_factory.mktemp("home"), **environment))
        return servers[-1]

    yield start
    for started in servers:
        started.close()


@pytest.fixture(scope="module")
def visitor(browser):
    """The same in every test, so that the page's scripts are loaded and compiled once."""
    return new_visitor(browser)


@pytest.fixture
def new_tab(browser, visitor):
    tabs = []

    def open_tab(server, stranger=False):
        tabs.append(Tab(new_visitor(browser) if stranger else visitor, server))
        return tabs[-1]

    yield open_tab
    for tab in tabs:
        with suppress(Error):
            tab.page.close()
    assert [url for tab in tabs for url in tab.foreign_requests] == []


@pytest.fixture
def app(new_tab, server):
    return new_tab(server)


@pytest.fixture(scope="session")
def add_run(server):
    return server.add

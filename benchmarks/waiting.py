"""How long a user waits for all that is round the sampler, in a terminal and in Chromium.

    python -m benchmarks.waiting [command] [first-click] [pages]

"First" means with an empty cache of compiled code, as after installing without `make run`. A page counts as drawn at
the last change to its elements, figures included. Needs the `dev` extra and Chromium, and Linux or macOS.
"""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

import psutil
from playwright.sync_api import Browser, sync_playwright

from tests.browser.driving import FLAGS, ROOT, Server, Tab, find_chromium, new_visitor

READING_SECONDS = 10  # on the first page, before the click
QUIET_SECONDS = 1.5
WATCH = """
window.moments = {acted: 0, changed: 0, useful: 0};
for (const type of ["click", "keydown"]) addEventListener(type, () => { moments.acted = performance.now() }, true);
new MutationObserver(changes => {
  if (changes.some(change => change.target.closest?.('[data-testid="stMain"]'))) moments.changed = performance.now();
  if (!moments.useful && document.querySelector('[data-testid="stMain"] button')) moments.useful = performance.now();
}).observe(document, {childList: true, subtree: true});
"""


def report(work: str, seconds: float, remark: str = "") -> None:
    print(f"{work:<58}{seconds:6.2f} s   {remark}", flush=True)


def command(folder: Path) -> None:
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "code"), "PYTHONPATH": str(ROOT)}
    for number, work in enumerate(["first `dagprobit fit example`", *["the same again, with all exports"] * 3]):
        began, before = time.perf_counter(), resource.getrusage(resource.RUSAGE_CHILDREN)
        arguments = ["-m", "dagprobit", "fit", "example", "--out", str(folder / str(number))]
        subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, check=True)
        used = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - sum(before[:2])
        report(work, time.perf_counter() - began, f"{used:.1f} CPU s")


def visitor(browser: Browser, server: Server) -> Tab:
    tab = Tab(new_visitor(browser), server)
    tab.page.add_init_script(WATCH)
    return tab


def open_home(tab: Tab, work: str) -> None:
    tab.open()
    tab.page.wait_for_function("moments.useful")
    report(work, tab.page.evaluate("moments.useful") / 1000)


def run_example(tab: Tab, button: str, work: str) -> None:
    began = time.perf_counter()
    tab.page.get_by_role("button", name=button).click()
    tab.shows("The event is")
    report(work, time.perf_counter() - began)


def first_click(folder: Path, browser: Browser) -> None:
    with closing(Server(folder, precompiles=True, NUMBA_CACHE_DIR=str(folder / "code"))) as server:
        tab, opened = visitor(browser, server), time.perf_counter()
        open_home(tab, "first page after installing, until its first button")
        time.sleep(max(READING_SECONDS - (time.perf_counter() - opened), 0))
        run_example(tab, "Run the example", f"first click on the example, {READING_SECONDS} s after the page opens")
        tab.page.close()


def drawn(tab: Tab, work: str, act: Callable[[], object]) -> float:
    """The seconds from the last click or key of `act` until the page stands still."""
    server = psutil.Process(tab.server.process.pid)
    before = sum(server.cpu_times()[:2])
    act()
    tab.settle()
    tab.page.wait_for_function(f"performance.now() - moments.changed > {1000 * QUIET_SECONDS}")
    seconds = tab.page.evaluate("moments.changed - moments.acted") / 1000
    report(f"  {work}", seconds, f"{sum(server.cpu_times()[:2]) - before:.2f} CPU s in the server")
    return seconds


def tour(tab: Tab, names: list[str], work: str) -> None:
    seconds = [drawn(tab, name, lambda name=name: tab.go(name)) for name in names]  # type: ignore[misc]
    report(work, statistics.median(seconds), f"median; at most {max(seconds):.2f} s")


def controls(tab: Tab) -> None:
    tab.go("Network")
    seconds = [
        drawn(tab, "the threshold", lambda: tab.main.get_by_role("slider").first.press("ArrowLeft")),
        drawn(tab, "the focus", lambda: tab.choose("Focus on", "KRT6B")),
    ]
    tab.go("Effects")
    seconds.append(drawn(tab, "the gene", lambda: tab.choose("Gene", "OAS2")))
    tab.go("What if")
    seconds.append(drawn(tab, "the genes to set", lambda: tab.choose("Genes to set", "OAS2")))
    report("changing a control", statistics.median(seconds), f"median; at most {max(seconds):.2f} s")


def pages(folder: Path, browser: Browser) -> None:
    subprocess.run([sys.executable, "-m", "dagprobit.precompiling"], cwd=ROOT, check=True)
    with closing(Server(folder, precompiles=True)) as server:
        tab, results = visitor(browser, server), ["Network", "Effects", "What if", "Checks", "Export"]
        open_home(tab, "first page of a new server, until its first button")
        time.sleep(READING_SECONDS)
        open_home(tab, "the same page again")
        run_example(tab, "Run the example", "click on the example, once compiled")
        time.sleep(QUIET_SECONDS * 2)
        tour(tab, results, "changing page, the first time")
        tour(tab, results, "changing page, again")
        controls(tab)
        tab.go("Home")
        run_example(tab, "Search the whole matrix", "click on the whole-matrix example")
        time.sleep(QUIET_SECONDS * 2)
        tour(tab, [*results, "Drivers"], "changing page of the search, the first time")
        tab.page.close()


def main() -> None:
    parts = {"command": command, "first-click": first_click, "pages": pages}
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"There is no part {min(unknown)}. The parts are {', '.join(parts)}.")
    for name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as folder:
            if name == "command":
                command(Path(folder))
                continue
            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(executable_path=find_chromium(playwright), args=FLAGS)
                (pages if name == "pages" else first_click)(Path(folder), browser)


if __name__ == "__main__":
    main()

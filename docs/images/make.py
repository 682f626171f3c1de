"""Makes the pictures of the docs from real runs of the examples: `python -m docs.images.make`. Needs Chromium."""

import tempfile
from contextlib import closing
from pathlib import Path

from PIL import Image
from playwright.sync_api import Locator, sync_playwright

import dagprobit
from dagprobit.examples import EXAMPLES
from tests.browser.driving import FLAGS, Server, Tab, find_chromium, new_visitor

FOLDER = Path(__file__).parent
WINDOW = {"width": 1280, "height": 2400}  # so tall that nothing needs scrolling
NO_CAPTIONS = '[data-testid="stCaptionContainer"] {visibility: hidden}'  # that of a shorter figure would be cut


def save(tab: Tab, name: str, *parts: Locator, from_corner: bool = False) -> None:
    """The box round these parts of the page, or the page down to their end."""
    for part in parts:
        part.wait_for()
    tab.page.wait_for_timeout(2000)  # a figure is there before it is laid out
    boxes = [box for part in parts if (box := part.bounding_box())]
    left, top = (0 if from_corner else min(box[axis] for box in boxes) for axis in "xy")
    right = WINDOW["width"] if from_corner else max(box["x"] + box["width"] for box in boxes)
    bottom = max(box["y"] + box["height"] for box in boxes)
    path = FOLDER / f"{name}.png"
    style = None if from_corner else NO_CAPTIONS
    tab.page.screenshot(
        path=path, clip={"x": left, "y": top, "width": right - left, "height": bottom - top}, style=style
    )
    Image.open(path).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, 2).save(path, optimize=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as home, closing(Server(Path(home))) as server, sync_playwright() as playwright:
        paper = server.add(dagprobit.fit(**EXAMPLES["paper"].study()), EXAMPLES["paper"].name)
        search = server.add(dagprobit.discover(**EXAMPLES["search"].study()), EXAMPLES["search"].name)
        browser = playwright.chromium.launch(executable_path=find_chromium(playwright), args=FLAGS)
        tab = Tab(new_visitor(browser, viewport=WINDOW), server)

        tab.open("Drivers", search)
        save(tab, "drivers", tab.figure("all_genes"), from_corner=True)
        tab.open("Run", paper)
        save(tab, "dashboard", tab.figure("network"), from_corner=True)
        tab.go("Network")
        save(tab, "heatmap", tab.figure("edge_probabilities"))
        tab.go("Effects")
        save(tab, "effects", tab.figure("risk_differences"), tab.figure("effect_boxplots"))
        save(tab, "curve", tab.figure("effect_curve"))
        tab.go("Checks")
        save(tab, "checks", tab.figure("traces"), tab.figure("chain_agreement"))


if __name__ == "__main__":
    main()

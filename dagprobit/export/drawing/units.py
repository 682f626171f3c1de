"""Plotly's sizes, colours, dashes and text in matplotlib's terms."""

import html
import re
from typing import Any

from matplotlib.colors import to_rgba

POINTS = 0.75  # in a pixel
Spec = dict[str, Any]  # a trace, or a part of a layout
Colour = tuple[float, float, float, float]

_DASHES = {"dot": (0, (1, 1.4)), "dash": (0, (4, 3)), "longdash": (0, (7, 3)), "dashdot": "dashdot"}


def colour(text: str, opacity: float = 1) -> Colour:
    if match := re.fullmatch(r"rgba?\((.*)\)", text):
        red, green, blue, alpha = [*map(float, match[1].split(",")), 1.0][:4]
        return red / 255, green / 255, blue / 255, alpha * opacity
    red, green, blue, alpha = to_rgba(text)
    return red, green, blue, alpha * opacity


def stroke(line: Spec, fallback: str, width: float = 2, opacity: float = 1) -> Spec:
    return {
        "color": colour(line.get("color", fallback), opacity),
        "linewidth": line.get("width", width) * POINTS,
        "linestyle": _DASHES.get(line.get("dash", "solid"), "solid"),
    }


def plain(text: object) -> str:
    """The text that Plotly would show. Names in it are escaped, so every tag is the figure's own."""
    shown = html.unescape(re.sub(r"<[^>]*>", "", re.sub(r"<br ?/?>", "\n", str(text))))
    return re.sub(r"[\x00-\x09\x0b-\x1f]", " ", shown)  # which XML cannot hold


def weight(text: object) -> str:
    return "bold" if "<b>" in str(text) else "normal"


def number(value: float, form: str) -> str:
    """As in a d3 format, which is Python's but for `~`: drop trailing zeros."""
    text = format(value, form.replace("~", "").replace("d", ".0f"))
    return (re.sub(r"\.0+(?!\d)|(\.\d*[1-9])0+(?!\d)", r"\1", text) if "~" in form else text).replace("-", "−")

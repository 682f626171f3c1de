"""One function for each kind of Plotly trace. Each draws on the axes, and returns what stands for it in the legend."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from dagprobit.export.drawing.units import POINTS, Spec, colour, number, plain, stroke
from dagprobit.plots import palette

SYMBOLS = {
    "circle": "o",
    "square": "s",
    "diamond": "D",
    "triangle-up": "^",
    "triangle-down": "v",
    "triangle-left": "<",
    "triangle-right": ">",
    "line-ns": "|",
    "line-ew": "_",
    "cross": "P",
    "x": "X",
    "star": "*",
}


@dataclass
class Panel:
    """A pair of axes, and what its earlier traces mean for the next."""

    axes: Axes
    barmode: str
    bar_traces: int
    bars_drawn: int = 0
    stacks: dict[tuple[float, bool], float] = field(default_factory=dict)
    last_line: tuple[np.ndarray, np.ndarray] | None = None
    categories: dict[str, dict[str, int]] = field(default_factory=lambda: {"x": {}, "y": {}})

    def numbers(self, values: Any, letter: str) -> np.ndarray:
        """Positions along an axis, on which texts are numbered as they first occur."""
        known = self.categories[letter]
        return np.array([known.setdefault(v, len(known)) if isinstance(v, str) else v for v in values], float)

    def points(self, trace: Spec) -> tuple[np.ndarray, np.ndarray]:
        counting = range(max(len(trace.get(letter, ())) for letter in "xy"))
        return self.numbers(trace.get("x", counting), "x"), self.numbers(trace.get("y", counting), "y")


def _each(value: Any, count: int) -> list[Any]:
    return [value] * count if np.ndim(value) == 0 else list(value)


def scatter(panel: Panel, trace: Spec, own: str) -> Any:
    axes, (x, y), mode = panel.axes, panel.points(trace), trace.get("mode", "lines")
    line, marker, opacity = trace.get("line", {}), trace.get("marker", {}), trace.get("opacity", 1)
    own = line.get("color") or (marker["color"] if isinstance(marker.get("color"), str) else own)
    keys: list[Any] = []
    if fill := trace.get("fill"):
        shade = colour(trace["fillcolor"], opacity) if "fillcolor" in trace else colour(own, opacity / 2)
        _fill(panel, x, y, fill, shade)
        keys.append(Patch(facecolor=shade))
    panel.last_line = x, y
    if "lines" in mode and line.get("width") != 0:
        steps = {"hv": "steps-post", "vh": "steps-pre", "hvh": "steps-mid"}.get(line.get("shape"), "default")
        keys += axes.plot(x, y, **stroke(line, own, opacity=opacity), drawstyle=steps, solid_capstyle="butt", zorder=2)
    _error_bars(axes, trace, x, y, own)
    if "markers" in mode and len(x) and (marker.get("line") or not np.array_equal(marker.get("color"), palette.CLEAR)):
        keys.append(_markers(axes, x, y, marker, own, opacity))
    if "text" in mode:
        font, places = trace.get("textfont", {}), _each(trace.get("textposition", "middle center"), len(x))
        for *point, text, place in zip(x, y, _each(trace.get("text", ""), len(x)), places, strict=False):
            _text(axes, point, text, place, font)
    return tuple(keys)


def _fill(panel: Panel, x: np.ndarray, y: np.ndarray, fill: str, shade: Any) -> None:
    if fill.startswith("tonext") and panel.last_line:
        x, y = np.r_[x, panel.last_line[0][::-1]], np.r_[y, panel.last_line[1][::-1]]
    elif fill.endswith("y"):
        x, y = np.r_[x, x[-1:], x[:1]], np.r_[y, 0, 0]
    elif fill.endswith("x"):
        x, y = np.r_[x, 0, 0], np.r_[y, y[-1:], y[:1]]
    for part in np.ma.clump_unmasked(np.ma.masked_invalid(x + y)):
        panel.axes.fill(x[part], y[part], facecolor=shade, linewidth=0, zorder=2)


def _markers(axes: Axes, x: np.ndarray, y: np.ndarray, marker: Spec, own: str, opacity: float) -> Line2D:
    opacity, outline = opacity * marker.get("opacity", 1), marker.get("line", {})
    columns = (marker.get("color", own), marker.get("size", 6), marker.get("symbol", "circle"))
    looks = list(zip(*(_each(column, len(x)) for column in columns), strict=True))
    drawn = []
    for look in dict.fromkeys(looks):
        (shade, size, symbol), chosen = look, np.array([other == look for other in looks])
        shape, is_open = SYMBOLS.get(symbol.removesuffix("-open"), "o"), symbol.endswith("-open")
        edge = outline["color"] if isinstance(outline.get("color"), str) and not is_open else shade
        drawn += axes.plot(
            x[chosen],
            y[chosen],
            linestyle="none",
            marker=shape,
            markersize=size * POINTS * (0.85 if shape == "D" else 1),
            markerfacecolor="none" if is_open else colour(shade, opacity),
            markeredgecolor=colour(edge, opacity),
            markeredgewidth=(outline.get("width") or is_open) * POINTS,
            zorder=2,
        )
    return drawn[0]


def _text(axes: Axes, point: Any, text: Any, place: str, font: Spec) -> None:
    up, right = ("top" in place) - ("bottom" in place), ("right" in place) - ("left" in place)
    axes.annotate(
        plain(text or ""),
        point,
        (5 * right, 5 * up),
        textcoords="offset points",
        ha=("center", "left", "right")[right],
        va=("center_baseline", "bottom", "top")[up],
        color=colour(font["color"] if isinstance(font.get("color"), str) else palette.INK),
        size=font.get("size", 12) * POINTS,
    )


def _error_bars(axes: Axes, trace: Spec, x: np.ndarray, y: np.ndarray, own: str) -> None:
    for letter, along, across, draw in (("x", x, y, axes.hlines), ("y", y, x, axes.vlines)):
        if "array" in (error := trace.get(f"error_{letter}", {})):
            above, below = (np.array(error.get(side, error["array"]), float) for side in ("array", "arrayminus"))
            look = {"color": error.get("color", own), "width": error.get("thickness", 2)}
            draw(across, along - below, along + above, **stroke(look, own), zorder=2)


def bar(panel: Panel, trace: Spec, own: str) -> Any:
    (x, y), marker, flat = panel.points(trace), trace.get("marker", {}), trace.get("orientation") == "h"
    places, lengths = (y, x) if flat else (x, y)
    steps = np.diff(np.unique(places))
    width = np.asarray(trace.get("width", 0.8 * (steps.min() if len(steps) else 1)), float)
    base = np.zeros(len(places)) + trace.get("base", 0)
    if panel.barmode == "group":
        width = width / (1 if "width" in trace else panel.bar_traces)
        places = places + width * (panel.bars_drawn - (panel.bar_traces - 1) / 2)
    elif panel.barmode != "overlay":
        for i, (place, length) in enumerate(zip(places, lengths, strict=True)):
            stack = (place, panel.barmode == "relative" and length < 0)
            base[i] = panel.stacks.get(stack, 0)
            panel.stacks[stack] = base[i] + length
    panel.bars_drawn += 1
    opacity = trace.get("opacity", 1) * marker.get("opacity", 1)
    shades = [colour(shade, opacity) for shade in _each(marker.get("color", own), len(places))]
    bars = (panel.axes.barh if flat else panel.axes.bar)(places, lengths, width, base, color=shades or None, zorder=2)
    x, y = (base + lengths, places) if flat else (places, base + lengths)
    _error_bars(panel.axes, trace, x, y, palette.INK)
    if "text" in trace and trace.get("textposition") != "none":
        texts = [plain(text) for text in _each(trace["text"], len(places))]
        panel.axes.bar_label(bars, texts, padding=3, size=12 * POINTS)
    return Patch(facecolor=shades[0]) if shades else ()


def histogram(panel: Panel, trace: Spec, own: str) -> Any:
    values, bins = np.array(trace["x"], float), trace.get("xbins", {})
    edges: Any = trace.get("nbinsx") or 40
    if size := bins.get("size"):
        edges = np.arange(bins.get("start", values.min()), bins.get("end", values.max()) + size, size)
    counts, edges = np.histogram(values, edges)
    widths, norm = np.diff(edges), trace.get("histnorm", "")
    heights = counts / {"percent": len(values) / 100, "density": 1, "": 1}.get(norm, len(values))
    bars = {"x": edges[:-1] + widths / 2, "y": heights / widths if "density" in norm else heights, "width": widths}
    return bar(panel, trace | bars, own)


def box(panel: Panel, trace: Spec, own: str) -> Any:
    flat = trace.get("orientation", "v" if "y" in trace else "h") == "h"
    across, along = "yx" if flat else "xy"
    if "median" in trace:
        places = panel.numbers(trace.get(across, range(len(trace["median"]))), across)
        filled = {"lowerfence": trace["q1"], "upperfence": trace["q3"]} | trace
        summaries = np.column_stack([filled[key] for key in ("lowerfence", "q1", "median", "q3", "upperfence")])
    else:
        values = np.array(trace[along], float)
        groups = panel.numbers(trace.get(across, [trace.get("name", "")] * len(values)), across)
        places = np.unique(groups)
        summaries = np.array([np.nanquantile(values[groups == place], [0, 0.25, 0.5, 0.75, 1]) for place in places])
    look = stroke(trace.get("line", {}), own := trace.get("marker", {}).get("color", own))
    shade = colour(trace["fillcolor"]) if "fillcolor" in trace else colour(own, 0.5)
    # Each row is one box, as a path over its five numbers and the distance from its middle.
    steps = [0, 0, 0, 1, 1, 2, 2, 2, 3, 3, 4, 4, 4, 4, 3, 3, 1, 1]
    sideways = np.array([0.5, -0.5, 0, 0, 1, 1, -1, 1, 1, 0, 0, 0.5, -0.5, 0, 0, -1, -1, 0])
    half = (trace.get("width") or 0.5) / 2
    for place, summary in zip(places, summaries, strict=True):
        inside = summary[[1, 3, 3, 1]], place + half * np.array([1, 1, -1, -1])
        outline = summary[steps], place + half * sideways
        panel.axes.fill(*(inside if flat else inside[::-1]), facecolor=shade, linewidth=0, zorder=2)
        panel.axes.plot(*(outline if flat else outline[::-1]), **look, zorder=2)
    return Patch(facecolor=shade, edgecolor=look["color"])


def heatmap(panel: Panel, trace: Spec, own: str) -> Any:
    z = np.array(trace["z"], float)
    x, y = _cell_edges(panel, trace, "x", z.shape[1]), _cell_edges(panel, trace, "y", z.shape[0])
    scale = trace.get("colorscale") or [(0, "white"), (1, own)]
    shades = LinearSegmentedColormap.from_list("", [(stop, _on_white(shade)) for stop, shade in scale])
    gap = {"edgecolors": "white", "linewidth": trace["xgap"] * POINTS} if trace.get("xgap") else {}
    mesh = panel.axes.pcolormesh(x, y, z, cmap=shades, vmin=trace.get("zmin"), vmax=trace.get("zmax"), **gap)
    if template := re.fullmatch(r"%\{(z|text):?(.*)\}", trace.get("texttemplate", "")):
        for row, column in np.argwhere(np.isfinite(z)):
            value = trace[template[1]][row][column]
            centre = x[column : column + 2].mean(), y[row : row + 2].mean()
            text = value if isinstance(value, str) else number(value, template[2])
            is_dark = np.dot(shades(mesh.norm(z[row, column]))[:3], (0.3, 0.59, 0.11)) < 0.5
            font = {"color": "white" if is_dark else palette.INK} | trace.get("textfont", {})
            _text(panel.axes, centre, text, "middle center", font)
    if trace.get("showscale", True):
        key = panel.axes.figure.colorbar(mesh, cax=panel.axes.inset_axes((1.025, 0.2, 0.016, 0.6)))
        key.set_label(plain(trace.get("colorbar", {}).get("title", {}).get("text", "")))
        key.ax.spines["outline"].set_visible(False)
    return ()


def _cell_edges(panel: Panel, trace: Spec, letter: str, count: int) -> np.ndarray:
    given = panel.numbers(trace.get(letter, range(count)), letter)
    if len(given) > count:
        return given
    step = np.diff(given) if count > 1 else np.ones(1)
    return np.r_[given[0] - step[0] / 2, given + np.r_[step, step[-1]][:count] / 2]


def _on_white(text: str) -> tuple[float, ...]:
    *channels, alpha = colour(text)
    return tuple(1 - alpha + alpha * channel for channel in channels)


PAINTERS: dict[str, Callable[[Panel, Spec, str], Any]] = {
    "scatter": scatter,
    "scattergl": scatter,
    "bar": bar,
    "histogram": histogram,
    "box": box,
    "heatmap": heatmap,
}

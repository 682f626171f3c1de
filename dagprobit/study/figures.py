"""The study's figures, each from one of its tables."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from scipy.stats import beta, kstwo

from dagprobit.plots.style import LOWERS, NEUTRAL, OUTCOME, PROBABILITY, new_figure, translucent
from dagprobit.study.design import FLOOR, TIMING_N, TIMING_Q

COLOURS = {"auto": LOWERS, "paper": OUTCOME, "naive": NEUTRAL, FLOOR: PROBABILITY}
TRUTHS = {"weak": "weak coefficients", "heavy_tails": "heavy tails", "confounded": "hidden confounder"}
PANEL_HEIGHT = 290
GUIDE = {"mode": "lines", "line": {"color": NEUTRAL, "width": 1, "dash": "dot"}, "hoverinfo": "skip"}


class Panels:
    """A grid of plots, with one legend entry per method."""

    def __init__(self, titles: Sequence[str], columns: int, x: str, y: str) -> None:
        self.columns = min(columns, len(titles))
        rows = math.ceil(len(titles) / self.columns)
        self.figure = new_figure().set_subplots(
            rows, self.columns, subplot_titles=list(titles), vertical_spacing=0.36 / rows, horizontal_spacing=0.06
        )
        self.figure.update_layout(height=PANEL_HEIGHT * rows + 90, margin={"t": 30, "l": 10, "r": 20, "b": 90})
        self.figure.update_annotations(font_size=14).update_xaxes(title_text=x, row=rows)
        self.figure.update_yaxes(title_text=y, col=1)
        self.listed: set[str] = set()

    def add(self, panel: int, trace: Any, method: str | None = None) -> None:
        trace.update(showlegend=method is not None and method not in self.listed)
        if method is not None:
            trace.update(name="told the true DAG" if method == FLOOR else method, legendgroup=method)
            self.listed.add(method)
        self.figure.add_trace(trace, panel // self.columns + 1, panel % self.columns + 1)

    def diagonal(self, panel: int) -> None:
        self.add(panel, go.Scatter(x=[0, 1], y=[0, 1], **GUIDE))


def _shade(x: Sequence[float], y: Sequence[float], colour: str, **more: Any) -> go.Scatter:
    fill = {"fill": "toself", "fillcolor": translucent(colour, 0.18)}
    return go.Scatter(x=x, y=y, mode="lines", line_width=0, hoverinfo="skip", **fill, **more)


def roc_curves(roc: pd.DataFrame) -> go.Figure:
    scenarios = list(roc.groupby(["q", "n"]))
    panels = Panels([f"q = {q}, n = {n}" for (q, n), _ in scenarios], 3, "1 − specificity", "sensitivity")
    for panel, (_, scenario) in enumerate(scenarios):
        for method, curve in scenario.groupby("method", sort=False):
            x, y = np.append(curve["fpr_5"], curve["fpr_95"][::-1]), np.append(curve["tpr_95"], curve["tpr_5"][::-1])
            panels.add(panel, _shade(x.tolist(), y.tolist(), COLOURS[method], legendgroup=method))
            line = {"color": COLOURS[method], "width": 4 if method == "auto" else 1.5}  # so that neither hides
            panels.add(panel, go.Scatter(x=curve["fpr"], y=curve["tpr"], mode="lines", line=line), method)
    return panels.figure.update_xaxes(range=[-0.02, 1]).update_yaxes(range=[0, 1.02])


def boxes(table: pd.DataFrame, column: str, title: str, log: bool = False) -> go.Figure:
    """The distribution of a column by scenario and method. Whiskers are the 5th and 95th percentiles."""
    table = table.assign(scenario=table["truth"].map(TRUTHS).fillna("n = " + table["n"].astype(str)))
    sizes = list(table.groupby("q"))
    panels = Panels([f"q = {q}" for q, _ in sizes], 2, "", title)
    parts = {"lowerfence": 0.05, "q1": 0.25, "median": 0.5, "q3": 0.75, "upperfence": 0.95}
    for panel, (_, size) in enumerate(sizes):
        for method, rows in size.groupby("method", sort=False):
            values = rows.groupby("scenario", sort=False)[column]
            shape = {part: values.quantile(share).tolist() for part, share in parts.items()}
            box = go.Box(x=list(values.size().index), marker_color=COLOURS[method], offsetgroup=method, **shape)
            panels.add(panel, box, method)
    if log:
        panels.figure.update_yaxes(type="log", dtick=1, exponentformat="none")
    return panels.figure.update_yaxes(matches="y").update_layout(boxmode="group")


def reliability(calibration: pd.DataFrame) -> go.Figure:
    names = {"main": "the six main scenarios", "small_n": "few samples", "prior": "data from the prior"}
    titles = calibration["truth"].map(TRUTHS).fillna(calibration["experiment"].map(names))
    shown = [title for title in (*names.values(), *TRUTHS.values()) if title in set(titles)]
    panels = Panels(shown, 3, "edge probability", "share that are true")
    for panel, title in enumerate(shown):
        panels.diagonal(panel)
        for method, bins in calibration[titles == title].groupby("method"):
            true, share = bins["true_edges"], bins["frequency"]
            low, high = beta.ppf([[0.025], [0.975]], true + 0.5, bins["edges"] - true + 0.5)  # Jeffreys's interval
            bars = {"array": (high - share).clip(lower=0), "arrayminus": (share - low).clip(lower=0)}
            points = go.Scatter(
                x=bins["probability"],
                y=share,
                error_y={**bars, "thickness": 1, "width": 0},
                mode="lines+markers",
                line={"color": COLOURS[method], "width": 1},
                text=[f"{count:,} edges" for count in bins["edges"]],
            )
            panels.add(panel, points, method)
    return panels.figure


def rank_curves(ranks: pd.DataFrame) -> go.Figure:
    quantities, grid = list(ranks.groupby("quantity", sort=False)), np.linspace(0, 1, 101)
    panels = Panels([name for name, _ in quantities], 4, "rank", "excess share below")
    for panel, (_, quantity) in enumerate(quantities):
        limit = kstwo.ppf(0.95, quantity["method"].value_counts().min())
        panels.add(panel, _shade([0, 1, 1, 0], [-limit, -limit, limit, limit], NEUTRAL))
        for method, values in quantity.groupby("method")["rank"]:
            excess = (values.to_numpy() <= grid[:, None]).mean(axis=1) - grid
            panels.add(panel, go.Scatter(x=grid, y=excess, mode="lines", line_color=COLOURS[method]), method)
    return panels.figure.update_yaxes(matches="y")


def run_against_run(agreement: pd.DataFrame) -> go.Figure:
    groups = list(agreement.groupby(["q", "method"]))
    panels = Panels([f"{method}, q = {q}" for (q, method), _ in groups], 4, "first run", "second run")
    for panel, ((_, method), pairs) in enumerate(groups):
        panels.diagonal(panel)
        marker = {"color": COLOURS[method], "size": 4, "opacity": 0.6}
        points = go.Scatter(x=pairs["first"], y=pairs["second"], mode="markers", marker=marker, text=pairs["gene"])
        panels.add(panel, points, method)
    return panels.figure


def time_per_iteration(timing: pd.DataFrame) -> go.Figure:
    panels = Panels([f"n = {TIMING_N}", f"q = {TIMING_Q}"], 2, "", "CPU milliseconds")
    for panel, (size, rows) in enumerate((("q", timing["n"] == TIMING_N), ("n", timing["q"] == TIMING_Q))):
        for method, times in timing[rows].groupby("method"):
            line = go.Scatter(x=times[size], y=1000 * times["cpu_seconds_per_iteration"], line_color=COLOURS[method])
            panels.add(panel, line.update(mode="lines+markers"), method)
        panels.figure.update_xaxes(title_text=size, type="log", tickvals=timing[rows][size].unique(), col=panel + 1)
    return panels.figure.update_yaxes(type="log", dtick=1, exponentformat="none", matches="y")

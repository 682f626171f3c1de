"""The risk over time."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dagprobit.plots import style
from dagprobit.posterior import Posterior
from dagprobit.posterior.labels import gene_meant, labelled

COLOURS = (style.PROBABILITY, style.OUTCOME, style.LOWERS, style.RAISES)


def risk_over_time(posterior: Posterior, interventions: Mapping[str, Mapping[str, float]]) -> go.Figure:
    """A curve with its 95% band for each intervention, by name, and a grey one for none."""
    posterior, figure = labelled(posterior), style.new_figure()
    curves = {"No intervention": (posterior.risk_over_time(), style.NEUTRAL)}
    for number, (name, levels) in enumerate(interventions.items()):
        meant = {gene_meant(posterior, gene): level for gene, level in levels.items()}
        curves[name] = posterior.risk_over_time(meant), COLOURS[number % len(COLOURS)]
    for name, (curve, colour) in curves.items():
        is_reference = colour == style.NEUTRAL and len(curves) > 1
        figure.add_traces([] if is_reference else [band(curve["time"], curve["lower"], curve["upper"], colour)])
        figure.add_trace(steps(curve["time"], curve["mean"], name, colour, "dash" if is_reference else "solid"))
    set_time_axes(figure, posterior)
    return style.finish(
        figure,
        "Risk over time",
        "Each line is the expected share of samples that would have had the event by that time, and its band the 95% "
        "credible interval. The dotted line marks the horizon, at which all other risks are read.",
        height=400,
        runs=[posterior],
    )


def gene_over_time(posterior: Posterior, gene: str) -> go.Figure:
    """`risk_over_time` with the gene at its low and at its high level."""
    posterior = labelled(posterior)
    row = posterior.effects().loc[gene := gene_meant(posterior, gene)]
    return risk_over_time(
        posterior, {f"{style.shorten(gene)} {end}": {gene: row[f"{end}_level"]} for end in ("low", "high")}
    )


def _stairs(time: pd.Series, values: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """A curve that starts at 0 and keeps each value until the next time."""
    return np.r_[0, np.repeat(time.to_numpy(), 2)], np.r_[0, 0, np.repeat(values.to_numpy(), 2)[:-1]]


def steps(time: pd.Series, risk: pd.Series, name: str, colour: str, dash: str = "solid") -> go.Scatter:
    x, y = _stairs(time, risk)
    return go.Scatter(
        x=x,
        y=y,
        mode="lines",
        line={"color": colour, "width": 2, "dash": dash},
        name=style.escape(name),
        hovertemplate=f"{style.escape(name)}<br>By %{{x:.3g}}: %{{y:.1%}}<extra></extra>",
    )


def band(time: pd.Series, lower: pd.Series, upper: pd.Series, colour: str) -> go.Scatter:
    (x, low), (_, high) = _stairs(time, lower), _stairs(time, upper)
    return go.Scatter(
        x=np.r_[x, x[::-1]],
        y=np.r_[high, low[::-1]],
        mode="lines",
        fill="toself",
        fillcolor=style.translucent(colour, 0.15),
        line={"width": 0},
        showlegend=False,
        hoverinfo="skip",
    )


def set_time_axes(figure: go.Figure, posterior: Posterior) -> None:
    """With a line at the horizon. Call it after the curves are drawn."""
    study = posterior.study
    top, end = (max(np.max(trace[axis]) for trace in figure.data) for axis in "yx")
    top, mark = min(1.0, 1.05 * top + 0.005), style.GUIDE | {"dash": "dot"}
    figure.add_scatter(x=[study.horizon] * 2, y=[0, top], mode="lines", line=mark, showlegend=False, hoverinfo="skip")
    unit = f", in {style.label(study.time_unit)}" if study.time_unit else ""
    risk: dict[str, Any] = {"title": f"Risk of {style.label(study.names[-1])} by then", "tickformat": ".0%"}
    figure.update_layout(xaxis={"title": f"Time{unit}", "range": [0, 1.01 * end]}, yaxis=risk | {"range": [0, top]})

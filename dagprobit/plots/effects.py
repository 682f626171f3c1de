"""What setting a gene would do to the risk."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dagprobit.model.study.follow_up import event_rate
from dagprobit.plots import style
from dagprobit.plots.dots import dots_on_lines
from dagprobit.posterior import Posterior
from dagprobit.posterior.labels import gene_meant, labelled
from dagprobit.posterior.sentences import LIKELY, percent, points

DIRECTIONS = {"Probably raises the risk": style.RAISES, "Probably lowers it": style.LOWERS, "Unclear": style.NEUTRAL}
MOST_TICKS = 1000  # of each class, in the rug of observed levels


def effect_boxplots(posterior: Posterior, most: int = 30) -> go.Figure:
    """For each gene, the mean risk with the gene set to each of its observed levels; the largest effect first."""
    posterior = labelled(posterior)
    effects, notes = _largest(posterior, most)
    risks, directions = posterior.observed_risks()[effects.index], _directions(effects)
    figure = style.new_figure()
    for name, colour in DIRECTIONS.items():
        if len(rows := np.flatnonzero(directions == name)):
            figure.add_trace(boxes(risks.iloc[:, rows], rows, name, colour))
    figure.add_trace(hover_rows(risks, "Risk", ".1%"))
    _add_event_rate(figure, posterior, [-0.5, len(effects) - 0.5], vertical=True)
    drawn = np.r_[risks.min(), risks.max(), event_rate(posterior.study)]
    margin = max(0.03 * np.ptp(drawn), 0.025 - np.ptp(drawn) / 2)  # zooming further would make much of no effect
    figure.update_layout(
        xaxis={"title": f"Risk of {style.event(posterior)} over the gene's levels", "tickformat": ".1~%"},
        xaxis_range=[drawn.min() - margin, drawn.max() + margin],
        yaxis=style.name_axis(effects.index),
    )
    return style.finish(
        figure,
        "How far each gene moves the risk",
        "Each gene is set in turn to every level seen in the samples. Its box covers the middle half of the "
        "resulting mean risks, and the whiskers all of them. A wide box is a large effect, not an uncertain one; a "
        "gene without effect shrinks to a tick near the observed event rate.",
        height=style.rows_height(len(effects)),
        notes=notes,
        runs=[posterior],
    )


def risk_differences(posterior: Posterior, most: int = 30) -> go.Figure:
    """The risk at each gene's 90th percentile less that at its 10th, with the 95% interval; the largest first."""
    posterior = labelled(posterior)
    effects, notes = _largest(posterior, most)
    directions, figure = _directions(effects), style.new_figure()
    for name, colour in DIRECTIONS.items():
        if len(rows := np.flatnonzero(directions == name)):
            figure.add_traces(intervals(effects.iloc[rows], rows, name, colour))
    set_difference_axes(figure, effects.index, f"Change in the risk of {style.event(posterior)}", is_narrow=True)
    return style.finish(
        figure,
        "Effect of turning each gene from low to high",
        "The dot is the change in risk when the gene is moved from its 10th to its 90th percentile, averaged over "
        "all plausible networks, and the line is its 95% credible interval. An interval that ends at zero means "
        "that in some plausible networks the gene has no path to the outcome.",
        height=style.rows_height(len(effects)),
        notes=notes,
        runs=[posterior],
    )


def effect_curve(posterior: Posterior, gene: str) -> go.Figure:
    """The risk against the level that the gene is set to, with its 95% band, over ticks at the observed levels."""
    posterior = labelled(posterior)
    gene = gene_meant(posterior, gene)
    curve, observed = posterior.effect_curve(gene), posterior.genes[gene]
    levels, colour = curve["level"].to_numpy(), DIRECTIONS[_directions(posterior.effects().loc[[gene]])[0]]
    figure = style.new_figure()
    figure.add_scatter(
        x=np.r_[levels, levels[::-1]],
        y=np.r_[curve["upper"], curve["lower"][::-1]],
        mode="lines",
        fill="toself",
        fillcolor=style.translucent(colour, 0.25),
        line={"width": 0},
        name="95% band",
        hoverinfo="skip",
    )
    figure.add_scatter(
        x=levels,
        y=curve["mean"].to_numpy(),
        mode="lines",
        line={"color": colour, "width": 3},
        name="Mean risk",
        customdata=curve[["lower", "upper"]].to_numpy(),
        hovertemplate="Level %{x:.3g}<br>Risk %{y:.1%} (%{customdata[0]:.1%} to %{customdata[1]:.1%})<extra></extra>",
    )
    _add_event_rate(figure, posterior, [levels[0], levels[-1]], vertical=False)
    top = min(1.0, 1.1 * max(curve["upper"].max(), event_rate(posterior.study)))
    for value, name, shade in ((1, "Samples with the event", style.OUTCOME), (0, "Controls", style.NEUTRAL)):
        seen = np.sort(observed[posterior.study.events == value])
        seen = seen[:: -(-len(seen) // MOST_TICKS)]
        figure.add_scatter(
            x=seen,
            y=np.full(len(seen), top * (-0.035 if value else -0.08)),
            mode="markers",
            marker={"symbol": "line-ns", "size": 8, "color": shade, "line": {"color": shade, "width": 1}},
            name=name,
            hovertemplate=f"{name}: %{{x:.3g}}<extra></extra>",
        )
    margin, step = 0.02 * (levels[-1] - levels[0]), 0.2 if top > 0.7 else 0.1 if top > 0.3 else 0.05
    figure.update_layout(
        xaxis={
            "title": f"Level that {style.label(gene)} is set to",
            "range": [levels[0] - margin, levels[-1] + margin],
        },
        yaxis={"title": f"Risk of {style.event(posterior)}", "tickformat": ".0%", "range": [-0.115 * top, 1.02 * top]},
        yaxis_tickvals=np.arange(0, top + 1e-9, step),
    )
    return style.finish(
        figure,
        f"Risk if {style.shorten(gene)} were set to a level",
        f"The line is the expected risk if {gene} were held at that level in every sample, and the band is its 95% "
        "credible interval: the band shows the uncertainty. The ticks below are the observed levels; where they are "
        "sparse, the curve rests on the model more than on data.",
        height=420,
        runs=[posterior],
    )


def boxes(values: pd.DataFrame, rows: Any, name: str, colour: str, width: float = 0.6) -> go.Box:
    """A horizontal box for each column, with whiskers to its extremes. The browser gets five numbers, not all."""
    least, q1, median, q3, greatest = np.quantile(values.to_numpy(), [0, 0.25, 0.5, 0.75, 1], axis=0)
    return go.Box(
        y=rows,
        lowerfence=least,
        q1=q1,
        median=median,
        q3=q3,
        upperfence=greatest,
        orientation="h",
        width=width,
        name=name,
        line={"color": colour, "width": 1.5},
        fillcolor=style.translucent(colour, 0.3),
        hoverinfo="skip",
    )


def hover_rows(values: pd.DataFrame, quantity: str, form: str) -> go.Scatter:
    """An unseen point on each median, since Plotly's own hover of a box is five slanted labels."""
    summary = values.quantile([0, 0.25, 0.5, 0.75, 1])
    texts = [
        f"<b>{style.escape(gene)}</b><br>{quantity} from {least:{form}} to {greatest:{form}}<br>"
        f"Middle half {q1:{form}} to {q3:{form}}<br>Median {median:{form}}"
        for gene, (least, q1, median, q3, greatest) in summary.items()
    ]
    return go.Scatter(
        x=summary.loc[0.5].to_numpy(),
        y=np.arange(len(texts)),
        mode="markers",
        marker={"size": 16, "color": style.CLEAR},
        customdata=list(values.columns),
        hovertext=texts,
        hoverinfo="text",
        showlegend=False,
    )


def intervals(effects: pd.DataFrame, rows: Any, name: str, colour: str, symbol: str = "circle") -> list[go.Scatter]:
    """Lines and dots for rows of `Posterior.effects`."""
    hovers = [
        f"<b>{style.escape(row.Index)}</b><br>{points(row.risk_difference)} points ({points(row.lower)} to "
        f"{points(row.upper)})<br>Raises the risk: {percent(row.p_raises)}<br>Lowers it: {percent(row.p_lowers)}"
        for row in effects.itertuples()
    ]
    values = effects[["risk_difference", "lower", "upper"]].to_numpy()
    return dots_on_lines(values, rows, list(effects.index), hovers, name, colour, symbol)


def set_difference_axes(figure: go.Figure, genes: Sequence[str], title: str, is_narrow: bool = False) -> None:
    """For a figure of `intervals`. The axis spans ±1 point at least, so that a trifling effect looks like one."""
    drawn = np.concatenate([[-1, 1], *(trace.x for trace in figure.data)])
    low, high = np.nanmin(drawn), np.nanmax(drawn)
    zero = style.ZERO_LINE | {"range": [low - 0.03 * (high - low), high + 0.03 * (high - low)]}
    gap = "<br>" if is_narrow else " "
    figure.update_layout(xaxis={"title": f"{title}{gap}(percentage points)", **zero}, yaxis=style.name_axis(genes))


def _largest(posterior: Posterior, most: int) -> tuple[pd.DataFrame, list[str]]:
    effects = posterior.effects()
    shown = effects.head(style.checked_most(most))
    return shown, style.hidden_note(len(shown), len(effects), "with the largest effects")


def _directions(effects: pd.DataFrame) -> np.ndarray:
    raises, lowers, unclear = DIRECTIONS
    return np.select([effects["p_raises"] > LIKELY, effects["p_lowers"] > LIKELY], [raises, lowers], unclear)


def _add_event_rate(figure: go.Figure, posterior: Posterior, span: list[float], vertical: bool) -> None:
    rate = event_rate(posterior.study)
    figure.add_scatter(
        x=[rate, rate] if vertical else span,
        y=span if vertical else [rate, rate],
        mode="lines",
        line={"color": style.PROBABILITY, "width": 1.5, "dash": "dash"},
        name=f"Observed event rate, {rate:.0%}",
        hoverinfo="skip",
    )

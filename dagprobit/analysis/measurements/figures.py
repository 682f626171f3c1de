"""The samples behind a link: as measured on the left, and adjusted on the right."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dagprobit.analysis.measurements.compute import Measurements
from dagprobit.plots import style
from dagprobit.posterior import Posterior

MOST_DOTS = 1500
HEIGHT = 330
COLOURS = (style.LOWERS, style.OUTCOME, style.NEUTRAL)  # controls, events, and those whose follow-up is too short


def link(posterior: Posterior, found: Measurements) -> go.Figure:
    """A gene by outcome, or a scatter plot of two genes."""
    table = found.samples.assign(group=posterior.study.events.fillna(2).to_numpy(int)[_rows(posterior, found)])
    shown, names = _thinned(table), _group_names(posterior)
    figure, by_outcome = style.new_figure(), found.partner == posterior.outcome.name
    panels = [("", "As measured", found.plain), ("_adjusted", "Adjusted", found.correlation)][: 1 + found.is_adjusted]
    domains = [(0, 0.45), (0.55, 1)] if found.is_adjusted else [(0, 1)]
    for number, ((suffix, heading, correlation), domain) in enumerate(zip(panels, domains, strict=True)):
        tag = str(number + 1) * bool(number)
        axes, title = {"xaxis": f"x{tag}", "yaxis": f"y{tag}"}, ", adjusted" * bool(suffix)
        if by_outcome:
            x, y = shown["group"] + _swarm(shown[f"gene{suffix}"], shown["group"]), shown[f"gene{suffix}"]
            figure.add_traces(_medians(table[f"gene{suffix}"], table["group"], axes))
            across = style.name_axis(names[: table["group"].max() + 1], downwards=False)
            across["ticktext"] = [name.replace(": ", ":<br>", 1) for name in names[: table["group"].max() + 1]]
            up = {"title": style.label(found.gene) + title}
        else:
            x, y = shown[f"gene{suffix}"], shown[f"partner{suffix}"]
            figure.add_traces(_line(table[f"gene{suffix}"], table[f"partner{suffix}"], axes))
            across, up = {"title": style.label(found.gene) + title}, {"title": style.label(found.partner) + title}
        figure.add_traces(_dots(shown, x, y, names, axes, in_key=not (number or by_outcome)))
        if found.is_carried:
            ring = {"symbol": "circle-open", "size": 15, "color": style.RAISES, "line": {"width": 2}}
            own = {"x": x[shown["left_out"]].to_numpy(), "y": y[shown["left_out"]].to_numpy(), "hoverinfo": "skip"}
            figure.add_scatter(
                **own, **axes, mode="markers", marker=ring, name="Carries the link", showlegend=not number
            )
        layout = {f"xaxis{tag}": across | {"domain": domain, "anchor": f"y{tag}"}, f"yaxis{tag}": up}
        figure.update_layout(layout).update_layout({f"yaxis{tag}": {"anchor": f"x{tag}", "domain": (0, 0.92)}})
        text = heading if np.isnan(correlation) else f"{heading}: r = {correlation:z.2f}".replace("-", "−")
        place = {"x": np.mean(domain), "y": 1, "xref": "paper", "yref": "paper", "xanchor": "center", "yanchor": "top"}
        figure.add_annotation(**place, text=text, showarrow=False)
    ends = style.shorten(found.gene), style.shorten(found.partner)
    return style.finish(
        figure.update_layout(showlegend=found.is_carried or not by_outcome),
        "{} by {}".format(*ends) if by_outcome else "{} against {}".format(*ends[::-1]),
        "Each dot is a sample, and "
        + ("each bar a group's median." if by_outcome else "the line is the least-squares fit.")
        + " On the right, whatever else acts on the target is taken out: a direct link stays, and an indirect one "
        "fades." * found.is_adjusted + " r is the correlation.",
        height=HEIGHT,
        notes=[f"Showing {len(shown):,} of {len(table):,} samples."] * (len(shown) < len(table)),
    )


def _rows(posterior: Posterior, found: Measurements) -> np.ndarray:
    return posterior.genes.index.get_indexer(found.samples.index)


def _group_names(posterior: Posterior) -> list[str]:
    """As `COLOURS`; escaped."""
    if within := style.escape(posterior.study.within):
        return [f"No event: {within}", f"Event: {within}", "Not known: left earlier"]
    record = posterior.preparation
    return [f"Control: {style.label(record.get('control', 0))}", f"Event: {style.label(record.get('event', 1))}"]


def _thinned(table: pd.DataFrame) -> pd.DataFrame:
    """Evenly, but the extremes and the samples that were left out stay."""
    if len(table) <= MOST_DOTS:
        return table
    ranks = table[["gene", "partner_adjusted", "gene_adjusted"]].rank(method="first")
    is_extreme = ((ranks <= 10) | (ranks > len(table) - 10)).any(axis=1)
    return table[is_extreme | table["left_out"] | (np.arange(len(table)) % -(-len(table) // MOST_DOTS) == 0)]


def _swarm(levels: pd.Series, groups: pd.Series) -> np.ndarray:
    """Sideways offsets, wider where a group's samples are dense. The same samples always get the same ones."""
    bins = np.floor(14 * (levels - levels.min()) / max(np.ptp(levels.to_numpy()), 1e-300))
    density = levels.groupby([groups, bins]).transform("size")
    order = levels.groupby(groups).rank(method="first")
    return (0.66 * np.sqrt(density / density.groupby(groups).transform("max")) * (order * 0.618 % 1 - 0.5)).to_numpy()


def _dots(
    table: pd.DataFrame, x: pd.Series, y: pd.Series, names: list[str], axes: dict[str, Any], in_key: bool
) -> list[go.Scatter]:
    size = 8 if len(table) < 100 else 6 if len(table) < 600 else 4
    return [
        go.Scatter(
            x=x[own].to_numpy(),
            y=y[own].to_numpy(),
            mode="markers",
            marker={"color": colour, "size": size, "opacity": 0.75},
            name=name,
            showlegend=in_key,
            legendgroup=name,
            hovertext=[style.label(sample) for sample in table.index[own]],
            hoverinfo="text",
            **axes,
        )
        for group, (name, colour) in enumerate(zip(names, COLOURS, strict=False))
        if (own := table["group"] == group).any()
    ]


def _guide(x: Any, y: Any, axes: dict[str, Any]) -> list[go.Scatter]:
    line = {"color": style.PROBABILITY, "width": 3}
    return [go.Scatter(x=x, y=y, mode="lines", line=line, hoverinfo="skip", showlegend=False, **axes)]


def _medians(levels: pd.Series, groups: pd.Series, axes: dict[str, Any]) -> list[go.Scatter]:
    medians = levels.groupby(groups).median()
    x = medians.index.to_numpy()[:, None] + [-0.4, 0.4, np.nan]
    return _guide(x.ravel(), medians.to_numpy().repeat(3), axes)


def _line(x: pd.Series, y: pd.Series, axes: dict[str, Any]) -> list[go.Scatter]:
    if not x.var() > 0:
        return []
    ends = np.array([x.min(), x.max()])
    return _guide(ends, y.mean() + x.cov(y) / x.var() * (ends - x.mean()), axes)

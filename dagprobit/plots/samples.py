"""The prepared data, before any run."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dagprobit.data.preparation.outcome import label_of
from dagprobit.plots import style
from dagprobit.plots.effects import boxes, hover_rows

MOST_NAMED = 8  # samples
MOST_SUMMARISED = 5_000  # genes, evenly spread


def class_counts(outcome: pd.Series, event: str = "1", control: str = "0") -> go.Figure:
    """How many samples are events and how many controls. `event` and `control` name the levels."""
    counts = [int((outcome == 1).sum()), int((outcome == 0).sum())]
    bars = go.Bar(
        x=counts,
        y=[0, 1],
        orientation="h",
        marker={"color": [style.OUTCOME, style.NEUTRAL]},
        text=[f"{count:,} ({count / max(sum(counts), 1):.0%})" for count in counts],
        textposition="outside",
        cliponaxis=False,
        hoverinfo="skip",
    )
    figure = style.new_figure([bars]).update_layout(
        xaxis={"title": "Samples", "range": [0, 1.25 * max(*counts, 1)]},
        yaxis=style.name_axis(_classes(event, control)) | {"ticktext": _classes(event, control)},
        showlegend=False,
    )
    return style.finish(
        figure,
        "Events and controls",
        "The smaller of the two groups limits how much can be learned about the outcome.",
        height=140,
    )


def gene_distributions(
    genes: pd.DataFrame, outcome: pd.Series, event: str = "1", control: str = "0", most: int = 30
) -> go.Figure:
    """Each gene's levels among the events and the controls. Of more than `most` genes, the most variable."""
    shown = genes.iloc[:, np.sort(np.argsort(-genes.var().to_numpy(), kind="stable")[: style.checked_most(most)])]
    rows, figure = np.arange(shown.shape[1]), style.new_figure()
    looks = ((1, -0.19, style.OUTCOME), (0, 0.19, style.NEUTRAL))
    for name, (value, shift, colour) in zip(_classes(event, control), looks, strict=True):
        if len(group := shown[outcome.to_numpy() == value]):
            figure.add_trace(boxes(group, rows + shift, name, colour, width=0.32))
    figure.add_trace(hover_rows(shown, "All samples", ".3g"))
    figure.update_layout(xaxis={"title": "Expression, as the model will see it"}, yaxis=style.name_axis(shown.columns))
    return style.finish(
        figure,
        "Expression of each gene",
        "A box covers the middle half of the samples, and its whiskers all of them. The model suits genes that are "
        "roughly symmetric; if many have one very long whisker, choose a logarithm or rank-normal scores.",
        height=style.rows_height(len(rows), 26),
        notes=style.hidden_note(len(rows), genes.shape[1], "that vary most"),
    )


def grouped(column: pd.Series, first: str | None = None) -> pd.Series:
    """An annotation as a few categories to colour by: numbers by quartile, and rare levels together.

    The level `first`, such as the event, leads.
    """
    most = len(style.SERIES) - 2
    if column.dtype.kind in "iuf" and column.nunique() > most:
        quartile = pd.qcut(column.rank(), 4, labels=False, duplicates="drop")
        spans = column.groupby(quartile).agg(["min", "max"])
        names = {number: f"{low:.4g} to {high:.4g}" for number, (low, high) in spans.iterrows()}
        labels, levels = quartile.map(names), list(dict.fromkeys(names.values()))
    else:
        labels = column.astype(object).map(label_of, na_action="ignore")
        levels = sorted(labels.value_counts().index[:most], key=lambda level: (level != first, level))
    labels = labels.astype(object).where(labels.isin(levels), np.where(column.isna(), "(missing)", "(other)"))
    rest = [level for level in ("(other)", "(missing)") if level not in levels and (labels == level).any()]
    return labels.astype(pd.CategoricalDtype([*levels, *rest])).rename(column.name)


def _colours(groups: pd.Series) -> dict[str, str]:
    levels = list(groups.cat.categories)
    palette = [style.OUTCOME, *(colour for colour in style.SERIES if colour != style.OUTCOME)]
    return {level: style.NEUTRAL if level == "(missing)" else palette[number] for number, level in enumerate(levels)}


def _dots(x: Any, y: Any, samples: pd.Index, level: str, colour: str, total: int) -> go.Scatter:
    marker = {"color": colour, "size": 8 if total < 100 else 6 if total < 1000 else 3, "opacity": 0.8}
    names = [style.label(sample) for sample in samples]
    return go.Scatter(
        x=x, y=y, mode="markers", marker=marker, name=style.label(level), hovertext=names, hoverinfo="text"
    )


def principal_components(
    components: pd.DataFrame, explained: Sequence[float], groups: pd.Series, named: Collection[str] = ()
) -> go.Figure:
    """The samples on the first two components of `screen`, coloured by `grouped`. The samples `named` get a label."""
    x, y = components.iloc[:, 0], components.iloc[:, 1] if components.shape[1] > 1 else components.iloc[:, 0] * 0
    figure = style.new_figure()
    for level, colour in reversed(_colours(groups).items()):  # so that the events lie on top
        own = (groups == level).to_numpy()
        figure.add_trace(_dots(x[own], y[own], x.index[own], level, colour, len(x)))
    if samples := list(dict.fromkeys(named))[:MOST_NAMED]:
        texts = [style.label(sample) for sample in samples]
        place = {"x": x[samples], "y": y[samples], "textposition": "top center", "cliponaxis": False}
        figure.add_trace(go.Scatter(mode="text", text=texts, hoverinfo="skip", showlegend=False, **place))
    titles = [f"Component {number}: {share:.0%} of the variance" for number, share in enumerate(explained, 1)]
    figure.update_layout(xaxis={"title": titles[0]}, yaxis={"title": "".join(titles[1:2])})
    figure.update_layout(showlegend=True, legend={"traceorder": "reversed"})
    return style.finish(
        figure,
        f"The samples, by {style.shorten(groups.name)}",
        "Samples with similar expression lie close together. Look for a lone sample, or a split by batch.",
        height=340,
    )


def sample_distributions(genes: pd.DataFrame, groups: pd.Series) -> go.Figure:
    """Each sample's median and quartiles over its genes, group by group."""
    values = genes.to_numpy()[:, :: 1 + genes.shape[1] // MOST_SUMMARISED]
    low, middle, high = np.quantile(values, [0.25, 0.5, 0.75], axis=1)
    figure, start = style.new_figure(), 1
    for level, colour in _colours(groups).items():
        own = (groups == level).to_numpy()
        x = start + np.arange(own.sum())
        start += len(x)
        ends = np.column_stack([low[own], high[own], np.full(len(x), np.nan)]).ravel()
        line = {"color": style.translucent(colour, 0.5), "width": 1}
        figure.add_trace(go.Scatter(x=x.repeat(3), y=ends, mode="lines", line=line, hoverinfo="skip", showlegend=False))
        figure.add_trace(_dots(x, middle[own], genes.index[own], level, colour, 2 * len(genes)))
    figure.update_layout(xaxis={"title": "Sample", "showgrid": False}, yaxis={"title": "Expression"}, showlegend=True)
    return style.finish(
        figure,
        "Expression in each sample",
        "A dot is a sample's median, and its line covers the middle half of its genes. They should be about level.",
        height=340,
    )


def _classes(event: str, control: str) -> list[str]:
    return [f"Event: {style.label(event)}", f"Control: {style.label(control)}"]

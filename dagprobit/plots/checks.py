"""Whether the chains tell the same story."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dagprobit.plots import style
from dagprobit.posterior import Posterior
from dagprobit.posterior.labels import labelled

QUANTITIES = {"log_posterior": "Log posterior", "edges": "Number of edges", "threshold": "Threshold"}
TRACE_POINTS = 150
MOST_ESTIMATES = 1200  # over all chains or runs; more dots make a page slow
NEGLIGIBLE = 0.02  # edges below this probability everywhere are one blot at the origin


def traces(posterior: Posterior) -> go.Figure:
    """The log posterior, the number of edges and any threshold, along each chain."""
    figure, chains = style.new_figure(), posterior.traces().groupby("chain")
    shown_quantities = list(QUANTITIES.items())[: 3 if posterior.study.has_risk else 2]
    step = 1.05 / len(shown_quantities)
    for panel, (column, title) in enumerate(shown_quantities):
        axis = f"y{panel + 1}" if panel else "y"
        for chain, draws in chains:
            shown = draws.iloc[:: -(-len(draws) // TRACE_POINTS)]
            line = _chain_line(chain - 1, shown["draw"].to_numpy(), shown[column].to_numpy())
            figure.add_scatter(**line, yaxis=axis, showlegend=panel == 0)
        top = 1 - panel * step
        figure.layout[axis.replace("y", "yaxis")] = {
            "title": title,
            "domain": [max(0, top - step + 0.05), top],
            "anchor": "x",
        }
    figure.update_layout(xaxis={"title": "Draw", "anchor": axis, "showgrid": False})
    return style.finish(
        figure,
        "The path of each chain",
        "Each colour is an independent search through the possible networks. In a good run they overlap in one level, "
        "fuzzy band. A colour that drifts, or keeps to a level of its own, means that the run needs more time.",
        height=520,
        runs=[posterior],
    )


def live_trace(trace: np.ndarray | Sequence[Sequence[float]]) -> go.Figure:
    """`Progress.trace`: the log posterior so far, chains × points."""
    figure = style.new_figure()
    for chain, values in enumerate(trace):
        figure.add_scatter(**_chain_line(chain, np.linspace(0, 1, len(values)), np.asarray(values, float)))
    figure.update_layout(
        xaxis={"title": "Share of the run so far", "tickformat": ".0%", "range": [0, 1], "showgrid": False},
        yaxis={"title": "Log posterior", "showticklabels": bool(figure.data)},
        showlegend=False,
    )
    return style.finish(
        figure,
        "The chains so far",
        "Each colour is an independent search, and its height is how well its current network fits. They should "
        "come to overlap in one level band.",
        height=240,
    )


def chain_agreement(posterior: Posterior) -> go.Figure:
    """Each chain's edge probabilities against the mean of the other chains'."""
    chains = np.array([table.to_numpy().ravel() for table in posterior.chain_edge_probabilities()])
    cells, notes = telling_edges(chains)
    chains, figure = chains[:, cells], diagonal_figure("Probability in the other chains", "Probability in one chain")
    names = edge_names(cells, labelled(posterior).study.names)
    if len(chains) == 1:
        notes = ["This run has one chain, so there is none to compare it with."]
    else:
        for chain, own in enumerate(chains):
            figure.add_scatter(
                x=((chains.sum(axis=0) - own) / (len(chains) - 1)).round(4),
                y=own.round(4),
                mode="markers",
                marker={"color": style.translucent(_colour(chain), 0.7), "size": 6},
                name=f"Chain {chain + 1}",
                hovertext=names,
                hovertemplate="%{hovertext}<br>This chain %{y:.2f}, the others %{x:.2f}<extra></extra>",
            )
    return style.finish(
        figure,
        "Chain against chain",
        "Each dot is an edge: its probability in one chain against the mean of the others. Dots along the diagonal "
        "mean that independent searches found the same network. Dots far from it are edges not to rely on yet.",
        height=460,
        notes=notes,
        runs=[posterior],
    )


def telling_edges(estimates: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """The columns of estimates × edges that are worth a dot, and a note if some of those are left out."""
    cells, most = np.flatnonzero(estimates.max(axis=0) > NEGLIGIBLE), MOST_ESTIMATES // len(estimates)
    if len(cells) <= most:
        return cells, []
    spread = np.ptp(estimates[:, cells], axis=0)
    note = f"Showing the {most} edges that differ most; {len(cells) - most:,} closer ones are hidden."
    return cells[np.argsort(-spread, kind="stable")[:most]], [note]


def edge_names(cells: np.ndarray, names: Sequence[str]) -> list[str]:
    """Hover texts for cells of a flattened parent × child matrix."""
    return [style.escape(f"{names[a]} → {names[b]}") for a, b in zip(*np.divmod(cells, len(names)), strict=True)]


def diagonal_figure(across: str, up: str) -> go.Figure:
    """Axes for one probability against another."""
    figure, ends = style.new_figure(), [-0.03, 1.03]
    line = {"color": style.NEUTRAL, "width": 1, "dash": "dash"}
    figure.add_scatter(x=[0, 1], y=[0, 1], mode="lines", line=line, showlegend=False, hoverinfo="skip")
    return figure.update_layout(xaxis={"title": across, "range": ends}, yaxis={"title": up, "range": ends})


def _colour(chain: int) -> str:
    return style.SERIES[chain % len(style.SERIES)]


def _chain_line(chain: int, x: np.ndarray, y: np.ndarray) -> dict[str, Any]:
    name = f"Chain {chain + 1}"
    return {
        "x": x,
        "y": y,
        "mode": "lines" if len(y) > 1 else "markers",
        "line": {"color": style.translucent(_colour(chain), 0.75), "width": 1},
        "name": name,
        "legendgroup": name,
        "hovertemplate": f"{name}: %{{y:.5~g}}<extra></extra>",
    }

"""Two runs side by side, on the genes that they share."""

import numpy as np
import plotly.graph_objects as go

from dagprobit.data.names import counted
from dagprobit.errors import InputError
from dagprobit.plots import style
from dagprobit.plots.checks import diagonal_figure, edge_names, telling_edges
from dagprobit.plots.effects import intervals, set_difference_axes
from dagprobit.posterior import Posterior
from dagprobit.posterior.labels import labelled
from dagprobit.posterior.sentences import event_label

NAMES = ("Run A", "Run B")


def compare_edges(first: Posterior, second: Posterior, names: tuple[str, str] = NAMES) -> go.Figure:
    """Each edge's probability in the second run against that in the first."""
    first, second = labelled(first), labelled(second)
    genes, notes = _shared(first, second)
    nodes = [[*genes, str(run.outcome.name)] for run in (first, second)]
    tables = [run.edge_probabilities().loc[kept, kept] for run, kept in zip((first, second), nodes, strict=True)]
    estimates = np.array([table.to_numpy().ravel() for table in tables])
    cells, hidden = telling_edges(estimates)
    figure = diagonal_figure(*(f"Probability in {style.label(name)}" for name in names))
    into_outcome = np.maximum(*np.divmod(cells, len(genes) + 1)) == len(genes)
    for chosen, name, marker in (
        (cells[~into_outcome], "Between genes", {"color": style.translucent(style.LOWERS, 0.7), "size": 7}),
        (cells[into_outcome], "With the outcome", {"color": style.OUTCOME, "size": 10, "symbol": "diamond"}),
    ):
        figure.add_scatter(
            x=estimates[0, chosen],
            y=estimates[1, chosen],
            mode="markers",
            marker=marker,
            name=name,
            hovertext=edge_names(chosen, nodes[0]),
            hovertemplate="%{hovertext}<br>%{x:.2f} against %{y:.2f}<extra></extra>",
        )
    return style.finish(
        figure,
        "Edge probabilities in two runs",
        "Each dot is an edge. Those along the diagonal are equally probable in both runs; those far from it depend "
        "on whatever differs between the runs.",
        height=460,
        notes=notes + hidden,
        runs=[first, second],
    )


def compare_effects(first: Posterior, second: Posterior, names: tuple[str, str] = NAMES, most: int = 20) -> go.Figure:
    """Each gene's risk difference and its interval in both runs, the largest in either first."""
    first, second = labelled(first), labelled(second)
    genes, notes = _shared(first, second)
    tables = [run.effects().loc[genes] for run in (first, second)]
    size = np.maximum(*(table["risk_difference"].abs().to_numpy() for table in tables))
    shown = [genes[gene] for gene in np.argsort(-size, kind="stable")[: style.checked_most(most)]]
    figure = style.new_figure()
    looks = ((-0.17, style.LOWERS, "circle"), (0.17, style.OUTCOME, "diamond"))
    for table, name, (shift, colour, symbol) in zip(tables, names, looks, strict=True):
        figure.add_traces(intervals(table.loc[shown], np.arange(len(shown)) + shift, style.label(name), colour, symbol))
    set_difference_axes(figure, shown, "Change in risk")
    return style.finish(
        figure,
        "Effects in two runs",
        "The change in risk when a gene is moved from its 10th to its 90th percentile, with its 95% credible "
        "interval, in each run.",
        height=style.rows_height(len(shown), 28),
        notes=notes + style.hidden_note(len(shown), len(genes), "with the largest effects"),
        runs=[first, second],
    )


def _shared(first: Posterior, second: Posterior) -> tuple[list[str], list[str]]:
    genes = [gene for gene in first.genes.columns if gene in second.genes.columns]
    if not genes:
        raise InputError("These two runs have no gene in common. Choose runs on the same genes to compare.")
    others = first.genes.shape[1] + second.genes.shape[1] - 2 * len(genes)
    notes = [f"Left out: {counted(others, 'gene')} that only one of the runs has."] if others else []
    if event_label(first) != event_label(second):
        notes.append(f"The events differ: {event_label(first)} and {event_label(second)}.")
    return genes, notes

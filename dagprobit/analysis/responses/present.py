"""The responses in a sentence, a figure and a table."""

from functools import partial

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dagprobit.analysis.blocks import Answer, Block, Choice, Data, Figure, Table
from dagprobit.plots import style
from dagprobit.plots.dots import dots_on_lines
from dagprobit.posterior import Posterior, sentences
from dagprobit.posterior.responses import NO_FINDING
from dagprobit.posterior.sentences import percent

ROUTES = {
    "direct": ("Responds directly", style.RAISES),
    "through others": ("Through other genes", style.LOWERS),
    "undecided": ("Undecided", style.PROBABILITY),
    "none": ("No response", style.NEUTRAL),
    NO_FINDING: ("Within chance, among all genes", style.NEUTRAL),
}
HELP = {
    "Change": "What the event does to the gene, over all paths, in the units of the data.",
    "Direct part": "The part of the change that passes through no other gene of this run.",
    "Measured": "The mean in samples with the event less that in controls, adjusted for any covariates.",
    "P(direct)": "The probability that the outcome acts on the gene through no other gene of this run.",
    "Through": "The responding genes that probably act on this one.",
}


def present(posterior: Posterior, result: pd.DataFrame) -> list[Block]:
    rows, number = list(result.itertuples()), "{:+z.2f}".format
    texts = {
        "Gene": result.index,
        "Route": result["route"],
        "Change": result["change"].map(number),
        "95% interval": [f"{number(row.lower)} to {number(row.upper)}" for row in rows],
        "Direct part": result["direct_change"].map(number),
        "Measured": result["observed_change"].map(number),
        "P(direct)": result["p_direct"].map(percent),
        "Through": result["through"],
    }
    if not (diagnostics := posterior.diagnostics()).converged:
        texts["Settled"] = result.index.isin(diagnostics.settled_effects)
    return [
        Answer(sentences.effects_sentence(posterior)),
        Figure("responses", partial(response_sizes, posterior, result), picks_gene=True),
        Choice("Gene", {gene: gene for gene in result.index}, lambda gene: [sentences.gene_sentence(posterior, gene)]),
        Table(pd.DataFrame(texts), "The response of each gene", help=HELP),
        Data("responses", result),
    ]


def response_sizes(posterior: Posterior, table: pd.DataFrame, most: int = 30) -> go.Figure:
    """Each gene's change with its 95% interval, coloured by route, beside the measured difference."""
    shown, figure = table.head(style.checked_most(most)), style.new_figure()
    for route, (name, colour) in ROUTES.items():
        if len(rows := np.flatnonzero(shown["route"] == route)):
            own = shown.iloc[rows]
            hovers = [
                f"<b>{style.escape(row.Index)}</b><br>{row.change:+.2f} ({row.lower:+.2f} to {row.upper:+.2f})"
                f"<br>Responds directly: {percent(row.p_direct)}"
                for row in own.itertuples()
            ]
            values = own[["change", "lower", "upper"]].to_numpy()
            figure.add_traces(dots_on_lines(values, rows, list(own.index), hovers, name, colour, "circle", unit=1))
    figure.add_scatter(
        x=shown["observed_change"].to_numpy(),
        y=np.arange(len(shown)),
        mode="markers",
        marker=style.TICK,
        name="Measured difference",
        hovertemplate="Measured: %{x:+.2f}<extra></extra>",
    )
    unit = "log2 fold change" if posterior.preparation.get("log_base") == 2 else "in the units of the data"
    title = f"Change with {style.event(posterior)} ({unit})"
    figure.update_layout(xaxis={"title": title, **style.ZERO_LINE}, yaxis=style.name_axis(shown.index))
    return style.finish(
        figure,
        "How each gene responds",
        "The dot is the change that the event brings about in the gene, averaged over all plausible networks, and the "
        "line is its 95% credible interval. The tick is the plain difference between events and controls. Direct "
        "means through no other gene of this run.",
        height=style.rows_height(len(shown)),
        notes=style.hidden_note(len(shown), len(table), "that respond most for their spread"),
        runs=[posterior],
    )

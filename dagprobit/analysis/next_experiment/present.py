"""The ranking of experiments in a sentence, a figure and a table."""

from functools import partial

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dagprobit.analysis.blocks import Answer, Block, Data, Figure, Note, Table
from dagprobit.analysis.next_experiment.compute import POSSIBLE, NextExperiment
from dagprobit.data.names import counted
from dagprobit.plots import style
from dagprobit.posterior import Posterior
from dagprobit.posterior.sentences import percent

SHOWN = 10
HELP = {
    "Teaches": "The share of the uncertainty in all genes' effects that the experiment is expected to remove.",
    "From genes alone": "The same if the outcome cannot be seen in the experiment.",
    "Mostly about": "The gene whose effect would gain most precision.",
    "P(acts)": "The probability that the gene that is set acts on the outcome.",
}


def present(posterior: Posterior, result: NextExperiment) -> list[Block]:
    ranking = result.ranking
    if ranking["p_effect"].max() < POSSIBLE:
        return [Answer(result.reading), Data("next_experiment", ranking)]
    texts = {
        "Gene to set": ranking.index,
        "Teaches": ranking["teaches"].map("{:.0%}".format),
        "From genes alone": ranking["from_genes"].map("{:.0%}".format),
        "Mostly about": ranking["about"],
        "P(acts)": ranking["p_effect"].map(percent),
    }
    return [
        Answer(result.reading),
        Figure("next_experiment", partial(experiments_ranked, posterior, result)),
        Table(pd.DataFrame(texts), "Experiments, the most instructive first", help=HELP, most=SHOWN, folded=True),
        Note(
            f"The gene is moved by {abs(result.shift):g} standard deviations, and all genes are measured. The gene "
            "that teaches most need not be a driver: showing that it is none can settle other genes' effects. "
            "The ranking takes the model for granted: only setting a likely driver itself rules out a hidden cause."
            + (f" Not ranked: {counted(result.left_out, 'gene')} far from the outcome." if result.left_out else "")
        ),
        Data("next_experiment", ranking),
    ]


def experiments_ranked(posterior: Posterior, result: NextExperiment) -> go.Figure:
    shown, figure = result.ranking.head(SHOWN), style.new_figure()
    for column, name, colour, offset in (
        ("teaches", "Genes and outcome are seen", style.PROBABILITY, -0.19),
        ("from_genes", "Genes alone are seen", style.NEUTRAL, 0.19),
    ):
        figure.add_bar(
            x=shown[column].to_numpy(),
            y=np.arange(len(shown)) + offset,
            width=0.36,
            orientation="h",
            marker={"color": colour, "line": {"width": 0}},
            name=name,
            hovertemplate="%{x:.0%}<extra></extra>",
        )
    figure.update_layout(
        barmode="overlay",
        xaxis={"title": "Uncertainty removed", "tickformat": ".0%", "rangemode": "tozero"},
        yaxis=style.name_axis(shown.index),
    )
    return style.finish(
        figure,
        "What setting each gene would teach",
        f"The share of the uncertainty in all genes' effects on {result.outcome} that an experiment of "
        f"{result.size:,} samples is expected to remove.",
        height=style.rows_height(len(shown), 28),
        notes=style.hidden_note(len(shown), len(result.ranking) + result.left_out, "that teach most"),
        runs=[posterior],
    )

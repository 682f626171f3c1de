"""The experiments in a sentence, a figure and two tables."""

from functools import partial

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dagprobit.analysis.blocks import Answer, Block, Data, Figure, Table
from dagprobit.analysis.experiments.compute import Experiments
from dagprobit.plots import style
from dagprobit.plots.dots import dots_on_lines
from dagprobit.plots.rows import phrase_axis
from dagprobit.posterior import Posterior
from dagprobit.posterior.sentences import experiments_sentence, percent
from dagprobit.posterior.words import signed_points

MOST_LISTED = 500
HELP = {
    "Measured": "The mean in the experiment's samples less that in the controls, with its 95% interval.",
    "z": "The measured change in standard errors. Beyond 3 or 4 it is hardly chance.",
    "Model": "The change that the network expects from the same experiment, with its 95% interval.",
    "Perhaps through": "Another gene that was set, whose own experiment explains much of this change.",
    "Direction decided by": "An arrow from observation alone rests on the model's assumptions, and is the weakest.",
}


def present(posterior: Posterior, result: Experiments) -> list[Block]:
    changes = result.changes.sort_values("z", key=np.abs, ascending=False, kind="stable")
    among_genes, arrows = changes[changes["gene"] != posterior.study.names[-1]], result.arrows
    blocks: list[Block] = [Answer(experiments_sentence(posterior))]
    if len(among_genes):
        blocks.append(Figure("experiments", partial(measured_and_predicted, posterior, among_genes)))
    if len(changes):
        texts = _change_texts(posterior, changes.head(MOST_LISTED))
        blocks.append(Table(texts, "Measured changes, the clearest first", help=HELP, most=20))
    if len(arrows):
        links = [f"{row.parent} {'—' if row.decided_by == 'open' else '→'} {row.child}" for row in arrows.itertuples()]
        chance = arrows["probability"].where(arrows["decided_by"] != "open", arrows["either"]).map(percent)
        texts = pd.DataFrame({"Link": links, "Probability": chance, "Direction decided by": arrows["decided_by"]})
        blocks.append(Table(texts, "What decides each arrow", help=HELP, most=20, folded=True))
    return [*blocks, Data("experiments", result.changes), Data("arrows", arrows)]


def _experiment(target: str, own_change: float) -> str:
    return f"{target} {'up' if own_change > 0 else 'down'}"


def _change_texts(posterior: Posterior, changes: pd.DataFrame) -> pd.DataFrame:
    outcome, rows = posterior.study.names[-1], []
    for row in changes.itertuples():
        number = signed_points if row.gene == outcome else "{:+z.2f}".format
        form, margin = "{} points ({} to {})" if row.gene == outcome else "{} ({} to {})", 1.96 * row.error
        rows.append(
            {
                "Experiment": _experiment(row.target, row.own_change),
                "Acts on": f"risk of {outcome} {posterior.study.within}".strip() if row.gene == outcome else row.gene,
                "Measured": form.format(*map(number, (row.measured, row.measured - margin, row.measured + margin))),
                "z": f"{row.z:+.1f}",
                "Model": form.format(*map(number, (row.predicted, row.lower, row.upper))),
                "Perhaps through": "" if pd.isna(row.through) else row.through,
            }
        )
    return pd.DataFrame(rows)


def measured_and_predicted(posterior: Posterior, changes: pd.DataFrame, most: int = 15) -> go.Figure:
    """For the first rows of `changes`, what was measured beside what the network expects."""
    shown, figure = changes.head(style.checked_most(most)), style.new_figure()
    labels = [
        f"{_experiment(style.shorten(row.target), row.own_change)}: {style.shorten(row.gene)}"
        for row in shown.itertuples()
    ]
    measured = shown["measured"].to_numpy()[:, None] + np.outer(shown["error"], [0, -1.96, 1.96])
    for values, name, shift, look in (
        (measured, "Measured", -0.17, (style.OUTCOME, "diamond")),
        (shown[["predicted", "lower", "upper"]].to_numpy(), "The model", 0.17, (style.PROBABILITY, "circle")),
    ):
        hovers = [f"{name}: " + "{:+.2f} ({:+.2f} to {:+.2f})".format(*numbers) for numbers in values]
        figure.add_traces(dots_on_lines(values, np.arange(len(shown)) + shift, labels, hovers, name, *look, unit=1))
    title = "Change in the second gene, in the units of the data"
    figure.update_layout(xaxis={"title": title, **style.ZERO_LINE}, yaxis=phrase_axis(labels))
    return style.finish(
        figure,
        "Measured change beside the model's",
        "Each row is a gene that an experiment turned down or up, and another gene. The diamond is how far the second "
        "moved against the controls, and the dot is what the network expects; lines are 95% intervals. Where they "
        "differ, trust the measurement: noise in the other samples can dilute the network's slope.",
        height=style.rows_height(len(shown), 30),
        notes=[f"Showing the {len(shown)} clearest of {len(changes):,} changes."] * (len(shown) < len(changes)),
        runs=[posterior],
    )

"""The forest plot."""

import numpy as np
import plotly.graph_objects as go

from dagprobit.analysis.replicate.result import Replication
from dagprobit.analysis.replicate.verdicts import CONTRADICTED, REPLICATES, UNDECIDED
from dagprobit.plots import style
from dagprobit.plots.dots import dots_on_lines
from dagprobit.plots.rows import phrase_axis
from dagprobit.posterior import Posterior

COLOURS = {REPLICATES: style.PROBABILITY, CONTRADICTED: style.RAISES, UNDECIDED: style.LOWERS}


def forest(posterior: Posterior, result: Replication, most: int = 20) -> go.Figure:
    """Each finding's effect in both cohorts, with its verdict."""
    claims = result.claims()
    shown = claims.head(style.checked_most(most))
    rows, figure = np.arange(len(shown)), style.new_figure()
    figure.add_scatter(
        x=[0, 0], y=[-0.5, len(shown) - 0.5], mode="lines", line=style.GUIDE, showlegend=False, hoverinfo="skip"
    )
    series = [("first", np.ones(len(shown), bool), "This run", style.NEUTRAL, "circle", -0.15)]
    for verdict, colour in COLOURS.items():
        series.append(("second", shown["verdict"] == verdict, f"Second cohort: {verdict}", colour, "square", 0.15))
    for cohort, chosen, name, colour, symbol, shift in series:
        if (chosen := np.asarray(chosen & shown[cohort].notna())).any():
            values = shown.loc[chosen, [cohort, f"{cohort}_lower", f"{cohort}_upper"]].to_numpy()
            labels = list(shown["name"][chosen])
            hovers = [
                f"<b>{style.escape(label)}</b><br>" + "{:+.2f} ({:+.2f} to {:+.2f})".format(*numbers)
                for label, numbers in zip(labels, values, strict=True)
            ]
            figure.add_traces(dots_on_lines(values, rows[chosen] + shift, labels, hovers, name, colour, symbol, unit=1))
    outcome = style.label(posterior.outcome.name)
    axis = f"Effect on {outcome} (probit slope per standard deviation; above 0 raises the risk)"
    figure.update_layout(
        xaxis={"title": axis if posterior.study.has_risk else f"Change with {outcome} (standard deviations)"},
        yaxis=phrase_axis([f"{style.shorten(row.name)}: {row.verdict}" for row in shown.itertuples()]),
    )
    return style.finish(
        figure,
        "Each finding in both cohorts",
        "Dots are estimates and lines their 95% intervals. A finding replicates if its second line lies clearly on "
        "the same side of 0 as its first. The first tends to look too large, since it was picked for standing out.",
        height=style.rows_height(len(shown), 36) + 30,
        notes=style.hidden_note(len(shown), len(claims), "that are likeliest"),
        runs=[posterior],
    )

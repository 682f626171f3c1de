"""The survival check in a sentence, a figure and a table."""

from functools import partial

import pandas as pd
import plotly.graph_objects as go

from dagprobit.analysis.blocks import Answer, Block, Data, Figure, Note, Table
from dagprobit.analysis.survival_check.compute import SurvivalCheck
from dagprobit.errors import listing
from dagprobit.plots import style
from dagprobit.plots.follow_up import band, set_time_axes, steps
from dagprobit.posterior import Posterior
from dagprobit.posterior.sentences import event_label

COLOURS = {"low risk": style.LOWERS, "high risk": style.RAISES}


def present(posterior: Posterior, result: SurvivalCheck) -> list[Block]:
    table = result.at_horizon
    texts = {
        "Samples": table.index,
        "Model": table["model"].map("{:.0%}".format),
        "Kaplan-Meier": table["observed"].map("{:.0%}".format),
        "95% interval": [f"{row.lower:.0%} to {row.upper:.0%}" for row in table.itertuples()],
    }
    return [
        Answer(_reading(posterior, table)),
        Figure("survival_check", partial(kaplan_meier_curves, posterior, result.curves)),
        Table(pd.DataFrame(texts), f"Risk {posterior.study.within}"),
        Note(
            "The samples are grouped by the risk that this run gives them, so the groups lie further apart than they "
            "would in new samples. The check of the model's fit predicts samples that it has not seen."
        ),
        Data("survival_check", result.curves),
    ]


def _reading(posterior: Posterior, table: pd.DataFrame) -> str:
    whole = table.loc["all"]
    sentence = (
        f"The model puts the risk of {event_label(posterior)} at {whole['model']:.0%}, and the Kaplan-Meier "
        f"estimate is {whole['observed']:.0%} (95% interval {whole['lower']:.0%} to {whole['upper']:.0%})."
    )
    if table["is_off"].any():
        groups = [
            "all samples together" if name == "all" else f"the samples of {name}"
            for name in table.index[table["is_off"]]
        ]
        return (
            f"{sentence} They disagree for {listing(groups)}: rely on the direction of effects more than on their size."
        )
    return f"{sentence} They agree within chance" + (" in every group of predicted risk." if len(table) > 1 else ".")


def kaplan_meier_curves(posterior: Posterior, curves: pd.DataFrame) -> go.Figure:
    """By group of predicted risk; of all samples if the model cannot tell them apart."""
    figure, groups = style.new_figure(), curves[curves["group"] != "all"]
    for name, curve in (curves if groups.empty else groups).groupby("group", sort=False):
        colour, time = COLOURS.get(str(name), style.PROBABILITY), curve["time"]
        figure.add_trace(band(time, 1 - curve["upper"], 1 - curve["lower"], colour))
        figure.add_trace(steps(time, 1 - curve["observed"], f"Kaplan-Meier, {name}", colour))
        model = {"color": colour, "width": 2, "dash": "dash"}
        x, y = [0, *time], [0, *(1 - curve["model"])]
        figure.add_scatter(x=x, y=y, mode="lines", line=model, showlegend=False, hoverinfo="skip")
    set_time_axes(figure, posterior)
    figure.add_scatter(x=[None], y=[None], mode="lines", line=style.GUIDE, name="The model")
    return style.finish(
        figure,
        "The model beside Kaplan-Meier",
        "The solid steps are the observed share of samples with the event, allowing for those that were lost, and the "
        "bands their 95% intervals. The dashed lines are the model's risks for the same samples, and should stay "
        "within the bands. The dotted line marks the horizon.",
        height=420,
        runs=[posterior],
    )

"""How well the model predicts, and what it leaves unexplained."""

import numpy as np
import plotly.graph_objects as go
from scipy.special import ndtri

from dagprobit.analysis.model_fit.compute import ModelFit
from dagprobit.analysis.model_fit.residuals import gene_residuals
from dagprobit.model.study.follow_up import event_rate
from dagprobit.plots import style
from dagprobit.posterior import Posterior

HEIGHT = 380
MOST_POINTS = 2000


def _with_diagonal(start: float, end: float, name: str) -> go.Figure:
    line = go.Scatter(x=[start, end], y=[start, end], mode="lines", line=style.GUIDE, name=name, hoverinfo="skip")
    return style.new_figure([line])


def calibration(posterior: Posterior, result: ModelFit) -> go.Figure:
    """The share of events against the predicted risk, in groups of held-out samples."""
    groups, rate = result.calibration(), event_rate(posterior.study)
    top = min(1.0, 1.1 * np.max([rate, *groups["upper"], *groups["predicted"]]))
    figure = _with_diagonal(0, top, "Perfect")
    base = style.GUIDE | {"color": style.OUTCOME, "dash": "dot"}
    figure.add_scatter(x=[0, top], y=[rate] * 2, mode="lines", line=base, name="Base rate", hoverinfo="skip")
    above, below = groups["upper"] - groups["observed"], groups["observed"] - groups["lower"]
    figure.add_scatter(
        x=groups["predicted"].to_numpy(float),
        y=groups["observed"].to_numpy(float),
        error_y={"array": above.tolist(), "arrayminus": below.tolist(), "width": 0, "color": style.PROBABILITY},
        mode="markers",
        marker={"color": style.PROBABILITY, "size": 9},
        name="Group of samples",
        hovertemplate="Predicted %{x:.0%}, observed %{y:.0%}<extra></extra>",
    )
    axis = {"tickformat": ".0%", "range": [-0.02 * top, 1.02 * top]}
    figure.update_layout(
        xaxis=axis | {"title": f"Predicted risk of {style.event(posterior)}"},
        yaxis=axis | {"title": "Share with the event"},
    )
    return style.finish(
        figure,
        "Do the predicted risks come true?",
        "Samples are grouped by the risk that a fit without them predicted. Groups near the dashed line had as many "
        "events as predicted; the bars are 95% intervals. Groups that all lie along the base rate mean that the "
        "prediction tells little.",
        height=HEIGHT,
        notes=result.stop_notes,
        runs=[posterior],
    )


def roc_curve(posterior: Posterior, result: ModelFit) -> go.Figure:
    """Of the held-out predictions."""
    curve, figure = result.roc_curve(), _with_diagonal(0, 1, "Guessing, AUC 0.50")
    figure.add_scatter(
        x=curve["false_positive_rate"].to_numpy(),
        y=curve["true_positive_rate"].to_numpy(),
        mode="lines",
        line={"color": style.PROBABILITY, "width": 2.5},
        name=f"The model, AUC {result.auc:.2f}",
        hovertemplate="Finds %{y:.0%} of events, and flags %{x:.0%} of controls<extra></extra>",
    )
    axis = {"tickformat": ".0%", "range": [-0.02, 1.02]}
    figure.update_layout(xaxis=axis | {"title": "Controls flagged wrongly"}, yaxis=axis | {"title": "Events found"})
    return style.finish(
        figure,
        "Can the genes tell events from controls?",
        "The ROC curve, for samples that the fit did not see. The further it bows above the dashed line, the better. "
        "The AUC is the chance that an event is given a higher risk than a control.",
        height=HEIGHT,
        notes=result.stop_notes,
        runs=[posterior],
    )


def _samples(x: np.ndarray, y: np.ndarray, names: np.ndarray) -> go.Scatter:
    """Of very many samples, an even selection by `y` and the extremes."""
    order = np.argsort(y)
    kept = np.unique(np.r_[order[:: -(-len(y) // MOST_POINTS)], order[:50], order[-50:]])
    return go.Scatter(
        x=x[kept],
        y=y[kept],
        mode="markers",
        marker={"color": style.translucent(style.LOWERS, 0.6), "size": 6},
        name="Sample",
        hovertext=[style.escape(name) for name in names[kept]],
        hoverinfo="text",
    )


def residual_quantiles(posterior: Posterior, gene: str) -> go.Figure:
    """A normal quantile plot of what the gene's parents leave unexplained."""
    residuals = gene_residuals(posterior, gene).sort_values()
    expected = ndtri((np.arange(len(residuals)) + 0.5) / len(residuals))
    figure = _with_diagonal(expected[0], expected[-1], "Normal scatter")
    figure.add_trace(_samples(expected, residuals.to_numpy(), residuals.index.to_numpy()))
    figure.update_layout(xaxis_title="Expected, in standard deviations", yaxis_title="Residual")
    return style.finish(
        figure,
        f"Scatter of {style.shorten(gene)}",
        "A residual is what other genes leave unexplained. Samples should follow the dashed line. A bow means skew, "
        "and lone points far from it are outliers.",
        height=HEIGHT,
        runs=[posterior],
    )


def residual_curve(posterior: Posterior, gene: str, against: str) -> go.Figure:
    """The gene's residuals against another gene's level, with the parabola that fits them."""
    rows = ~posterior.study.is_set[:, posterior.study.gene_index(gene)]
    residuals = gene_residuals(posterior, gene).to_numpy()
    levels = posterior.genes.iloc[rows, posterior.study.gene_index(against)].to_numpy()
    figure = style.new_figure([_samples(levels, residuals, posterior.genes.index[rows].to_numpy())])
    x, y = np.polynomial.Polynomial.fit(levels, residuals, min(2, len(set(levels)) - 1)).linspace()
    figure.add_scatter(x=x, y=y, mode="lines", line={"color": style.RAISES}, name="Best curve", hoverinfo="skip")
    figure.update_layout(xaxis_title=f"Level of {style.label(against)}", yaxis={"title": "Residual", **style.ZERO_LINE})
    return style.finish(
        figure,
        f"{style.shorten(gene)} against {style.shorten(against)}",
        f"Of the genes tried, the residuals of {gene} bend most with {against}. If straight lines suffice, the curve "
        "stays close to zero.",
        height=HEIGHT,
        runs=[posterior],
    )

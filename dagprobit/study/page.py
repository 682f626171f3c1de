"""The study as one HTML page that needs no network."""

from collections.abc import Iterator, Mapping

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from dagprobit import __version__
from dagprobit.plots.style import CONFIG, FONT, GRID, INK
from dagprobit.study import figures
from dagprobit.study.design import FLOOR

Tables = Mapping[str, pd.DataFrame]

STYLE = f"""
body {{ font: 15px/1.5 {FONT}; color: {INK}; background: white; max-width: 1100px; margin: 2em auto; padding: 0 1em }}
h2 {{ margin-top: 2em }} p {{ max-width: 50em }} .table {{ overflow-x: auto; margin: 1em 0 2em }}
table {{ border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }}
th, td {{ padding: 3px 12px; text-align: right; border-bottom: 1px solid {GRID} }}
"""
# A column's heading and its format.
COLUMNS = {
    "auc": ("AUC", ".2f"),
    "auc_published": ("published", ".2f"),
    "auc_ceiling": ("ceiling", ".2f"),
    "auc_skeleton": ("AUC of links", ".2f"),
    "parents_right_mean": ("parents right", ".1%"),
    "mae_median": ("median error", ".4f"),
    "floor_median": ("its floor", ".4f"),
    "mae_mean": ("mean error", ".4f"),
    "floor_mean": ("its floor", ".4f"),
    "coverage": ("95% coverage", ".1%"),
    "coverage_with_effect": ("for genes with an effect", ".1%"),
    "converged": ("converged", ".0%"),
    "cpu_seconds": ("CPU seconds a fit", ".2f"),
    "data_sets": ("data sets", "d"),
    "p_value": ("p of uniform ranks", ".3f"),
    "mean": ("mean difference", ".4f"),
    "max": ("largest difference", ".4f"),
}
ERRORS = ["mae_median", "floor_median", "mae_mean", "floor_mean"]


def render_page(tables: Tables, replicates: int) -> str:
    parts = [*_main(tables), *_other_truths(tables), *_calibration(tables), *_samplers(tables)]
    body = "\n".join(part if isinstance(part, str) else _plot(part, number) for number, part in enumerate(parts))
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>dagprobit simulation study</title><link rel="icon" href="data:,">
<style>{STYLE}</style><script>{get_plotlyjs()}</script></head><body>
<h1>Does the model recover a known truth?</h1>
<p>Made by dagprobit {__version__}. Random DAGs per scenario: {replicates:,}. Each has <i>q</i> nodes, the outcome among
them, and gives <i>n</i> samples. <b>auto</b> is the default sampler, <b>paper</b> is Castelletti and Consonni's
algorithm at their numbers of iterations, and <b>naive</b> takes every gene for a parent of the outcome and links no
two genes. The numbers are in the CSV files beside this page.</p>
{body}
</body></html>
"""


def _plot(figure: go.Figure, number: int) -> str:
    size = {"default_height": f"{figure.layout.height}px"}
    return figure.to_html(full_html=False, include_plotlyjs=False, config=CONFIG, div_id=f"figure-{number}", **size)


def _section(title: str, text: str) -> str:
    return f"<h2>{title}</h2>\n<p>{text}</p>"


def _table(table: pd.DataFrame, columns: list[str]) -> str:
    labels = [name for name in ("truth", "q", "n", "quantity", "method") if name in table]
    shown = table[labels].replace({"truth": figures.TRUTHS})
    for name in columns:
        shown[name] = ["–" if pd.isna(value) else format(value, COLUMNS[name][1]) for value in table[name]]
    shown.columns = [*labels, *(COLUMNS[name][0] for name in columns)]
    return f'<div class="table">{shown.to_html(index=False, border=0)}</div>'


def _of(table: pd.DataFrame, experiment: str) -> pd.DataFrame:
    return table[table["experiment"] == experiment]


def _error_boxes(tables: Tables, experiment: str) -> go.Figure:
    return figures.boxes(_of(tables["effect_errors"], experiment), "mae", "error of the risk", log=True)


def _main(tables: Tables) -> Iterator[str | go.Figure]:
    if "summary" not in tables:
        return
    yield _section(
        "The network",
        "Each line is the ROC curve of the directed edges, averaged over the DAGs at each threshold, inside its 5–95% "
        "band. The AUC is the area under it, in percent. Data cannot tell Markov-equivalent directions apart, so the "
        "<i>ceiling</i> is the AUC that endless data would give; the <i>AUC of links</i> ignores direction.",
    )
    yield figures.roc_curves(_of(tables["roc"], "main"))
    yield _table(tables["summary"], ["auc", "auc_published", "auc_ceiling", "auc_skeleton", "converged", "cpu_seconds"])
    yield _section(
        "The outcome's parents",
        "The share of genes that a cut at probability 0.5 rightly calls a parent of the outcome, or rightly not. "
        "Boxes hold the middle half of the DAGs, and whiskers 90%.",
    )
    fits = _of(tables["replicates"], "main")
    yield figures.boxes(fits[fits["method"] != FLOOR], "parents_right", "share classified rightly")
    yield _section(
        "Causal effects",
        "A gene's error is the mean distance between the estimated and the true risk when it is set to each of its "
        "observed levels. The <i>floor</i> is the error of a posterior that is told the true DAG. Coverage is how "
        "often the 95% band holds the true risk, at each gene's 10th, 50th and 90th percentile.",
    )
    yield _error_boxes(tables, "main")
    yield _table(tables["summary"], [*ERRORS, "coverage", "coverage_with_effect", "parents_right_mean"])


def _other_truths(tables: Tables) -> Iterator[str | go.Figure]:
    for name, title, text in (
        ("small_n", "Few samples", "The same measures where there are no more samples than nodes."),
        (
            "harder",
            "Harder truths",
            "Coefficients of 0.2 to 0.5 in place of 1 to 2; noise from Student's t with 3 degrees of freedom; and an "
            "unmeasured gene that drives the outcome and three others. The last two break the model's assumptions, for "
            "the floor too: it is told only the DAG of the measured genes.",
        ),
    ):
        if name in tables:
            yield _section(title, text)
            yield _error_boxes(tables, name)
            yield _table(tables[name], ["auc", "parents_right_mean", *ERRORS, "coverage", "converged"])


def _calibration(tables: Tables) -> Iterator[str | go.Figure]:
    if "calibration" in tables:
        yield _section(
            "Do edges of probability 0.8 occur 80% of the time?",
            "On the diagonal they do. With data from the prior, a correct sampler must lie on it. Elsewhere a gap also "
            "shows how the prior differs from the simulated truth. The 95% bars take edges as independent.",
        )
        yield figures.reliability(tables["calibration"])
    if "prior_ranks" in tables:
        yield _section(
            "Simulation-based calibration",
            "When truth and data come from the prior, the truth's rank among a correct sampler's draws is uniform. "
            "A line is the share of ranks below a value, less that value. One line in 20 leaves the shade by chance.",
        )
        yield figures.rank_curves(tables["prior_ranks"])
        yield _table(tables["prior_check"], ["data_sets", "coverage", "p_value"])


def _samplers(tables: Tables) -> Iterator[str | go.Figure]:
    if "agreement" in tables:
        yield _section(
            "One run against another",
            "The estimated risks of two independent runs on the same data, the second twice as long. A point is one "
            "gene at one level.",
        )
        yield figures.run_against_run(pairs := tables["agreement"])
        gaps = (pairs["first"] - pairs["second"]).abs().groupby([pairs["q"], pairs["method"]])
        yield _table(gaps.agg(["mean", "max"]).reset_index(), ["mean", "max"])
    if "timing" in tables:
        yield _section(
            "Time per iteration",
            "For one chain, with the run's set-up spread over its iterations. An iteration of <b>paper</b> tries one "
            "edge, and a sweep of <b>auto</b> revisits the whole graph, so the lines show growth, not which is faster.",
        )
        yield figures.time_per_iteration(tables["timing"])

"""What the experiments add: the measured changes beside the model's, and their evidence on an arrow's direction."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from dagprobit.errors import InputError, named
from dagprobit.model.algebra import packed
from dagprobit.model.effects import downstream_changes
from dagprobit.model.measured import measured_changes
from dagprobit.model.priors import Prior
from dagprobit.model.rules import Rules
from dagprobit.model.scores import family_score, gene_model
from dagprobit.model.study import Study
from dagprobit.model.study.follow_up import pseudo_events
from dagprobit.posterior.words import points

if TYPE_CHECKING:
    from dagprobit.posterior.result import Posterior

MOST_DRAWS = 2048
FEWEST_FOR_RISK = 10  # samples of a target; with fewer, a share of events has no usable standard error
SHORTFALL_Z = 2.5


def measured(study: Study) -> pd.DataFrame:
    """`measured_changes`, with the outcome as one more gene where it has a risk."""
    if not study.has_risk:
        return measured_changes(study)
    events = study.outcome if study.time is None else pseudo_events(study.time, study.outcome, study.horizon or 0)
    exact = study.select(study.genes.columns)  # whose targets cannot be taken for the outcome's name
    table = measured_changes(replace(exact, genes=study.genes.assign(**{study.names[-1]: np.asarray(events, float)})))
    return table[(table["gene"] != study.names[-1]) | (table["samples"] >= FEWEST_FOR_RISK)].reset_index(drop=True)


def experiments(posterior: "Posterior", measurements: pd.DataFrame, tails: tuple[float, float]) -> pd.DataFrame:
    """The table of `Posterior.experiments`."""
    study, draws = posterior.study, posterior.draws.spaced(MOST_DRAWS)
    if study.targets is None:
        raise InputError(f"No experiment set a gene in this run. Say which were set in {named('targets')}.")
    table, predictions = measurements.rename(columns={"change": "measured"}), np.empty((len(measurements), 3))
    for name, rows in table.groupby("target", sort=False):
        target = study.gene_index(str(name))
        moved = rows["own_change"].iloc[0] / study.scale[target]
        changes = downstream_changes(draws, np.array([target]), np.array([moved])) * study.node_scale
        if study.has_risk and (rows["gene"] == study.names[-1]).any():
            own, line = study.levels[:, target], posterior.risk_line([target], most_draws=MOST_DRAWS)
            usual = np.quantile(own[~study.is_set[:, target]], (np.arange(8) + 0.5) / 8)
            reached = usual.mean() + moved + np.quantile(own[study.is_set[:, target]], (np.arange(8) + 0.5) / 8)
            reached -= own[study.is_set[:, target]].mean()
            changes[:, -1] = (line.risk(reached[:, None]) - line.risk(usual[:, None])).mean(axis=0)
        wanted = changes[:, pd.Index(study.names).get_indexer(rows["gene"])]
        predictions[rows.index] = np.column_stack([wanted.mean(axis=0), *np.quantile(wanted, tails, axis=0)])
    table[["predicted", "lower", "upper"]] = predictions
    first = ["target", "gene", "samples", "own_change", "measured", "error", "z", "predicted", "lower", "upper"]
    return table[[*first, "through", "z_direct"]]


def refuted(posterior: "Posterior") -> dict[str, str]:
    """The genes whose experiment gave clearly less than half of the model's change in risk, each with a clause on it.

    The outcome's equation pools set and untouched samples, so a marker keeps much of its slope beside a few knockouts.
    """
    study, found = posterior.study, {}
    if study.targets is None or not study.has_risk:
        return {}
    of_risk = posterior.measurements[posterior.measurements["gene"] == study.names[-1]].reset_index(drop=True)
    for row in experiments(posterior, of_risk, (0.025, 0.975)).itertuples():
        along, spread = row.measured * np.sign(row.predicted), np.hypot(row.error, (row.upper - row.lower) / 3.92)
        is_short = along < min(abs(row.predicted) / 2, abs(row.predicted) - SHORTFALL_Z * spread)
        if is_short and along < SHORTFALL_Z * row.error:  # a clear change in the same direction bears the gene out
            found[row.target] = (
                f"setting it changed the risk by {points(row.measured)} percentage points, where the model expects "
                f"{points(row.predicted)}"
            )
    return found


def direction_evidence(study: Study, prior: Prior, parent: int, child: int, others: list[int]) -> float:
    """The log Bayes factor of parent → child against the reverse, when both have the further parents `others`.

    Observations alone give both directions the same score, so all of it comes from the experiments.
    """
    nodes, k, levels = [*others, parent, child], len(others), study.graph_levels
    is_set = np.zeros((len(levels), k + 2), bool)
    is_set[:, k:] = study.is_set[:, [parent, child]]
    if np.array_equal(is_set[:, k], is_set[:, k + 1]):
        return 0.0
    no_edges = np.zeros((len(study.names),) * 2, bool)
    model = gene_model(levels[:, nodes], prior, Rules(no_edges, no_edges), study.design.to_numpy(), is_set)

    def score(*last: int) -> float:
        return family_score(model, np.array([*range(k), *last]), k + len(last) - 1, packed(k + 2))

    return float(score(k) + score(k, k + 1) - score(k + 1) - score(k + 1, k))

"""An outcome that came first: which genes respond to it, directly or through others, and by how much."""

import numpy as np
import pandas as pd

from dagprobit.model.adjustment import regress
from dagprobit.model.draws import Draws
from dagprobit.model.effects import outcome_responses
from dagprobit.model.study import Study

CLEAR = 0.75  # the probability that a route needs in order to be named
NO_FINDING = "no finding"


def responses(study: Study, draws: Draws, p_direct: np.ndarray, tails: tuple[float, float]) -> pd.DataFrame:
    """The table of `Posterior.responses`."""
    genes, per_event = len(p_direct), study.scale / study.node_scale[-1]
    changes, direct = outcome_responses(draws) * per_event, draws.parent == genes
    direct_change = np.bincount(draws.child[direct], draws.weight[direct], genes) / draws.size * per_event
    p_none = (changes == 0).mean(axis=0)
    p_indirect = np.clip(1 - p_none - np.bincount(draws.child[direct], minlength=genes) / draws.size, 0, 1)
    lower, upper = np.quantile(changes, tails, axis=0)
    is_clear = [p_direct >= CLEAR, p_indirect >= CLEAR, p_none >= CLEAR]
    columns = {
        "change": changes.mean(axis=0),
        "lower": lower,
        "upper": upper,
        "direct_change": direct_change,
        "observed_change": _observed_changes(study),
        "p_raises": (changes > 0).mean(axis=0),
        "p_lowers": (changes < 0).mean(axis=0),
        "p_none": p_none,
        "p_direct": p_direct,
        "p_indirect": p_indirect,
        "route": np.select(is_clear, ["direct", "through others", "none"], "undecided"),
    }
    table = pd.DataFrame(columns, index=study.genes.columns.rename("gene"))
    return table.iloc[np.argsort(-np.abs(table["change"].to_numpy()) / study.genes.std().to_numpy(), kind="stable")]


def _observed_changes(study: Study) -> np.ndarray:
    """Events less controls, given the covariates, in the samples in which no experiment set the gene."""
    design, levels = np.column_stack([study.outcome, study.design]), study.genes.to_numpy()
    changes = regress(levels, design)[0][1]
    for gene in np.flatnonzero(study.is_set.any(axis=0)):
        rows = ~study.is_set[:, gene]
        changes[gene] = regress(levels[rows, gene, None], design[rows])[0][1, 0]
    return changes

"""What each gene of the matrix may be called."""

import numpy as np
import pandas as pd

from dagprobit.discovery.association import FALSE_DISCOVERIES
from dagprobit.discovery.consequences import Consequences
from dagprobit.discovery.search import Search
from dagprobit.discovery.task import Task
from dagprobit.model.study import Study
from dagprobit.sampling.convergence import is_judgeable

ROLES = {
    "driver": "Acts on the outcome with a probability of at least 90%, has no rival, and passed every check.",
    "candidate": "One of a set of likely drivers, or likelier than not but short of a driver.",
    "possible consequence": "Goes with the outcome, which seems to change expression. It may follow and not lead.",
    "assumed": "A rule required its link to the outcome.",
    "responds": "Differs with an outcome that came first, at a false discovery rate of 5%.",
    "marker": "Goes with the outcome at a false discovery rate of 5%, but is unlikely to drive it.",
    "none": "No finding.",
}
DRIVER, CANDIDATE = 0.9, 0.5
EVERY_CHAIN = 0.75  # what each chain must give a driver, so that a search that is stuck names none


def gene_table(
    whole: Study,
    task: Task,
    search: Search | None,
    q_values: np.ndarray,
    consequences: Consequences,
    doubted: set[str],
) -> pd.DataFrame:
    """The table of `Discovery.drivers`, in the matrix's order and without the association."""
    count, differs = len(q_values), q_values <= FALSE_DISCOVERIES
    probability, error, coefficient, number = np.zeros(count), np.zeros(count), *np.full((2, count), np.nan)
    role = np.where(differs, "marker" if search else "responds", "none").astype(object)
    if search is not None:
        history, draws, has_rival = search.history, search.history.draws, np.zeros(count, bool)
        probability, error = history.probabilities, history.errors
        sums, times = (np.bincount(draws.parent, weights, count) for weights in (draws.weight, None))
        coefficient = sums / np.where(times, times, np.nan)
        for place, each in enumerate(search.sets, 1):
            number[each.genes], has_rival[each.genes] = place, len(each.genes) > 1
        is_likely = (probability >= CANDIDATE) | has_rival
        role[is_likely] = "possible consequence" if consequences.found else "candidate"
        role[consequences.genes] = "possible consequence"
        if is_judgeable(history) and not consequences.found:
            is_agreed = history.chain_probabilities().min(axis=0) >= EVERY_CHAIN
            role[(probability >= DRIVER) & is_agreed & ~has_rival & ~whole.genes.columns.isin(doubted)] = "driver"
        role[task.parents_by_rule(whole, "required")] = "assumed"
    columns = {"probability": probability, "set": pd.array(number, "Int64"), "role": role, "coefficient": coefficient}
    return pd.DataFrame(columns | {"q_value": q_values, "error": error}, whole.genes.columns.rename("gene"))

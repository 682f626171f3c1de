"""Why a gene that the model credits with an effect may still not be called a driver."""

import networkx as nx
import pandas as pd

from dagprobit.posterior import Posterior
from dagprobit.posterior.claims import LIKELY, find_doubts

SURE = 0.9


def reservations(posterior: Posterior, acting: pd.DataFrame) -> dict[str, tuple[str, str]]:
    """For those of these rows of `gene_roles` that must be held back: the most that their role can be, and why."""
    found, outcome = find_doubts(posterior), posterior.outcome.name
    if found.consequences:
        reason = f"{outcome} seems to change expression, so the gene may be a consequence"
        return dict.fromkeys(acting.index, ("undecided", reason))
    direct, held = _direct_drivers(posterior, acting), {}
    tested = _upstream_by_tested_arrows(posterior, direct)
    for gene, p_direct in acting["p_direct"].items():
        if gene in found.fade or (found.fade and not found.survive):
            held[gene] = "undecided", "that effect does not survive adjustment for the broad programmes of the file"
        elif found.left_out:
            held[gene] = "possible driver", "it may stand in for a gene that the run left out"
        elif gene not in direct and gene not in tested:
            arrows = "that rests on arrows between genes that were learned from observation, and no experiment tested"
            own = f"the probability that it acts directly is only {p_direct:.0%}"
            own = own if p_direct < SURE else "the search of the whole matrix does not stand behind it"
            held[gene] = "possible driver", own if p_direct > LIKELY else arrows
    return held


def _direct_drivers(posterior: Posterior, acting: pd.DataFrame) -> set[str]:
    if search := getattr(posterior, "drivers", None):
        return set(search().query("role == 'driver'").index)
    return set(acting.index[acting["p_direct"] >= SURE])


def _upstream_by_tested_arrows(posterior: Posterior, drivers: set[str]) -> set[str]:
    """The genes from which sure arrows, each decided by an experiment or given as known, lead to one of the drivers."""
    arrows = posterior.arrows(SURE)
    graph = nx.from_pandas_edgelist(
        arrows[~arrows["decided_by"].isin(["observation", "open"])], "parent", "child", create_using=nx.DiGraph
    )
    return {gene for driver in drivers if driver in graph for gene in nx.ancestors(graph, driver)}

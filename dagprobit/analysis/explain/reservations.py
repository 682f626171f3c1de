"""Why a gene that the model credits with an effect may still not be called a driver."""

from typing import TYPE_CHECKING

import networkx as nx
import pandas as pd

from dagprobit.posterior import Posterior
from dagprobit.posterior.claims import LIKELY, find_doubts

if TYPE_CHECKING:
    from dagprobit.discovery.result import Discovery

SURE = 0.9
LEARNED = "that rests on arrows between genes that were learned from observation, and no experiment tested"


def reservations(posterior: Posterior, acting: pd.DataFrame) -> dict[str, tuple[str, str]]:
    """For those of these rows of `gene_roles` that must be held back: the most that their role can be, and why."""
    found, outcome = find_doubts(posterior), posterior.outcome.name
    if found.consequences:
        reason = f"{outcome} seems to change expression, so the gene may be a consequence"
        return dict.fromkeys(acting.index, ("undecided", reason))
    direct, held = set(acting.index[acting["p_direct"] >= SURE]).difference(posterior.refuted), {}
    tested = _upstream_by_tested_arrows(posterior, direct)
    for gene, p_direct in acting["p_direct"].items():
        if gene in posterior.refuted:
            held[gene] = "undecided", posterior.refuted[gene]
        elif gene in found.fade or (found.fade and not found.survive):
            held[gene] = "undecided", "that effect does not survive adjustment for the broad programmes of the file"
        elif found.left_out:
            held[gene] = "possible driver", "it may stand in for a gene that the run left out"
        elif gene not in direct and gene not in tested:
            own = f"the probability that it acts directly is only {p_direct:.0%}"
            held[gene] = "possible driver", own if p_direct > LIKELY else LEARNED
    return held


def roles_in_a_search(found: "Discovery", roles: pd.Series) -> dict[str, tuple[str, str]]:
    """For the genes whose role in the network must give way to the search's: the role, and why it is no more."""
    searched, changed = found.drivers()["role"], {}
    tested = _upstream_by_tested_arrows(found, set(searched.index[searched == "driver"]))
    for gene, role in roles.items():
        own, acts = searched[gene], role in ("driver", "possible driver")
        if own == "assumed":
            continue
        if gene in found.refuted:
            changed[gene] = "undecided", found.refuted[gene]
        elif own == "driver" or (acts and gene in tested):
            continue
        elif own == "candidate":
            changed[gene] = "possible driver", found.reservation(gene)
        elif own == "possible consequence" or (acts and found.consequences.found):
            changed[gene] = "undecided", found.reservation(gene)
        elif acts:
            changed[gene] = "undecided", LEARNED
    return changed


def _upstream_by_tested_arrows(posterior: Posterior, drivers: set[str]) -> set[str]:
    """The genes from which sure arrows, each decided by an experiment or given as known, lead to one of the drivers."""
    arrows = posterior.arrows(SURE)
    graph = nx.from_pandas_edgelist(
        arrows[~arrows["decided_by"].isin(["observation", "open"])], "parent", "child", create_using=nx.DiGraph
    )
    return {gene for driver in drivers if driver in graph for gene in nx.ancestors(graph, driver)}

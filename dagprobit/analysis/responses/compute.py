"""The posterior's responses, with the genes that each passes through."""

import numpy as np
import pandas as pd

from dagprobit.posterior import Posterior
from dagprobit.posterior.responses import NO_FINDING

LIKELY = 0.5


def compute(posterior: Posterior) -> pd.DataFrame:
    """`Posterior.responses`, and `through`: the likely parents of the gene that themselves respond."""
    table, edges = posterior.responses(), posterior.edge_probabilities()
    is_found = (table["route"] != NO_FINDING).to_numpy()
    responding = table.index[is_found & (table["p_none"] < LIKELY)]
    parents = (edges.loc[responding, table.index].to_numpy() > LIKELY) & is_found
    return table.assign(through=[", ".join(responding[np.flatnonzero(column)]) for column in parents.T])

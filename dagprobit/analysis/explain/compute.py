"""The role of every gene, or how the genes asked for act."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import pandas as pd

from dagprobit.analysis.explain.roles import Explanation, explain, gene_roles
from dagprobit.posterior import Posterior

_ROLES: WeakKeyDictionary[Posterior, pd.DataFrame] = WeakKeyDictionary()  # a page asks about one gene after another


def compute(posterior: Posterior, genes: Sequence[str], paths: int) -> pd.DataFrame | list[Explanation]:
    if posterior not in _ROLES:
        _ROLES[posterior] = gene_roles(posterior)
    roles = _ROLES[posterior]
    return [explain(posterior, gene, paths=paths, roles=roles) for gene in genes] or roles.copy()

"""Which genes drive a yes/no outcome, through which network, and by how much."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dagprobit import aliases
from dagprobit.errors import InputError

if TYPE_CHECKING:
    from dagprobit.analysis import (
        explain,
        gene_roles,
        model_fit,
        parse_rules,
        rank_pairs,
        rank_targets,
        read_rules,
        sensitivity,
        what_if,
    )
    from dagprobit.data import Dataset, read
    from dagprobit.fitting import fit, resume
    from dagprobit.posterior import Posterior, load

aliases.install()

__version__ = "0.1.0"
__all__ = [
    "Dataset",
    "InputError",
    "Posterior",
    "explain",
    "fit",
    "gene_roles",
    "load",
    "model_fit",
    "parse_rules",
    "rank_pairs",
    "rank_targets",
    "read",
    "read_rules",
    "resume",
    "sensitivity",
    "what_if",
]

# Imported on first use, so that `import dagprobit` and `dagprobit --help` wait for neither pandas nor numba.
_HOMES = {
    "Dataset": "data",
    "read": "data",
    "fit": "fitting",
    "resume": "fitting",
    "Posterior": "posterior",
    "load": "posterior",
    "explain": "analysis",
    "gene_roles": "analysis",
    "model_fit": "analysis",
    "parse_rules": "analysis",
    "rank_pairs": "analysis",
    "rank_targets": "analysis",
    "read_rules": "analysis",
    "sensitivity": "analysis",
    "what_if": "analysis",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'dagprobit' has no attribute '{name}'")
    return getattr(import_module(f"dagprobit.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__

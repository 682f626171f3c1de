"""Which genes drive a yes/no outcome, through which network, and by how much."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dagprobit.errors import InputError

if TYPE_CHECKING:
    from dagprobit.data import Dataset, read
    from dagprobit.fitting import fit, resume
    from dagprobit.posterior import Posterior, load

__version__ = "0.1.0"
__all__ = ["Dataset", "InputError", "Posterior", "fit", "load", "read", "resume"]

# Imported on first use, so that `import dagprobit` and `dagprobit --help` wait for neither pandas nor numba.
_HOMES = {
    "Dataset": "data",
    "read": "data",
    "fit": "fitting",
    "resume": "fitting",
    "Posterior": "posterior",
    "load": "posterior",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'dagprobit' has no attribute '{name}'")
    return getattr(import_module(f"dagprobit.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__

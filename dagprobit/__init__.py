"""Which genes drive an outcome, through which network, and by how much."""

import lazy_loader

from dagprobit import aliases

__version__ = "0.1.0"

aliases.install()

# The public names are in __init__.pyi. `import dagprobit` and `dagprobit --help` wait for neither pandas nor numba.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

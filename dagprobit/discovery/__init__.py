"""The search for the outcome's parents among all genes, and the network round them. See docs/discovery.md."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

"""Known biology, from typed text or a file to the arguments of `fit`."""

from dagprobit.known_biology.biology import KnownBiology
from dagprobit.known_biology.edge_list import read_rules
from dagprobit.known_biology.typed import parse_rules

__all__ = ["KnownBiology", "parse_rules", "read_rules"]

"""Known biology, from typed text or a file to the arguments of `fit`."""

from dagprobit.analysis.known.biology import KnownBiology
from dagprobit.analysis.known.edge_list import read_rules
from dagprobit.analysis.known.typed import parse_rules

__all__ = ["KnownBiology", "parse_rules", "read_rules"]

"""Genes under their many names.

A gene's *name* is what the data call it, and is its key in Python and in tables. Its *label* is the symbol that pages,
figures and reports show where the name is an id. `match_genes` and `find_gene` lead from what a user types to names.
"""

from dagprobit.symbols.labels import Labels, labels_for, labels_of, relabel, shown_names
from dagprobit.symbols.matching import GeneMatch, find_gene, match_genes, split_gene_list

__all__ = [
    "GeneMatch",
    "Labels",
    "find_gene",
    "labels_for",
    "labels_of",
    "match_genes",
    "relabel",
    "shown_names",
    "split_gene_list",
]

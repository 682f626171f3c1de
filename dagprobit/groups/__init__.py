"""One network for several groups of samples, in which each equation is shared or has coefficients of each group's own.

docs/groups.md has the model. As in a plain fit, the genes' graph and the outcome's equation are sampled apart.
"""

from dagprobit.groups.comparing import compare_groups
from dagprobit.groups.result import GroupComparison

__all__ = ["GroupComparison", "compare_groups"]

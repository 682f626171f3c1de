"""Figures of the results of `dagprobit.analysis`. Each takes the posterior first, to mark one that did not converge.

what_if_risks(posterior, result), what_if_change(posterior, result)     of `what_if`
best_targets(posterior, targets), best_pairs(posterior, pairs)          of `rank_targets` and `rank_pairs`
seeing_and_doing(posterior, roles), gene_action(posterior, explanation) of `gene_roles` and `explain`
firmness(posterior, result, about="outcome" or "genes")                 of `sensitivity`
calibration(posterior, result), roc_curve(posterior, result)            of `model_fit`
residual_quantiles(posterior, gene), residual_curve(posterior, gene, against)
"""

from dagprobit.plots.beyond.interventions import best_pairs, best_targets, what_if_change, what_if_risks
from dagprobit.plots.beyond.mechanisms import gene_action, seeing_and_doing
from dagprobit.plots.beyond.trust import calibration, firmness, residual_curve, residual_quantiles, roc_curve

__all__ = [
    "best_pairs",
    "best_targets",
    "calibration",
    "firmness",
    "gene_action",
    "residual_curve",
    "residual_quantiles",
    "roc_curve",
    "seeing_and_doing",
    "what_if_change",
    "what_if_risks",
]

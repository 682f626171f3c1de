"""Questions beyond the fit itself, answered in tables and in plain sentences.

    rules = parse_rules("require A -> B", [*genes, outcome.name])   # or read_rules(file, ...)
    posterior = fit(genes, outcome, **rules.keywords())
    what_if(posterior, percentiles={"A": 10}), rank_targets(posterior), rank_pairs(posterior)
    explain(posterior, "A"), gene_roles(posterior)
    sensitivity(posterior), model_fit(posterior)                    # these refit, and have to_json and from_json

Sentences hold the user's names as they are. Whatever shows them as HTML or Markdown must escape them.
"""

from dagprobit.analysis.checks import ModelFit, model_fit
from dagprobit.analysis.checks.residuals import gene_residuals
from dagprobit.analysis.intervention import WhatIf, what_if
from dagprobit.analysis.known import KnownBiology, parse_rules, read_rules
from dagprobit.analysis.mechanism import ROLES, Explanation, explain, gene_roles, roles_reading
from dagprobit.analysis.paths import likeliest_paths
from dagprobit.analysis.robustness import Sensitivity, sensitivity
from dagprobit.analysis.targets import rank_pairs, rank_targets, targets_reading

__all__ = [
    "ROLES",
    "Explanation",
    "KnownBiology",
    "ModelFit",
    "Sensitivity",
    "WhatIf",
    "explain",
    "gene_residuals",
    "gene_roles",
    "likeliest_paths",
    "model_fit",
    "parse_rules",
    "rank_pairs",
    "rank_targets",
    "read_rules",
    "roles_reading",
    "sensitivity",
    "targets_reading",
    "what_if",
]

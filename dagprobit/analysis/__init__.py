"""Questions beyond the fit itself. Each analysis is a folder here: see `declaration`, and CONTRIBUTING.md.

    what_if(posterior, percentiles={"A": 10}), rank_targets(posterior), rank_pairs(posterior)
    explain(posterior, "A"), gene_roles(posterior)
    measurements(posterior, "A"), measurements(posterior, "A", to="B")
    sensitivity(posterior), model_fit(posterior)         # these refit, and have to_json and from_json
    find("sensitivity").answer(posterior, resamples=5)   # any analysis, with its sentences, tables and figures

Importing this package loads only the declarations, so that `dagprobit --help` is quick.
"""

from importlib import import_module
from pkgutil import iter_modules
from typing import TYPE_CHECKING, Any

from dagprobit.analysis.declaration import Analysis
from dagprobit.errors import InputError, listing, with_near_miss

if TYPE_CHECKING:
    from dagprobit.analysis.explain.paths import likeliest_paths
    from dagprobit.analysis.explain.roles import ROLES, Explanation, explain, gene_roles, roles_reading
    from dagprobit.analysis.model_fit.compute import ModelFit, model_fit
    from dagprobit.analysis.model_fit.residuals import gene_residuals
    from dagprobit.analysis.next_experiment.compute import next_experiment
    from dagprobit.analysis.replicate.compute import replicate
    from dagprobit.analysis.sensitivity.compute import Sensitivity, sensitivity
    from dagprobit.analysis.what_if.intervention import WhatIf, what_if
    from dagprobit.analysis.what_if.ranking import rank_pairs, rank_targets, targets_reading

_HOMES = {
    "explain.paths": ["likeliest_paths"],
    "explain.roles": ["ROLES", "Explanation", "explain", "gene_roles", "roles_reading"],
    "model_fit.compute": ["ModelFit"],
    "model_fit.residuals": ["gene_residuals"],
    "sensitivity.compute": ["Sensitivity"],
    "what_if.intervention": ["WhatIf", "what_if"],
    "what_if.ranking": ["rank_pairs", "rank_targets", "targets_reading"],
}
__all__ = [
    "ANALYSES",
    "ROLES",
    "Analysis",
    "Explanation",
    "ModelFit",
    "Sensitivity",
    "WhatIf",
    "explain",
    "find",
    "gene_residuals",
    "gene_roles",
    "likeliest_paths",
    "model_fit",
    "next_experiment",
    "rank_pairs",
    "rank_targets",
    "replicate",
    "roles_reading",
    "sensitivity",
    "targets_reading",
    "what_if",
]


def _declared() -> dict[str, Analysis]:
    found = [import_module(f"{__name__}.{folder.name}").ANALYSIS for folder in iter_modules(__path__) if folder.ispkg]
    for analysis in found:
        del globals()[analysis.name]  # here the name stands for the analysis's function, not for its folder
    return {analysis.name: analysis for analysis in sorted(found, key=lambda each: (each.order, each.name))}


ANALYSES = _declared()


def find(name: str) -> Analysis:
    if name not in ANALYSES:
        raise InputError(
            f"There is no analysis {with_near_miss(name, ANALYSES)}. Choose from: {listing(ANALYSES, 20)}."
        )
    return ANALYSES[name]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{home}"), name)
    if name in ANALYSES:
        module = import_module(f"{__name__}.{name}.compute")
        return getattr(module, name, module.compute)
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")

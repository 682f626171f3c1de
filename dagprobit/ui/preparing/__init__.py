"""The Data page's second half: the arguments of `Dataset.prepare_study` as a form, and a look at the result."""

from dagprobit.ui.preparing.genes import genes_section
from dagprobit.ui.preparing.outcome import outcome_section
from dagprobit.ui.preparing.prepared import Prepared, prepare
from dagprobit.ui.preparing.reviewing import flags, review, warnings
from dagprobit.ui.preparing.samples import covariates_section, samples_section, targets_section

__all__ = [
    "Prepared",
    "covariates_section",
    "flags",
    "genes_section",
    "outcome_section",
    "prepare",
    "review",
    "samples_section",
    "targets_section",
    "warnings",
]

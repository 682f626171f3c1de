"""The study: genes, outcome, and all else that is known per sample."""

from dagprobit.model.study.core import STUDY_KEYWORDS, Study, check_sampler, checked_study

__all__ = ["STUDY_KEYWORDS", "Study", "check_sampler", "checked_study"]

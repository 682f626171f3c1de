"""The dashboard's side of `dagprobit.analysis`: a section for each analysis, made from its declaration."""

from dagprobit.ui.analyses.blocks import show
from dagprobit.ui.analyses.panels import answer, extras, questions, sections

__all__ = ["answer", "extras", "questions", "sections", "show"]

"""The model's risk over time beside Kaplan and Meier's estimate, which assumes no model."""

from typing import Any

from dagprobit.analysis.declaration import Analysis


def _needs_follow_up(posterior: Any) -> str:
    return "This run has no follow-up times." if posterior.study.time is None else ""


ANALYSIS = Analysis(
    "survival_check",
    title="Survival check",
    question="Survival check: does the model follow the Kaplan-Meier curves?",
    help="With follow-up: hold the model's risk over time against Kaplan-Meier curves.",
    page="Checks",
    refusal=_needs_follow_up,
    order=25,
)

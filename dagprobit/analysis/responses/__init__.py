"""For an outcome that came first: which genes respond directly, which through others, and by how much."""

from typing import Any

from dagprobit.analysis.declaration import Analysis


def _needs_cause(posterior: Any) -> str:
    if not posterior.study.has_risk:
        return ""
    return f"In this run the genes act on {posterior.outcome.name}, and none responds to it. See their effects."


ANALYSIS = Analysis(
    "responses",
    title="Responses",
    question="Which genes respond, and by how much?",
    help="For an outcome that came first: show which genes respond directly or through others, and by how much.",
    page="Effects",
    refusal=_needs_cause,
    order=5,
)

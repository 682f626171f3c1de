"""What a search of the whole matrix found: its drivers, or what there is to say when no gene stands out."""

from typing import Any

from dagprobit.analysis.declaration import Analysis
from dagprobit.analysis.options import Option


def _needs_search(posterior: Any) -> str:
    if posterior.is_search:
        return ""
    return "This run fitted the genes that it was given, and made no search of a whole matrix. See their effects."


ANALYSIS = Analysis(
    "drivers",
    title="All genes",
    question="Which genes drive the outcome?",
    help="For a search: list the drivers, the sets, the markers and the programmes of the background.",
    page="Drivers",
    options=(Option("most", "Print this many genes in each table.", 10, is_kept=False),),
    refusal=_needs_search,
    order=0,
)

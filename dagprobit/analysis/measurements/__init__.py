"""The measurements behind a gene or an arrow, and whether a few samples carry it."""

from dagprobit.analysis.declaration import Analysis
from dagprobit.analysis.options import Genes, Option

ANALYSIS = Analysis(
    "measurements",
    title="The measurements behind the findings",
    question="Do a few samples carry an arrow?",
    help="Show the measurements behind a gene or an arrow, and say whether a few samples carry it.",
    page="Network",
    options=(
        Genes("genes", "Any genes of the run or of its matrix. With none, every arrow is checked.", in_network=False),
        Option(
            "to", "Show their arrows to this gene, in place of their link with the outcome.", kind=str, metavar="GENE"
        ),
    ),
    order=20,
)

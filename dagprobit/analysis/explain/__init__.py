"""How genes act: directly or through others, and as drivers or as mere markers."""

from dagprobit.analysis.declaration import Analysis, needs_risk
from dagprobit.analysis.options import Genes, Option

ANALYSIS = Analysis(
    "explain",
    title="How genes act",
    question="Marker or driver?",
    help="Tell drivers from markers, and show by which paths a gene acts.",
    page="Effects",
    options=(
        Genes("genes", "The genes to explain. With none, all are listed."),
        Option("paths", "Print this many paths for each gene.", 5, is_kept=False),
    ),
    refusal=needs_risk,
    order=10,
)

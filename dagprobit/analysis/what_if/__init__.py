"""The risk when genes are set to other levels, and the genes that would remove most of it."""

from dagprobit.analysis.declaration import Analysis, needs_risk
from dagprobit.analysis.options import GeneValues, Option

ANALYSIS = Analysis(
    "what_if",
    title="What if",
    question="Which genes would help most?",
    help="Show the risk if genes were set to other levels, or rank genes and pairs by the risk they remove.",
    page="What if",
    options=(
        GeneValues("levels", "Set a gene to a level, in the data's units.", flag="level", metavar="GENE=X"),
        GeneValues("percentiles", "Set it to a percentile of its levels.", flag="percentile", metavar="GENE=P"),
        GeneValues("fold_changes", "Set it to this many times its median.", flag="fold_change", metavar="GENE=F"),
        Option("log_base", "For fold changes: the base of the data's logarithm, if not known.", kind=float),
        Option("top", "When no gene is set, print this many genes and pairs.", 10, is_kept=False),
    ),
    refusal=needs_risk,
    order=20,
)

"""Which gene to set next, so as to learn most about the effects on the outcome."""

from dagprobit.analysis.declaration import Analysis, needs_risk
from dagprobit.analysis.options import Option

SAMPLES, SHIFT = 20, -2.0

ANALYSIS = Analysis(
    "next_experiment",
    title="The next experiment",
    question="Which experiment would teach most?",
    help="Rank the genes by how much setting one would teach about the effects on the outcome.",
    page="What if",
    options=(
        Option("size", "The samples in which the gene would be set.", SAMPLES, label="Samples", advanced=True),
        Option(
            "shift",
            "How far the gene would be moved, in standard deviations; negative for a knock-down.",
            SHIFT,
            label="Shift, in standard deviations",
            advanced=True,
        ),
    ),
    refusal=needs_risk,
    order=40,
)

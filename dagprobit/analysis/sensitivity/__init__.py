"""Which findings hold under other priors, and without some of the samples."""

from dagprobit.analysis.declaration import Analysis
from dagprobit.analysis.options import Option

ANALYSIS = Analysis(
    "sensitivity",
    title="Sensitivity",
    question="Sensitivity: do the findings hold?",
    help="Refit under other priors and without some samples, and show which findings hold.",
    page="Checks",
    options=(
        Option("resamples", "Refits that each leave out a fifth of the samples.", 10),
        Option("edge_factors", "Refit with the prior odds of an edge times this.", (0.25, 4.0), flag="edge_factor"),
        Option("g_factors", "Refit with g times this.", (0.1, 10.0), flag="g_factor"),
        Option("seed", "Chooses the samples that are left out.", 0),
    ),
    button="Test the findings",
    introduction="This repeats the run with other prior assumptions, and with some of the samples left out. A finding "
    "that survives all of that is one to build on. It takes several times as long as the run did.",
    refits=True,
    order=30,
)

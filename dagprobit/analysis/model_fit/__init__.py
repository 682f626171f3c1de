"""Whether the model fits: its predictions for samples that it has not seen, and each gene's residuals."""

from dagprobit.analysis.declaration import Analysis
from dagprobit.analysis.options import Option

ANALYSIS = Analysis(
    "model_fit",
    title="Model fit",
    question="Model fit: does the model suit the data?",
    help="Check whether the model suits the data: its predictions, and each gene's residuals.",
    page="Checks",
    options=(
        Option("folds", "The parts into which cross-validation deals the samples.", 10),
        Option("seed", "Chooses how they are dealt.", 0),
    ),
    button="Check the fit",
    introduction="This predicts each sample from the other samples, and looks for genes that do not behave as the "
    "model assumes.",
    refits=True,
    order=40,
)

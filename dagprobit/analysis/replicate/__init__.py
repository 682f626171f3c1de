"""Whether the findings hold in a second cohort."""

from dagprobit.analysis.declaration import Analysis
from dagprobit.analysis.options import Cohort, Option

ANALYSIS = Analysis(
    "replicate",
    title="A second cohort",
    question="Do the findings hold in a second cohort?",
    help="Test the findings in a second cohort, and see how well the run predicts it.",
    page="Checks",
    options=(
        Cohort("cohort", "Other samples with the same outcome, from any platform.", label="The second cohort"),
        Option(
            "above",
            "Test the genes whose probability in this run is above this.",
            0.5,
            label="Test genes with a probability above",
            advanced=True,
        ),
    ),
    button="Test in this cohort",
    introduction="A finding that shows again in other patients is far less likely to be chance. The second cohort may "
    "come from another platform, and name its genes in another way.",
    order=40,
)

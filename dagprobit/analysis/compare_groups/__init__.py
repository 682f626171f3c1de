"""Whether the network is wired alike in groups of the samples, such as subtypes."""

from dagprobit.analysis.declaration import Analysis
from dagprobit.analysis.options import Column

ANALYSIS = Analysis(
    "compare_groups",
    title="Groups",
    question="Does the wiring differ between groups?",
    help="Find the links that differ between groups of samples, and each group's effects.",
    page="Network",
    options=(Column("groups", "The annotation that divides the samples, such as a subtype.", label="Groups"),),
    button="Compare the groups",
    introduction="A gene may act in one subtype and not in another. This fits one network in which each link may "
    "differ between the groups. A gene that is merely higher in one group does not count.",
    order=40,
)

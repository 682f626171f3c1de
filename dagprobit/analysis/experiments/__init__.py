"""What the experiments in a run's samples show: the arrows that they decide, and the changes that they measured."""

from typing import Any

from dagprobit.analysis.declaration import Analysis


def _needs_targets(posterior: Any) -> str:
    return "No experiment set a gene in this run's samples." if posterior.study.targets is None else ""


ANALYSIS = Analysis(
    "experiments",
    title="Experiments",
    question="What do the experiments show?",
    help="Where experiments set genes: show the arrows that they decide, and the measured changes beside the model's.",
    page="Network",
    refusal=_needs_targets,
    order=8,
)

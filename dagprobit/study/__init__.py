"""The simulation study: does the model recover a truth that is known? docs/study.md has the method."""

from dagprobit.study.design import Design, Scenario
from dagprobit.study.runner import run_study

__all__ = ["Design", "Scenario", "run_study"]

"""The interventions and genes that a user has asked about, kept so that the run's report can answer them again."""

from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

from dagprobit.analysis.intervention import WhatIf, what_if
from dagprobit.analysis.records import Record
from dagprobit.posterior import Posterior

Scenario = dict[str, Any]
"""Keyword arguments of `what_if`."""


@dataclass(frozen=True, eq=False, repr=False)
class Questions(Record):
    """Only the questions are kept: their answers are quick, and change when the run is continued."""

    KIND: ClassVar[str] = "what-if"
    scenarios: list[Scenario] = field(default_factory=list)
    genes: list[str] = field(default_factory=list)

    def with_scenario(self, scenario: Scenario) -> Self:
        return self if scenario in self.scenarios else replace(self, scenarios=[*self.scenarios, scenario])

    def without_scenario(self, scenario: Scenario) -> Self:
        return replace(self, scenarios=[other for other in self.scenarios if other != scenario])

    def with_genes(self, genes: list[str]) -> Self:
        return replace(self, genes=list(dict.fromkeys([*self.genes, *genes])))

    def what_ifs(self, posterior: Posterior) -> list[WhatIf]:
        return [what_if(posterior, **scenario) for scenario in self.scenarios]

"""The examples that come with dagprobit. Each is a real run, and carries a notice of what it can and cannot show."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import dagprobit
from dagprobit.resources import EXAMPLE, EXAMPLE_OUTCOME, EXAMPLE_SAMPLES


@dataclass(frozen=True)
class Example:
    name: str  # of the run
    summary: str  # before the run
    notice: str  # on each of its results
    prepare: Callable[[], dict[str, Any]]
    is_search: bool = False

    def study(self) -> dict[str, Any]:
        """The keyword arguments of `fit`, or of `discover` for a search."""
        study = self.prepare()
        study["genes"].attrs["dagprobit"]["notice"] = self.notice
        return study


def breast_cancer() -> "dagprobit.Dataset":
    """The paper's 28 genes, with the patients' clinical annotations."""
    return dagprobit.read(EXAMPLE, EXAMPLE_SAMPLES)


EXAMPLES = {
    "paper": Example(
        "Breast cancer example",
        "The paper's analysis: 28 genes in 198 breast-cancer patients, of whom 51 had a metastasis.",
        "This is the paper's analysis, which adjusts for nothing. A gene can stand out here just because it goes with "
        "receptor status, so compare the adjusted example before you believe it.",
        lambda: breast_cancer().prepare_study(EXAMPLE_OUTCOME, time=None),
    ),
    "adjusted": Example(
        "Breast cancer, adjusted",
        "The same genes among patients of equal receptor status and age: what is left of the finding?",
        "This example compares patients of equal oestrogen-receptor status and age. A gene that stands out only in the "
        "paper's analysis may be a marker of these, and no driver.",
        lambda: breast_cancer().prepare_study(EXAMPLE_OUTCOME, time=None, covariates=["er", "age"]),
    ),
}

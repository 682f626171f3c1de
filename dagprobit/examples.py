"""The examples that come with dagprobit. Each is a real run, and carries a notice of what it can and cannot show."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import dagprobit
from dagprobit.resources import EXAMPLE, EXAMPLE_MATRIX, EXAMPLE_OUTCOME, EXAMPLE_SAMPLES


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


PLANTED_OUTCOME = "planted_outcome"
PLANTED = {"204602_at": 1.0, "218469_at": -1.0}  # probes of DKK1 and GREM1, with their effects on the latent outcome


def planted_matrix() -> "dagprobit.Dataset":
    """All probes of the same patients, with an outcome made from two of them, receptor status and chance."""
    import numpy as np  # the home page lists the examples, and must not wait for it

    data = dagprobit.read(EXAMPLE_MATRIX, EXAMPLE_SAMPLES)
    genes, is_positive = data.expression[list(PLANTED)], data.samples["er"] == "positive"
    latent = ((genes - genes.mean()) / genes.std()) @ list(PLANTED.values()) + is_positive - is_positive.mean()
    outcome = (latent + np.random.default_rng(0).standard_normal(len(genes)) > 0).astype(int)
    return replace(data, samples=data.samples[["age", "er", "grade", "size"]].assign(**{PLANTED_OUTCOME: outcome}))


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
    "search": Example(
        "Whole matrix, planted outcome",
        "A search of all 22,215 probes of these patients. We planted the outcome, so you can check the answer.",
        "The expression is real, but the outcome is planted: we made it from DKK1 (raises it), GREM1 (lowers it), "
        "receptor status and chance. It says nothing about breast cancer.",
        lambda: planted_matrix().prepare_study(PLANTED_OUTCOME, top="all"),
        is_search=True,
    ),
}

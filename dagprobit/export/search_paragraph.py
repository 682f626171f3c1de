"""The sentences of the methods paragraph that describe a search of the whole matrix."""

from dagprobit.data.names import counted
from dagprobit.discovery.model import SLOPE_FREEDOM, SLOPE_SCALE
from dagprobit.discovery.result import Discovery
from dagprobit.discovery.roles import DRIVER
from dagprobit.discovery.sets import COVERAGE, PURITY


def search_methods(found: Discovery) -> list[str]:
    network, included = counted(found.genes.shape[1], "gene"), len(found.task.include)
    named = f", and {included:,} named beforehand" if included else ""
    association = (
        "Each gene's own association with the outcome was tested by its partial correlation given any covariates, "
        "with the false discovery rate held at 5% (Benjamini and Hochberg 1995)."
    )
    if found.search is None:
        return [
            association,
            f"The network was built on {network}: those that differed most{named}. Its estimates are not corrected "
            "for that choice.",
        ]
    verdict = "found signs of it, so no gene was called a driver" if found.consequences.found else "found no sign of it"
    return [
        "The genes that act directly on the outcome were sought among all genes by Bayesian variable selection in a "
        f"probit regression, with {found.search_settings.expected_drivers:g} expected beforehand, a Student t prior "
        f"on their coefficients (scale {SLOPE_SCALE:g}, {SLOPE_FREEDOM:g} degrees of freedom), and a random effect on "
        f"the leading {counted(len(found.search.design.programmes.strength), 'principal component')} of the matrix "
        f"as a background ({counted(found.settings.chains, 'chain')} of "
        f"{counted(found.search.history.sweeps, 'iteration')}).",
        f"Genes that could not be told apart were reported as {COVERAGE:.0%} credible sets with absolute correlations "
        f"of at least {PURITY:g}. A gene was called a driver if its posterior probability was at least {DRIVER:g}, "
        "the chains agreed on it, and it shared no set.",
        f"A check for genes that respond to the outcome {verdict}.",
        association,
        f"A network was then built on {network}: the likeliest of the search and their closest partners{named}. The "
        "outcome's equation was taken from the search, and not fitted again.",
    ]

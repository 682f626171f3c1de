"""What an experiment would teach, worked out from the run's own draws.

Each draw predicts the mean y of every gene, and of the latent outcome, where gene s is set. Draws that differ in their
effects e on the outcome and also in y can be told apart by the experiment. The best linear update of e removes

    Cov(e, y) [Var(y) + noise]⁻¹ Cov(y, e)

of its variance on average, where the noise is that of the experiment's means. The full posterior removes no less.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from dagprobit.analysis.arguments import finite_number, whole_number
from dagprobit.analysis.declaration import needs_risk
from dagprobit.analysis.next_experiment import SAMPLES, SHIFT
from dagprobit.errors import InputError, listing, named
from dagprobit.model.study.follow_up import event_rate
from dagprobit.posterior import Posterior

MOST_GENES = 40
MOST_DRAWS = 2048
LARGEST_SHIFT = 20
ALIKE = 0.85  # of the best gene's share
LITTLE = 0.1
POSSIBLE = 0.2  # with no effect this probable, an experiment has no question to answer


@dataclass(frozen=True, eq=False, repr=False)
class NextExperiment:
    """`ranking` has a row per gene, the most instructive first.

    teaches: the share of the variance of all genes' effects on the outcome that the experiment is expected to remove.
        An effect is in standard deviations of the latent outcome per standard deviation of the gene.
    from_genes: the same if only the genes are measured, as in a cell line, which has no patient's outcome.
    about: the gene whose effect would gain most precision.
    p_effect: the probability that the gene acts on the outcome at all.
    """

    ranking: pd.DataFrame
    outcome: str
    size: int
    shift: float
    left_out: int  # genes too far from the outcome to be ranked

    def __repr__(self) -> str:
        return f"<NextExperiment: {self.reading}>"

    @property
    def reading(self) -> str:
        ranking, way = self.ranking, "down" if self.shift < 0 else "up"
        teaches, best = ranking["teaches"], ranking.iloc[0]
        if ranking["p_effect"].max() < POSSIBLE:
            return f"No gene of this network is likely to act on {self.outcome}, so none is worth an experiment yet."
        if best["teaches"] < LITTLE:
            return (
                f"No single experiment of {self.size:,} samples would teach much: the best, turning {best.name} {way}, "
                f"would remove about {best['teaches']:.0%} of the uncertainty in the genes' effects on {self.outcome}."
            )
        alike = teaches.index[1:][teaches.iloc[1:] >= ALIKE * best["teaches"]]
        gene, share = ranking["from_genes"].idxmax(), ranking["from_genes"].max()
        in_cells = f"the best is {gene}, with {share:.0%}" if share >= LITTLE else "no gene would teach much"
        return (
            f"Turning {best.name} {way} in {self.size:,} samples would teach most: it would remove about "
            f"{best['teaches']:.0%} of the uncertainty in the genes' effects on {self.outcome}. "
            + (f"Nearly as good: {listing(alike, 3)}. " if len(alike) else "")
            + f"If the experiment cannot show {self.outcome} itself, as in a cell line, {in_cells}."
        )


def next_experiment(posterior: Posterior, *, size: int = SAMPLES, shift: float = SHIFT) -> NextExperiment:
    """Rank the genes by how much setting one would teach about the effects of all genes on the outcome.

    size: the samples of the experiment, in which all genes are measured.
    shift: how far the gene is moved from its mean, in standard deviations; negative for a knock-down.
    """
    if reason := needs_risk(posterior):
        raise InputError(reason)
    size, shift = whole_number("size", size, 1), finite_number(named("shift"), shift)
    if not 0 < abs(shift) <= LARGEST_SHIFT:
        raise InputError(f"{named('shift')} must lie within ±{LARGEST_SHIFT} and not be 0. Try −2 for a knock-down.")
    p_effect = (posterior.total_effects() != 0).mean().to_numpy()
    genes = _nearest_to_outcome(posterior, p_effect)
    totals, covariance = _standardised_model(posterior, genes)
    effects, rate = totals[:, :-1, -1], event_rate(posterior.study)
    effects = effects - effects.mean(axis=0)
    doubt, rows = max(float(effects.var(axis=0).sum()), 1e-300), []
    for gene in range(len(genes)):
        means = shift * totals[:, gene]
        # The run's own samples are the controls.
        noise = _covariance_when_set(totals, covariance, gene) / size + covariance.mean(axis=0) / len(posterior.genes)
        noise[-1, -1] += _cost_of_yes_or_no(rate, means[:, -1]) / size
        removed, unseen = (_variance_removed(effects, means[:, seen], noise[seen, seen]) for seen in np.s_[:, :-1])
        rows.append([removed.sum() / doubt, unseen.sum() / doubt, posterior.genes.columns[genes[removed.argmax()]]])
    ranking = pd.DataFrame(rows, posterior.genes.columns[genes].rename("gene"), ["teaches", "from_genes", "about"])
    ranking = ranking.assign(p_effect=p_effect[genes]).sort_values("teaches", ascending=False, kind="stable")
    return NextExperiment(ranking, str(posterior.outcome.name), size, shift, len(p_effect) - len(genes))


compute = next_experiment


def _nearest_to_outcome(posterior: Posterior, p_effect: np.ndarray) -> np.ndarray:
    """The genes that may act on the outcome, and then those that are linked to such genes."""
    edges = posterior.edge_probabilities().to_numpy()[:-1, :-1]
    nearness = p_effect + 0.25 * ((edges + edges.T) * p_effect).max(axis=1)
    return np.sort(np.argsort(-nearness, kind="stable")[:MOST_GENES])


def _standardised_model(posterior: Posterior, genes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The total effects [from, to] and the covariances of these genes and the latent outcome; draws × nodes × nodes.

    A gene's unit is its standard deviation in the data, and the latent outcome's is that in the draw.
    """
    draws, nodes = posterior.draws.spaced(MOST_DRAWS), len(genes) + 1
    place = np.full(len(posterior.study.names), nodes)
    place[[*genes, -1]] = np.arange(nodes)
    weights = np.zeros((draws.size, nodes + 1, nodes + 1))
    weights[draws.edge_draws, place[draws.parent], place[draws.child]] = draws.weight
    totals = np.linalg.inv(np.eye(nodes) - weights[:, :-1, :-1])
    variance = np.column_stack([draws.variance[:, genes], np.ones(draws.size)])
    covariance = totals.transpose(0, 2, 1) @ (variance[:, :, None] * totals)
    unit = np.sqrt(np.einsum("dii->di", covariance))
    unit[:, :-1] = posterior.study.levels[:, genes].std(axis=0, ddof=1)
    return totals * unit[:, :, None] / unit[:, None], covariance / unit[:, :, None] / unit[:, None]


def _covariance_when_set(totals: np.ndarray, covariance: np.ndarray, gene: int) -> np.ndarray:
    """The mean over the draws. Setting the gene takes its own level, times its total effects, out of every node."""
    passed_on, with_gene = totals[:, gene], covariance[:, gene]
    shared = passed_on.T @ (with_gene - passed_on * with_gene[:, [gene]] / 2) / len(totals)
    return covariance.mean(axis=0) - shared - shared.T


def _cost_of_yes_or_no(rate: float, shifts: np.ndarray) -> float:
    """The variance per sample that is added because the event is seen, and not the latent value."""
    probit = special.ndtri(np.clip(rate, 0.01, 0.99)) + shifts
    information = np.exp(-(probit**2) - special.log_ndtr(probit) - special.log_ndtr(-probit)) / (2 * np.pi)
    return 1 / max(float(information.mean()), 1e-12) - 1


def _variance_removed(effects: np.ndarray, means: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """Per effect. `effects` (centred) and `means` have a row per draw."""
    means = means - means.mean(axis=0)
    shared = means.T @ effects / len(means)
    return (shared * np.linalg.solve(means.T @ means / len(means) + noise, shared)).sum(axis=0)

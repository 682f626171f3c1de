"""dagprobit beside GES, GIES, PC and simple baselines, on public data with a known answer.

pip install gies causal-learn sortedcontainers && pip install --no-deps xges
python benchmarks/peers.py FOLDER [--cases ...] [--methods ...]

docs/evidence.md describes FOLDER and has the result.
"""

import argparse
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

import dagprobit
from dagprobit.model.measured import measured_changes
from dagprobit.model.study import checked_study

SURE = 0.9  # the probability from which dagprobit's arrow counts as named
SWEEPS = 512  # fixed, so that the result does not depend on the clock
CLEAR_Z = 4.0
MOST_FOR_GIES = 30  # genes. Its time grows faster than their cube
MARKERS = 20  # of a whole matrix, for the methods that learn a graph
ABL1 = {"1636_g_at", "39730_at", "1635_at"}


class Network(NamedTuple):
    genes: pd.DataFrame
    targets: pd.Series
    batches: pd.Series | None = None

    @property
    def is_set(self) -> np.ndarray:
        return self.targets.to_numpy(object)[:, None] == self.genes.columns.to_numpy(object)

    @property
    def adjusted(self) -> np.ndarray:
        """Centred within batches and scaled, so that the peers get the adjustment that dagprobit gets."""
        centred = self.genes - (
            self.genes.mean() if self.batches is None else self.genes.groupby(self.batches).transform("mean")
        )
        return np.ascontiguousarray(centred / centred.std())

    @property
    def coin(self) -> np.ndarray:
        """These data have no outcome, and the graph among the genes does not depend on one."""
        return np.random.default_rng(0).integers(0, 2, len(self.genes))


class Arrows(NamedTuple):
    """Both [parent, child]."""

    score: np.ndarray
    named: np.ndarray


def from_graph(adjacency: np.ndarray) -> Arrows:
    """A link without a direction ranks below the arrows, in both directions, and names none."""
    links = adjacency != 0
    return Arrows(links * np.where(links.T, 0.5, 1), links & ~links.T)


def network(case: Network) -> Arrows:
    design = {"targets": case.targets, "covariates": case.batches}
    posterior = dagprobit.fit(case.genes, case.coin, **design, iterations=SWEEPS, chains=4)
    probabilities = posterior.edge_probabilities().to_numpy()[:-1, :-1]
    return Arrows(probabilities, probabilities > SURE)


def measured(case: Network) -> Arrows:
    """Without batches: where each experiment is a batch, they would leave nothing to measure."""
    table, names = measured_changes(checked_study(case.genes, case.coin, targets=case.targets)), case.genes.columns
    z = table.pivot(index="target", columns="gene", values="z_direct").reindex(index=names, columns=names)
    return Arrows(z.abs().fillna(0).to_numpy(), z.abs().to_numpy() > CLEAR_Z)


def z_score(case: Network) -> Arrows:
    others = case.genes.mask(case.is_set)
    scores = ((case.genes - others.mean()) / others.std()).to_numpy()
    z = np.abs(case.is_set.T @ scores) / np.sqrt(np.maximum(case.is_set.sum(axis=0), 1))[:, None]
    return Arrows(z, z > CLEAR_Z)


def correlation(case: Network) -> Arrows:
    size = np.abs(np.corrcoef(case.adjusted.T))
    return Arrows(size, np.zeros_like(size, bool))


def ges(case: Network) -> Arrows:
    from xges import XGES

    return from_graph(XGES().fit(case.adjusted, extended_search=False, verbose=0).to_adjacency_matrix())


def pc(case: Network) -> Arrows:
    from causallearn.search.ConstraintBased.PC import pc as search

    return from_graph(search(case.adjusted, 0.01, show_progress=False).G.graph == -1)


def gies(case: Network) -> Arrows | None:
    from gies import fit
    from gies.scores import GaussIntL0Pen

    values, is_set = case.adjusted, case.is_set
    if values.shape[1] > MOST_FOR_GIES:
        return None
    settings, rows = np.unique(is_set, axis=0, return_inverse=True)
    parts = [values[rows.ravel() == number] for number in range(len(settings))]
    score = GaussIntL0Pen(parts, [np.flatnonzero(setting).tolist() for setting in settings])
    # The package centres each experiment, which would leave nothing of a single knockout.
    score.part_sample_cov = np.array([np.cov(values[~own].T, bias=True) for own in is_set.T])
    return from_graph(fit(score, np.zeros((values.shape[1],) * 2), iterate=True)[0])


METHODS: dict[str, Callable[[Network], Arrows | None]] = {
    "dagprobit": network,
    "measured": measured,
    "GES": ges,
    "GIES": gies,
    "PC": pc,
    "z-score": z_score,
    "correlation": correlation,
}


def average_precision(score: np.ndarray, is_true: np.ndarray) -> float:
    """The mean over the true edges of the precision among all that score as high or higher."""
    return float(np.mean([is_true[score >= level].mean() for level in score[is_true]]))


def networks(folder: Path, case: str) -> Iterator[tuple[Network, np.ndarray]]:
    """Each data set of a case, with its true edges."""
    stems = [folder / "dream4" / f"size{case.removeprefix('dream4-')}_{number}" for number in range(1, 6)]
    sachs = [(folder / "sachs" / "data.csv.gz", folder / "sachs" / "consensus_edges.csv")]
    for data, edges in sachs if case == "sachs" else [(f"{stem}_data.csv.gz", f"{stem}_edges.csv") for stem in stems]:
        table = pd.read_csv(data, index_col=0)
        genes = table.drop(columns=["condition", "target"])
        truth = np.zeros((genes.shape[1],) * 2, bool)
        truth[tuple(genes.columns.get_indexer(ends) for _, ends in pd.read_csv(edges).items())] = True
        if case == "sachs":
            yield Network(np.log(genes), table["target"], table["condition"]), truth
        else:
            yield Network(genes, table["target"]), truth


def judge_networks(folder: Path, case: str, method: str) -> str:
    scores = []
    for data, truth in networks(folder, case):
        if (arrows := METHODS[method](data)) is None:
            return "too slow"
        pairs = ~np.eye(len(truth), dtype=bool)
        named = truth[arrows.named & pairs]
        scores.append([average_precision(arrows.score[pairs], truth[pairs]), named.sum(), (~named).sum()])
    total, right, wrong = np.sum(scores, axis=0)
    return f"{total / len(scores):.2f} ({right:.0f}, {wrong:.0f})"


def drivers(genes: pd.DataFrame, outcome: pd.Series, method: str) -> set[str]:
    """The genes that a method ties to the outcome. A graph of the strongest markers names the outcome's neighbours."""
    if method == "dagprobit":
        table = dagprobit.discover(genes, outcome, max_seconds=np.inf).drivers()
        return set(table.index[table["role"] == "driver"])
    p_values = pd.Series(stats.ttest_ind(genes[outcome == 1], genes[outcome == 0]).pvalue, genes.columns)
    if method == "correlation":
        return set(genes.columns[p_values < 0.05 / len(p_values)])
    markers = p_values.nsmallest(MARKERS).index
    arrows = METHODS[method](Network(genes[markers].assign(outcome=outcome), pd.Series(None, genes.index, object)))
    assert arrows is not None
    return set(markers[(arrows.score + arrows.score.T)[:-1, -1] > 0])


def judge_leukaemia(folder: Path, case: str, method: str) -> str:
    if method in ("measured", "z-score"):
        return ""
    genes, samples = (
        pd.read_csv(folder / "leukaemia" / name, index_col=0) for name in ("expression.csv.gz", "samples.csv")
    )
    if case == "sex":
        outcome, truth = samples["sex"].dropna() == "M", set()
    else:
        genotype = samples["genotype"][(samples["lineage"] == "B") & samples["genotype"].isin(["BCR/ABL", "NEG"])]
        outcome, truth = genotype == "BCR/ABL", ABL1
    named = drivers(genes.loc[outcome.index], outcome.astype(int), method)
    return f"({len(named & truth)}, {len(named - truth)})"


CASES = dict.fromkeys(("sachs", "dream4-10", "dream4-100"), judge_networks) | dict.fromkeys(
    ("bcr-abl", "sex"), judge_leukaemia
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    arguments = parser.parse_args()
    print("Average precision (named rightly, named wrongly)")
    for method in arguments.methods:
        for case in arguments.cases:
            began = time.process_time()
            if result := CASES[case](arguments.folder, case, method):
                print(f"{method:12} {case:11} {result:18} {time.process_time() - began:6.1f} CPU s", flush=True)


if __name__ == "__main__":
    main()

"""The posterior, and the questions that it answers."""

import math
from collections.abc import Mapping
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import IO, Any

import networkx as nx
import numpy as np
import pandas as pd
from scipy.special import ndtr

from dagprobit.errors import InputError, named
from dagprobit.model.draws import Draws
from dagprobit.model.effects import intervention_risk, mean_risk, single_effects
from dagprobit.model.study import Study
from dagprobit.posterior import network, storage
from dagprobit.sampling.convergence import Diagnostics, diagnose
from dagprobit.sampling.run import Checkpoint
from dagprobit.sampling.settings import Settings

CONTRAST = (0.1, 0.9)  # the quantiles of a gene's levels that `effects` compares
CURVE_POINTS = 50
EXACT_LEVELS = 500  # for more samples, `observed_risks` interpolates between this many levels


class Posterior:
    """Made by `fit`, `resume` and `load`. Levels and coefficients are in the input's units.

    `stopped_by` is "precision", "iterations", "time", "user", or "checkpoint" for a snapshot of a run that went on.
    """

    def __init__(
        self,
        study: Study,
        settings: Settings,
        checkpoint: Checkpoint,
        seconds: float,
        stopped_by: str,
        diagnostics: Diagnostics | None = None,
    ) -> None:
        self.study, self.settings, self.checkpoint = study, settings, checkpoint
        self.seconds, self.stopped_by = seconds, stopped_by
        self._diagnostics = diagnostics

    def __repr__(self) -> str:
        samples, genes = self.genes.shape
        return f"<Posterior of {self.outcome.name}: {genes} genes, {samples} samples. {self.diagnostics().verdict}>"

    @property
    def problem(self) -> Study:
        """The study, under its name in release 0.1."""
        return self.study

    @property
    def notes(self) -> list[str]:
        """The rules that were applied to odd or missing values of the study."""
        return self.study.notes

    @property
    def genes(self) -> pd.DataFrame:
        return self.study.genes

    @property
    def outcome(self) -> pd.Series:
        return self.study.outcome

    @property
    def preparation(self) -> dict[str, Any]:
        """What `Dataset.prepare` recorded of its steps; empty for data that came another way."""
        return self.genes.attrs.get("dagprobit", {})

    @property
    def iterations(self) -> int:
        """The sweeps of each chain. `fit` with this number as `iterations` repeats the run, however it ended."""
        return self.checkpoint.history.sweeps

    @property
    def draws(self) -> Draws:
        """The draws, chain after chain, in the model's units."""
        return self.checkpoint.history.draws

    def save(self, path: str | Path | IO[bytes]) -> None:
        """Write the run to one file, with its data and settings. An earlier file stays whole if this fails."""
        storage.write(path, self.study, self.settings, self.checkpoint, self.seconds, self.stopped_by)

    # The network

    def _by_edge(self, matrix: np.ndarray) -> pd.DataFrame:
        names = self.study.names
        return pd.DataFrame(matrix, pd.Index(names, name="parent"), pd.Index(names, name="child"), copy=True)

    def edge_probabilities(self) -> pd.DataFrame:
        """Parent × child, with the outcome last under its own name."""
        return self._by_edge(self.checkpoint.history.probabilities)

    def edge_errors(self) -> pd.DataFrame:
        """The Monte Carlo standard error of each edge probability."""
        return self._by_edge(self.checkpoint.history.errors)

    def chain_edge_probabilities(self) -> list[pd.DataFrame]:
        """Each chain's own estimate."""
        return [self._by_edge(matrix) for matrix in self.checkpoint.history.chain_probabilities()]

    @cached_property
    def _edges(self) -> pd.DataFrame:
        history, draws, names = self.checkpoint.history, self.draws, np.array(self.study.names, object)
        parent, child = np.nonzero(history.probabilities)
        cells, wanted = draws.parent.astype(np.int64) * len(names) + draws.child, parent * len(names) + child
        sums, counts = (np.bincount(cells, weights, len(names) ** 2)[wanted] for weights in (draws.weight, None))
        scale, required = np.append(self.study.scale, 1), set(self.settings.required)
        forward, reverse = history.probabilities[parent, child], history.probabilities[child, parent]
        columns = {
            "parent": names[parent],
            "child": names[child],
            "probability": forward,
            "reverse": reverse,
            "either": np.minimum(forward + reverse, 1),
            "error": history.errors[parent, child],
            "weight": sums / np.where(counts, counts, np.nan) * scale[child] / scale[parent],
            "assumed": np.array([edge in required for edge in zip(names[parent], names[child], strict=True)], bool),
        }
        return pd.DataFrame(columns).sort_values("probability", ascending=False, kind="stable", ignore_index=True)

    def edges(self, above: float = 0.0) -> pd.DataFrame:
        """A row per edge with a probability above `above`, the likeliest first.

        `reverse` is the probability of the opposite edge, and `either` of a link at all. `weight` is the mean
        coefficient where the edge is present (NaN if no stored draw has it). `assumed` marks a required edge.
        """
        return self._edges[self._edges["probability"] > above].copy()

    def median_dag(self, threshold: float = 0.5) -> nx.DiGraph:
        """The edges above the threshold, each with `probability`, `weight` and `assumed`. Always acyclic.

        `graph["dropped"]` lists the edges left out to break cycles, and `graph["undirected"]` the pairs whose link is
        above the threshold while neither direction is; both as (gene, gene, probability).
        """
        if not 0 <= threshold <= 1:
            raise InputError(f"{named('threshold')} is a probability, so it must lie from 0 to 1, not at {threshold}.")
        return network.median_dag(self._edges, self.study.names, threshold)

    # Causal effects

    @cached_property
    def _lines(self) -> tuple[np.ndarray, np.ndarray]:
        return single_effects(self.draws)

    def total_effects(self) -> pd.DataFrame:
        """Draws × genes: the change in the latent outcome per unit of the gene, over all paths."""
        return pd.DataFrame(self._lines[0] / self.study.scale, columns=self.genes.columns)

    def _risks(self, gene: int, levels: np.ndarray) -> np.ndarray:
        """Levels × draws."""
        total, spread = (values[:, gene] for values in self._lines)
        return ndtr((np.outer(self.study.to_model(gene, levels), total) - self.draws.threshold) / spread)

    def intervene(self, levels: Mapping[str, float]) -> np.ndarray:
        """The risk in each draw when these genes are set to these levels; with none, the risk as it is."""
        if not isinstance(levels, Mapping | pd.Series):
            raise InputError("Give the intervention as a dict from gene to level, such as {'IL8': 6.0}.")
        genes = np.array([self.study.gene_index(name) for name, _ in levels.items()], np.int64)
        for name, level in levels.items():
            if not isinstance(level, Real) or not math.isfinite(level):
                raise InputError(f"The level of {name} must be a finite number, not {level!r}.")
        values = self.study.to_model(genes, [level for _, level in levels.items()])
        return intervention_risk(self.draws, genes, values)

    def effects(self, interval: float = 0.95) -> pd.DataFrame:
        """A row per gene, the largest effect first.

        `risk_difference`, with its credible interval `lower` to `upper`, is the risk with the gene set to `high_level`
        less that at `low_level`: its 90th and 10th percentiles, or its extremes if those are equal. `risk_high` and
        `risk_low` are the two risks. `p_raises`, `p_lowers` and `p_none` are the probabilities that turning the gene
        up raises the risk, lowers it or does nothing; `p_direct` that the gene is a parent of the outcome.
        """
        tails, values, totals = _tails(interval), self.genes.to_numpy(), self._lines[0]
        levels = np.quantile(values, CONTRAST, axis=0)
        levels = np.where(levels[0] < levels[1], levels, [values.min(axis=0), values.max(axis=0)])
        rows = []
        for gene, pair in enumerate(levels.T):
            low, high = self._risks(gene, pair)
            rows.append([(high - low).mean(), *np.quantile(high - low, tails), low.mean(), high.mean()])
        difference, lower, upper, risk_low, risk_high = np.transpose(rows)
        columns = {
            "risk_difference": difference,
            "lower": lower,
            "upper": upper,
            "p_raises": (totals > 0).mean(axis=0),
            "p_lowers": (totals < 0).mean(axis=0),
            "p_none": (totals == 0).mean(axis=0),
            "p_direct": self.checkpoint.history.probabilities[:-1, -1],
            "low_level": levels[0],
            "high_level": levels[1],
            "risk_low": risk_low,
            "risk_high": risk_high,
        }
        table = pd.DataFrame(columns, index=self.genes.columns.rename("gene"))
        return table.sort_values("risk_difference", key=np.abs, ascending=False, kind="stable")

    def effect_curve(self, gene: str, levels: Any = None, interval: float = 0.95) -> pd.DataFrame:
        """The risk with the gene set to each level: `level`, `mean`, `lower`, `upper`. By default over its range."""
        index, tails = self.study.gene_index(gene), _tails(interval)
        if levels is None:
            observed = self.genes.iloc[:, index]
            levels = np.linspace(observed.min(), observed.max(), CURVE_POINTS)
        levels = np.asarray(pd.to_numeric(np.ravel(levels), errors="coerce"), float)
        if not np.isfinite(levels).all():
            raise InputError(f"The levels of {gene} must be finite numbers.")
        risks = self._risks(index, levels)
        lower, upper = np.quantile(risks, tails, axis=1)
        return pd.DataFrame({"level": levels, "mean": risks.mean(axis=1), "lower": lower, "upper": upper})

    @cached_property
    def _observed_risks(self) -> np.ndarray:
        risks = np.empty(self.genes.shape)
        for gene, levels in enumerate(self.study.levels.T):
            grid = np.unique(levels)
            grid = grid if len(grid) <= EXACT_LEVELS else np.linspace(grid[0], grid[-1], EXACT_LEVELS)
            total, spread = (values[:, gene].copy() for values in self._lines)
            risks[:, gene] = np.interp(levels, grid, mean_risk(total, spread, self.draws.threshold, grid))
        return risks

    def observed_risks(self) -> pd.DataFrame:
        """Samples × genes: the mean risk with the gene set to that sample's level. The paper's boxplots show these.

        Their spread is how far the gene moves the risk, not how uncertain that is.
        """
        return pd.DataFrame(self._observed_risks, self.genes.index, self.genes.columns, copy=True)

    # Convergence

    def diagnostics(self) -> Diagnostics:
        if self._diagnostics is None:
            self._diagnostics = diagnose(self.checkpoint.history, self.study.names, self.settings.precision)
        return self._diagnostics

    def traces(self) -> pd.DataFrame:
        """A row per draw: `chain`, `draw`, `log_posterior`, `edges`, `threshold`."""
        draws = self.draws
        chain, draw = np.divmod(np.arange(draws.size), draws.size // self.settings.chains)
        values = {"log_posterior": draws.log_posterior, "edges": draws.edge_counts, "threshold": draws.threshold}
        return pd.DataFrame({"chain": chain + 1, "draw": draw + 1, **values})


def load(path: str | Path | IO[bytes]) -> Posterior:
    """Open a file that `Posterior.save` wrote. Nothing in it is executed."""
    return Posterior(*storage.read(path))


def _tails(interval: float) -> tuple[float, float]:
    if not 0 < interval < 1:
        raise InputError(f"{named('interval')} must lie between 0 and 1, such as 0.95, not at {interval}.")
    return (1 - interval) / 2, (1 + interval) / 2

"""The posterior, and the questions that it answers."""

from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import IO, Any

import networkx as nx
import numpy as np
import pandas as pd

from dagprobit.errors import InputError, named
from dagprobit.model.draws import Draws
from dagprobit.model.study import Study
from dagprobit.posterior import claims, experiments, links, network, responses, storage
from dagprobit.posterior.interventions import Interventions, tails_of
from dagprobit.sampling.convergence import Diagnostics, diagnose, is_judgeable, settled_edges
from dagprobit.sampling.run import Checkpoint
from dagprobit.sampling.settings import Settings


class Posterior(Interventions):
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
    def whole(self) -> Study:
        """All the data that the run saw, which is what a refit takes its samples from."""
        return self.study

    @property
    def is_search(self) -> bool:
        """Whether `genes` were chosen from a whole matrix by `discover`."""
        return self.whole is not self.study

    @property
    def notes(self) -> list[str]:
        """The rules that were applied to odd or missing values of the study."""
        return self.study.notes

    def doubts(self) -> list[str]:
        """Sentences on why even a likely parent of the outcome may be no cause of it. They follow every claim."""
        return claims.refutations(self.refuted) + claims.in_sentences(claims.find_doubts(self), self.study)

    def safeguards(self) -> list[str]:
        """Sentences on what the run did against a false driver, for the summary of trust."""
        seen, total = self.genes.shape[1], self.preparation.get("genes_in_file", 0)
        if self.study.has_risk or seen >= total or self.preparation.get("chosen_by") == "all":
            return []  # with a risk, the genes left out are among the doubts
        return [f"The run saw {seen:,} of the file's {total:,} genes, and others may respond more."]

    def reservation(self, gene: str) -> str:
        """Why the run does not stand behind this gene's direct effect, as a clause; empty if it has no objection."""
        return self.refuted.get(gene, "")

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
        storage.write(path, *self._encoded())

    def _encoded(self) -> tuple[storage.Header, storage.Arrays]:
        return storage.encode(self.study, self.settings, self.checkpoint, self.seconds, self.stopped_by)

    # The network

    @property
    def _probabilities(self) -> np.ndarray:
        return self.checkpoint.history.probabilities

    @property
    def _errors(self) -> np.ndarray:
        return self.checkpoint.history.errors

    def _by_edge(self, matrix: np.ndarray) -> pd.DataFrame:
        names = self.study.names
        return pd.DataFrame(matrix, pd.Index(names, name="parent"), pd.Index(names, name="child"), copy=True)

    def edge_probabilities(self) -> pd.DataFrame:
        """Parent × child, with the outcome last under its own name."""
        return self._by_edge(self._probabilities)

    def edge_errors(self) -> pd.DataFrame:
        """The Monte Carlo standard error of each edge probability."""
        return self._by_edge(self._errors)

    def chain_edge_probabilities(self) -> list[pd.DataFrame]:
        """Each chain's own estimate."""
        return [self._by_edge(matrix) for matrix in self.checkpoint.history.chain_probabilities()]

    @cached_property
    def _edges(self) -> pd.DataFrame:
        probabilities, draws, names = self._probabilities, self.draws, np.array(self.study.names, object)
        parent, child = np.nonzero(probabilities)
        cells, wanted = draws.parent.astype(np.int64) * len(names) + draws.child, parent * len(names) + child
        sums, counts = (np.bincount(cells, weights, len(names) ** 2)[wanted] for weights in (draws.weight, None))
        scale, required = self.study.node_scale, set(self.settings.required)
        forward, reverse = probabilities[parent, child], probabilities[child, parent]
        is_settled = settled_edges(self._errors, self.settings.precision) & is_judgeable(self.checkpoint.history)
        columns = {
            "parent": names[parent],
            "child": names[child],
            "probability": forward,
            "reverse": reverse,
            "either": np.minimum(forward + reverse, 1),
            "error": self._errors[parent, child],
            "weight": sums / np.where(counts, counts, np.nan) * scale[child] / scale[parent],
            "assumed": np.array([edge in required for edge in zip(names[parent], names[child], strict=True)], bool),
            "settled": is_settled[parent, child],
        }
        return pd.DataFrame(columns).sort_values("probability", ascending=False, kind="stable", ignore_index=True)

    def edges(self, above: float = 0.0) -> pd.DataFrame:
        """A row per edge with a probability above `above`, the likeliest first.

        `reverse` is the probability of the opposite edge, and `either` of a link at all. `weight` is the mean
        coefficient where the edge is present (NaN if no stored draw has it). `assumed` marks a required edge, and
        `settled` one whose probability can be used even if the run as a whole has not converged.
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

    def arrows(self, threshold: float = 0.5) -> pd.DataFrame:
        """A row per link above the threshold: `parent`, `child`, `probability`, `either`, and `decided_by`.

        The direction is decided by an "experiment" on either gene, "follows from experiments" on others, is learned
        from "observation" alone, is an "assumption" of the rules, or is "open".
        """
        return links.arrows(self, threshold)

    # Experiments, and an outcome that came first

    @cached_property
    def measurements(self) -> pd.DataFrame:
        """The measured columns of `experiments`, which need no network."""
        return experiments.measured(self.study)

    def experiments(self, interval: float = 0.95) -> pd.DataFrame:
        """A row per `target` that an experiment set and other `gene`, the clearest direct change first.

        `measured`, with its standard `error` and `z`, is the gene's change against the controls when the target moved
        by `own_change`. `predicted`, from `lower` to `upper`, is the network's for that move. `through` and `z_direct`
        are as in `model.measured.measured_changes`. For the outcome, both changes are in its risk.
        """
        return experiments.experiments(self, self.measurements, tails_of(interval))

    @cached_property
    def refuted(self) -> dict[str, str]:
        """The genes whose own experiment speaks against their effect on the risk, and why. None is a driver."""
        return experiments.refuted(self)

    def responses(self, interval: float = 0.95) -> pd.DataFrame:
        """For an outcome that came first: a row per gene, the largest change against the gene's spread first.

        `change`, from `lower` to `upper`, is what the event does to the gene over all paths, and `direct_change` its
        direct part. `observed_change` is the events' mean less the controls', given the covariates. `p_raises`,
        `p_lowers` and `p_none` are the probabilities of each sign, `p_direct` that the gene responds directly, and
        `p_indirect` only through others. `route` is "direct", "through others", "none" or "undecided"; after a
        search it is "no finding" for a gene that does not stand out among all genes.
        """
        if self.study.has_risk:
            raise InputError(
                f"In this run the genes act on {self.outcome.name}, and none responds to it. Ask for their effects, "
                f"or run again with {named('outcome_is', 'cause')}."
            )
        table = responses.responses(self.study, self.draws, self._probabilities[-1, :-1], tails_of(interval))
        is_held = [bool(self.reservation(gene)) for gene in table.index]
        return table.assign(route=table["route"].mask(is_held, responses.NO_FINDING))

    # Convergence

    def diagnostics(self) -> Diagnostics:
        if self._diagnostics is None:
            study = self.study
            self._diagnostics = diagnose(
                self.checkpoint.history, study.names, self.settings.precision, study.outcome_is
            )
        return self._diagnostics

    def traces(self) -> pd.DataFrame:
        """A row per draw: `chain`, `draw`, `log_posterior`, `edges`, `threshold`."""
        draws = self.draws
        chain, draw = np.divmod(np.arange(draws.size), draws.size // self.settings.chains)
        values = {"log_posterior": draws.log_posterior, "edges": draws.edge_counts, "threshold": draws.threshold}
        return pd.DataFrame({"chain": chain + 1, "draw": draw + 1, **values})


def load(path: str | Path | IO[bytes]) -> Posterior:
    """Open a file that `Posterior.save` wrote. Nothing in it is executed."""
    return storage.read(path, _assemble)


def _assemble(header: storage.Header, arrays: storage.Arrays) -> Posterior:
    posterior = Posterior(*storage.decode(header, arrays))
    if "search" in header:  # by name, since the search builds on this package
        return import_module("dagprobit.discovery.result").Discovery.decoded(posterior, header, arrays)
    return posterior

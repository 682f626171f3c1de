"""The jobs of `dagprobit.precompiling`: calls on a tiny study, with the types of a real run."""

import numpy as np

from dagprobit.model import effects as causal
from dagprobit.model.compiled import is_cached
from dagprobit.model.simulation import Truth
from dagprobit.model.study import checked_study
from dagprobit.sampling.auto import AutoSampler, sweep_graph
from dagprobit.sampling.chain import Sampler
from dagprobit.sampling.outcome.sweep import sweep_outcome
from dagprobit.sampling.run import Run
from dagprobit.sampling.settings import checked_settings


def is_first_run() -> bool:
    """Whether both sweeps have yet to be compiled, and the cache can pass one from process to process."""
    return is_cached(sweep_graph) is is_cached(sweep_outcome) is False


def _sampler(name: str = "auto") -> Sampler:
    study = checked_study([[1, 2, 4], [2, 1, 1], [3, 5, 2], [5, 3, 3]], [0, 1, 0, 1])
    return Run(study, checked_settings(*study.genes.shape, sampler=name, chains=1)).sampler


def graph() -> None:
    sampler = _sampler()
    sampler.outcome = None
    sampler.prepare()


def outcome() -> None:
    sampler = _sampler()
    assert isinstance(sampler, AutoSampler)
    sampler.advance_outcome(0, 0, 0, 1)


def paper() -> None:
    _sampler("paper").prepare()


def effects() -> None:
    draws, one = Truth(np.eye(2, k=1), np.ones(1)).as_draws(), np.ones(1)
    causal.single_effects(draws)
    causal.joint_effects(draws, np.zeros(1, np.int64))
    causal.mean_risk(one, one, one, one)
    causal.mean_over_offsets(one[None], one, one[None])
    causal.outcome_responses(draws)

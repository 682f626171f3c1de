"""The verdict, on runs made to order and on real ones."""

import numpy as np
import pandas as pd
import pytest

import dagprobit
from dagprobit.model.draws import Draws, with_outcome
from dagprobit.sampling.convergence import diagnose, settled_edges
from dagprobit.sampling.history import History, Segment

NAMES = ["A", "B", "C", "y"]
A_TO_B, C_TO_OUTCOME = 1, 11


def made_up_run(a_to_b, into_outcome=(0.5,) * 4, threshold=(0,) * 4, sweeps=8192, parent=None):
    """Independent draws from four chains, each with its own two edge probabilities and mean threshold.

    The gene `parent` acts on the outcome in every draw.
    """
    rng, history = np.random.default_rng(0), History(genes=3, draws_per_segment=64)
    while history.sweeps < sweeps:
        length = history.next_boundary - history.sweeps
        count, edges = length // history.thin, (np.zeros(0, np.int16), np.zeros(0, np.int16), np.zeros(0))
        draws = tuple(
            Draws(np.zeros(count + 1, int), *edges, np.ones((count, 3)), rng.normal(mean, 1, count), rng.random(count))
            for mean in threshold
        )
        if parent is not None:
            slopes = (np.outer(rng.normal(5, 1, count), np.eye(3)[parent]) for _ in draws)
            draws = tuple(with_outcome(own, slope, own.threshold) for own, slope in zip(draws, slopes, strict=True))
        sums = rng.binomial(length, np.transpose([a_to_b, into_outcome])).astype(float)
        history = history.extended(Segment(length, np.array([A_TO_B, C_TO_OUTCOME]), sums, draws))
    return history


def test_errors_are_those_of_independent_draws():
    history = made_up_run([0.5] * 4)
    assert history.errors[0, 1] == pytest.approx(0.5 / np.sqrt(4 * 7168), rel=0.6)
    assert diagnose(history, NAMES, 0.01).converged


def test_a_stuck_chain_is_named_with_what_is_settled():
    result = diagnose(made_up_run([1, 1, 1, 0.85]), NAMES, 0.01)
    assert not result.converged
    assert (result.unsettled_genes, result.outcome_settled) == (["A", "B"], True)
    assert "around A, B" in result.verdict
    assert "parents of y are settled" in result.verdict


@pytest.mark.parametrize(("parent", "settled"), [(2, ["A", "B", "C"]), (1, ["C"])])
def test_an_effect_is_settled_only_far_from_where_the_chains_are_stuck(parent, settled):
    history = made_up_run([1, 1, 1, 0], parent=parent)
    result = diagnose(history, NAMES, 0.01)
    assert (result.converged, result.settled_effects, result.unsettled_effects) == (False, settled, [])
    assert ("all genes can be used" if parent == 2 else "all genes but A, B can") in result.verdict
    assert settled_edges(history.errors, 0.01)[[0, 0, 2], [1, 2, 3]].tolist() == [False, False, True]


def test_no_effect_is_settled_while_the_outcomes_parents_are_not():
    assert not diagnose(made_up_run([1] * 4, (0.5, 0.5, 0.5, 0.7), parent=2), NAMES, 0.01).settled_effects


def test_a_loose_precision_does_not_excuse_a_stuck_chain():
    assert not diagnose(made_up_run([1, 1, 1, 0.85]), NAMES, 0.5).converged


@pytest.mark.parametrize("fault", [{"into_outcome": (0.5, 0.5, 0.5, 0.7)}, {"threshold": (0, 0, 0, 1)}])
def test_an_unsettled_outcome_is_reported(fault):
    result = diagnose(made_up_run([0.5] * 4, **fault), NAMES, 0.01)
    assert (result.converged, result.outcome_settled, result.unsettled_genes) == (False, False, [])


def test_a_short_run_is_not_judged_even_if_its_chains_agree():
    result = diagnose(made_up_run([1] * 4, (1,) * 4, sweeps=256), NAMES, 0.01)
    assert (result.converged, result.edge_error) == (False, 0)
    assert "too short" in result.verdict


def test_memory_does_not_grow_with_the_run():
    short, long = (made_up_run([0.5] * 4, sweeps=sweeps) for sweeps in (2**10, 2**20))
    assert (short.draws.size, len(short.segments)) == (long.draws.size, len(long.segments))


@pytest.mark.parametrize("seed", range(3))
def test_single_edge_chains_on_collinear_genes_are_found_out(seed):
    rng = np.random.default_rng(seed)
    genes = pd.DataFrame(rng.standard_normal((300, 4)) @ rng.normal(size=(4, 14)) + 0.03 * rng.normal(size=(300, 14)))
    result = dagprobit.fit(genes, np.arange(300) % 2, sampler="paper", iterations=10_000, seed=seed).diagnostics()
    assert not result.converged
    assert result.unsettled_genes

"""Each move of the outcome alone must leave draws from the posterior, known by quadrature, distributed as they were."""

from functools import cache

import numpy as np
import pytest
from numba import njit

from dagprobit.model.ordered import ordering, set_bounds
from dagprobit.model.priors import Prior
from dagprobit.model.probit import outcome_model
from dagprobit.model.rules import build_rules
from dagprobit.model.study import checked_study
from dagprobit.sampling.graph import NO_GENE, pick
from dagprobit.sampling.memory import first_terms
from dagprobit.sampling.outcome.latent import latent_step
from dagprobit.sampling.outcome.marginal import approximate, hmc_step, jump, knot_step, stretch
from dagprobit.sampling.outcome.state import new_regression, refresh_density
from tests.oracles import censored_case, outcome_grid, standardized, weak_data

LATENT, FLIP, EXCHANGE, HMC, STRETCH, KNOTS = range(6)


@njit
def apply_move(move, points, model, normal, state, halt, rng):
    """Move each point, which holds the slopes and then the thresholds, ten times in place."""
    genes = len(model.free)
    for point in points:
        for gene in range(genes):
            state.is_parent[gene], state.slope[gene] = point[gene] != 0, point[gene]
        state.threshold[0] = point[genes + model.order.cut]
        for knot in range(len(state.knots)):
            state.knots[knot] = point[genes + knot] - state.threshold[0]
        set_bounds(model.order, state.knots, state.lower, state.upper)
        refresh_density(model, state)
        for _ in range(10):
            gene = pick(genes, rng)
            if move == LATENT:
                latent_step(model, state, halt, rng)
            elif move == HMC:
                hmc_step(model, normal, state, rng)
            elif move == STRETCH:
                stretch(model, state, rng)
            elif move == KNOTS:
                knot_step(model, state, rng)
            elif move == FLIP or state.is_parent[0] != state.is_parent[1]:
                other = NO_GENE if move == FLIP else 1 - gene
                removed, added = (gene, other) if state.is_parent[gene] else (other, gene)
                jump(model, normal, state, removed, added, rng)
        for gene in range(genes):
            point[gene] = state.slope[gene] * state.is_parent[gene]
        for knot in range(len(state.knots)):
            point[genes + knot] = state.knots[knot] + state.threshold[0]


@cache
def yes_or_no():
    genes, outcome = weak_data(seed=3, genes=2)
    genes["G2"] = -genes["G2"] - 3 * genes["G1"]
    grid = outcome_grid(standardized(genes), outcome, 0.6, reach=6, points=81)
    return checked_study(genes, outcome), grid[[0, 1, "threshold"]].to_numpy(), grid["mass"].to_numpy()


def follow_up():
    keywords, grid = censored_case()
    return checked_study(**keywords), grid[["slope", 0, 1, 2]].to_numpy(), grid["mass"].to_numpy()


def features(points, genes):
    return np.column_stack([points[:, :genes] != 0, points, points**2, points[:, 0] * points[:, 1]])


@pytest.mark.parametrize(
    ("case", "move"),
    [(yes_or_no, move) for move in (LATENT, FLIP, EXCHANGE, HMC, STRETCH)]
    + [(follow_up, move) for move in (LATENT, FLIP, HMC, STRETCH, KNOTS)],
)
def test_move_keeps_the_posterior(case, move):
    (study, cells, mass), rng, draws = case(), np.random.default_rng(move), 20_000
    (samples, genes), order = study.genes.shape, ordering(study)
    model = outcome_model(study.levels, order, Prior(4, 1 / samples, 0.6), build_rules(study.names), centred=True)
    before = cells[rng.choice(len(cells), draws, p=mass)]
    after, state = before.copy(), new_regression(model, np.zeros(genes, bool), np.zeros(genes), 0.0, order.start)
    apply_move(move, after, model, approximate(model, first_terms(model)), state, np.zeros(1, bool), rng)

    found, exact = features(after, genes), mass @ features(cells, genes)
    assert np.all(np.abs(found.mean(axis=0) - exact) < 4 * found.std(axis=0) / np.sqrt(draws))
    assert (np.abs(before - after) > 1e-9).any(axis=1).mean() > 0.1

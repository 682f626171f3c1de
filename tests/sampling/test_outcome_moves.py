"""Each move of the outcome alone must leave draws from the posterior, known by quadrature, distributed as they were."""

from functools import cache

import numpy as np
import pytest
from numba import njit

from dagprobit.model.priors import Prior
from dagprobit.model.probit import outcome_model
from dagprobit.model.rules import build_rules
from dagprobit.sampling.graph import NO_GENE, pick
from dagprobit.sampling.outcome.latent import latent_step
from dagprobit.sampling.outcome.marginal import approximate, hmc_step, jump, quadratic_terms, stretch
from dagprobit.sampling.outcome.state import new_regression, refresh_density
from tests.oracles import outcome_grid, standardized, weak_data

LATENT, FLIP, EXCHANGE, HMC, STRETCH = range(5)


@njit
def apply_move(move, points, model, normal, state, halt, rng):
    for point in points:
        for gene in range(2):
            state.is_parent[gene], state.slope[gene] = point[gene] != 0, point[gene]
        state.threshold[0] = point[2]
        refresh_density(model, state)
        for _ in range(10):
            gene = pick(2, rng)
            if move == LATENT:
                latent_step(model, state, halt, rng)
            elif move == HMC:
                hmc_step(model, normal, state, rng)
            elif move == STRETCH:
                stretch(model, state, rng)
            elif move == FLIP or state.is_parent[0] != state.is_parent[1]:
                other = NO_GENE if move == FLIP else 1 - gene
                removed, added = (gene, other) if state.is_parent[gene] else (other, gene)
                jump(model, normal, state, removed, added, rng)
        for gene in range(2):
            point[gene] = state.slope[gene] * state.is_parent[gene]
        point[2] = state.threshold[0]


@cache
def case():
    genes, outcome = weak_data(seed=3, genes=2)
    genes["G2"] = -genes["G2"] - 3 * genes["G1"]
    return standardized(genes), outcome.to_numpy(), outcome_grid(standardized(genes), outcome, 0.6, reach=6, points=81)


def features(points):
    return np.column_stack([points[:, :2] != 0, points, points**2, points[:, 0] * points[:, 1]])


@pytest.mark.parametrize("move", [LATENT, FLIP, EXCHANGE, HMC, STRETCH])
def test_move_keeps_the_posterior(move):
    (levels, events, grid), rng, draws = case(), np.random.default_rng(move), 40_000
    cells, mass = grid[[0, 1, "threshold"]].to_numpy(), grid["mass"].to_numpy()
    before = cells[rng.choice(len(grid), draws, p=mass)]
    model = outcome_model(levels, events, Prior(4, 1 / 30, 0.6), build_rules("01y"), centred=True)
    normal = approximate(model, quadratic_terms(model.sign, np.zeros((1, 30))))
    after, state = before.copy(), new_regression(np.zeros(2, bool), np.zeros(2), 0.0, 30)
    apply_move(move, after, model, normal, state, np.zeros(1, bool), rng)

    error = features(after).std(axis=0) / np.sqrt(draws)
    assert np.all(np.abs(features(after).mean(axis=0) - mass @ features(cells)) < 4 * error)
    assert (before != after).any(axis=1).mean() > 0.1

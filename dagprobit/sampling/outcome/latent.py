"""Gibbs sampling with latent values (Albert and Chib 1993), with β and θ integrated out of the choice of parents.

It is cheap and visits every gene, but moves slowly when the classes separate well. The genes must be centred.
"""

import math

import numpy as np

from dagprobit.model.compiled import kernel
from dagprobit.model.probit import OutcomeModel, draw_latent, draw_slopes, latent_score, predict
from dagprobit.sampling.graph import accepts, pick
from dagprobit.sampling.outcome.state import Regression, adopt, list_parents, refresh_density


@kernel
def latent_step(model: OutcomeModel, state: Regression, halt: np.ndarray, rng: np.random.Generator) -> None:
    parents, genes, samples = state.parents, len(state.is_parent), len(state.latent)
    k = list_parents(state)
    predict(model, parents, k, state.values, state.predictor)
    draw_latent(model, state.predictor, state.threshold[0], state.latent, state.products, rng)
    score = latent_score(model, parents, k, state.products, state.factor, state.values)
    for _ in range(genes):
        gene = pick(genes, rng)
        if halt[0] or not model.free[gene]:
            continue
        parents[k] = gene
        place = 0
        while parents[place] != gene:
            place += 1
        new_k = k + 1 if place == k else k - 1
        if place < k:
            parents[place], parents[new_k] = parents[new_k], gene
        new_score = latent_score(model, parents, new_k, state.products, state.factor, state.values)
        if accepts(new_score - score, rng):
            k, score = new_k, new_score
    latent_score(model, parents, k, state.products, state.factor, state.values)
    draw_slopes(k, state.factor, state.values, rng)
    adopt(state, k, state.values)
    # Z − θ is what stays fixed here: given it, −θ is an intercept, independent of β because the genes are centred.
    total = 0.0
    for i in range(samples):
        total += state.latent[i]
    state.threshold[0] -= total / samples + rng.standard_normal() / math.sqrt(samples)
    refresh_density(model, state)

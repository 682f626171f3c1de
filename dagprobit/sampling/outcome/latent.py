"""Gibbs sampling with latent values (Albert and Chib 1993), with β and θ integrated out of the choice of parents.

It is cheap and visits every gene, but moves slowly when the classes separate well. The columns must be centred.
"""

import math

import numpy as np

from dagprobit.model.algebra import dot
from dagprobit.model.compiled import kernel
from dagprobit.model.normal import normal_between
from dagprobit.model.probit import OutcomeModel, draw_slopes, latent_score, predict
from dagprobit.sampling.graph import accepts, pick
from dagprobit.sampling.outcome.state import Regression, adopt, list_parents, refresh_density, scale_knots


@kernel
def draw_latent(model: OutcomeModel, state: Regression, rng: np.random.Generator) -> int:
    """Draw each sample's Z within its bounds, and write XᵀZ into `products`. Lists the parents, and counts them."""
    k, latent = list_parents(state), state.latent
    predict(model, state.parents, k, state.values, state.predictor)
    for i in range(len(latent)):
        gap = state.threshold[0] - state.predictor[i]
        latent[i] = state.predictor[i] + normal_between(state.lower[i] + gap, state.upper[i] + gap, rng)
    for column in range(len(state.products)):
        state.products[column] = dot(model.columns[column], latent, len(latent))
    return k


@kernel
def latent_step(model: OutcomeModel, state: Regression, halt: np.ndarray, rng: np.random.Generator) -> None:
    parents, genes, samples = state.parents, len(model.free), len(state.latent)
    k = draw_latent(model, state, rng)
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
    # Times pin Z to the thresholds, so only a common factor can change their scale (Liu and Wu 1999).
    unexplained = dot(state.latent, state.latent, samples) - dot(state.values, state.values, k)
    scale = math.sqrt(2 * rng.standard_gamma((samples + len(state.knots)) / 2) / unexplained)
    scale_knots(model, state, scale)
    for j in range(k):
        state.values[j] *= scale
    draw_slopes(k, state.factor, state.values, rng)
    adopt(state, k, state.values)
    # Z − θ is what stays fixed here: given it, −θ is an intercept, independent of β because the columns are centred.
    total = 0.0
    for i in range(samples):
        total += state.latent[i]
    state.threshold[0] = scale * (state.threshold[0] - total / samples) - rng.standard_normal() / math.sqrt(samples)
    refresh_density(model, state)

"""The default sampler's sweeps of the outcome's equation."""

import numpy as np

from dagprobit.model.compiled import entry, kernel
from dagprobit.model.ordered import set_bounds
from dagprobit.model.probit import OutcomeModel
from dagprobit.sampling.graph import NO_GENE, from_pool
from dagprobit.sampling.outcome.latent import latent_step
from dagprobit.sampling.outcome.marginal import hmc_step, jump, knot_step, stretch
from dagprobit.sampling.outcome.state import Regression, record_outcome, tally_parents
from dagprobit.sampling.plan import OutcomePlan


@kernel
def _jumps(model: OutcomeModel, plan: OutcomePlan, state: Regression, rng: np.random.Generator) -> None:
    """Propose in turn to add or remove a parent, and to exchange one."""
    p = len(model.free)
    for attempt in range(2 * plan.jumps):
        gene, other = from_pool(plan.pool, p, rng), NO_GENE
        if attempt % 2:
            other = from_pool(plan.pool if rng.random() < 0.5 else plan.partners[gene], p, rng)
        if model.free[gene] and (other < 0 or (model.free[other] and state.is_parent[gene] != state.is_parent[other])):
            removed, added = (gene, other) if state.is_parent[gene] else (other, gene)
            jump(model, plan.normal, state, removed, added, rng)


@entry
def sweep_outcome(
    model: OutcomeModel,
    plan: OutcomePlan,
    state: Regression,
    tally: np.ndarray,
    page: np.ndarray,
    rng: np.random.Generator,
    halt: np.ndarray,
    first: int,
    last: int,
    thin: int,
) -> None:
    set_bounds(model.order, state.knots, state.lower, state.upper)
    for sweep in range(first, last):
        for _ in range(plan.steps):
            latent_step(model, state, halt, rng)
            if not halt[0]:
                _jumps(model, plan, state, rng)
                stretch(model, state, rng)
                hmc_step(model, plan.normal, state, rng)
                knot_step(model, state, rng)
            tally_parents(state, tally, 1 / plan.steps)
        if (sweep + 1) % thin == 0:
            record_outcome(model, state, page[sweep // thin - first // thin])

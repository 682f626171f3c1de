"""The check with data from the prior must pass a right posterior, and fail a wrong one."""

from collections import Counter

import numpy as np
import pandas as pd
from scipy.stats import chisquare, kstest

from dagprobit.model.draws import join
from dagprobit.study import prior_check
from dagprobit.study.methods import fit_case

PRIOR = prior_check.check_prior(3)


def smallest_p(draws_for, data_sets):
    rng, ranks = np.random.default_rng(0), []
    for _ in range(data_sets):
        case = prior_check.draw_from_prior(3, 30, PRIOR, rng)
        ranks.append(prior_check.ranks(case, draws_for(case), rng))
    return min(kstest(values, "uniform").pvalue for _, values in pd.DataFrame(ranks).items())


def test_dags_are_drawn_by_their_odds():
    rng = np.random.default_rng(0)
    counts = Counter(tuple(prior_check.draw_dag(3, 0.4, rng).ravel()) for _ in range(3_000))
    weights = np.array([(0.4 / 0.6) ** sum(dag) for dag in counts])
    assert len(counts) == 12  # three graphs on two genes, and four sets of parents
    assert chisquare(list(counts.values()), 3_000 * weights / weights.sum()).pvalue > 0.001


def test_the_posterior_passes():
    seeds = iter(range(60))

    def posterior(case):
        run = fit_case(case, chains=1, iterations=128, seed=next(seeds), **PRIOR._asdict())
        return prior_check.within_limit(run.draws)

    assert smallest_p(posterior, 60) > 0.0002


def test_a_sampler_that_ignores_the_data_fails():
    rng = np.random.default_rng(1)
    blind = join([prior_check.draw_from_prior(3, 30, PRIOR, rng).truth.as_draws() for _ in range(50)])
    assert smallest_p(lambda case: blind, 30) < 1e-9

"""Runs held against exact answers. Tolerances are in Monte Carlo errors."""

import numpy as np
import pytest

import dagprobit
from tests.oracles import all_dags, batch_error

LENGTHS = {"auto": 3_000, "paper": 100_000}
both_samplers = pytest.mark.parametrize("sampler", LENGTHS)


def run(sampler, genes, outcome, **settings):
    return dagprobit.fit(genes, outcome, sampler=sampler, iterations=LENGTHS[sampler], seed=1, **settings)


def assert_edges(posterior, cells, exact):
    found, errors = (table.to_numpy()[cells] for table in (posterior.edge_probabilities(), posterior.edge_errors()))
    assert errors.max() < 0.02
    assert np.all(np.abs(found - exact) <= 4.5 * errors + 1e-3)


def assert_gene_edges(posterior, weights):
    assert_edges(posterior, np.s_[:4, :4], np.tensordot(weights, all_dags(4), 1))


def assert_mean(values, exact):
    assert abs(np.mean(values) - exact) < 4.5 * batch_error(values) + 1e-4

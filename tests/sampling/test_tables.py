import numpy as np
import pytest
from scipy.special import logsumexp

from dagprobit.model.priors import default_prior
from dagprobit.model.rules import build_rules
from dagprobit.model.scores import family_score, gene_model
from dagprobit.sampling.graph import new_graph
from dagprobit.sampling.moves.whole import new_whole, prepare_whole
from dagprobit.sampling.tables import first_entry


@pytest.mark.parametrize("samples", [8, 20_000], ids=["few samples", "weights far beyond a float's range"])
def test_tables_hold_the_sums_of_plain_scores(samples):
    rng = np.random.default_rng(0)
    levels = rng.standard_normal((samples, 2)) @ rng.normal(size=(2, 6)) + 0.01 * rng.standard_normal((samples, 6))
    model = gene_model(levels, default_prior(samples, 6), build_rules("abcdefy"))
    graph, whole = new_graph(np.zeros((6, 6), bool)), new_whole(model)
    prepare_whole(model, graph, whole)
    for gene, candidates in enumerate(whole.tables.candidates):
        families = [[*candidates[[bool(s >> j & 1) for j in range(5)]], gene] for s in range(32)]
        scores = [family_score(model, np.array(family), len(family) - 1, graph.factor) for family in families]
        sums = [logsumexp([scores[part] for part in range(32) if part & ~s == 0]) for s in range(32)]
        entries = first_entry(whole.tables, gene) + np.arange(32)
        found = np.log(whole.tables.mantissa[entries]) + np.log(2) * whole.tables.exponent[entries]
        assert found - found[0] == pytest.approx(sums - sums[0], abs=1e-5)
        assert whole.tables.is_plain[gene] == (samples == 8)

import numpy as np
import pandas as pd
import pytest

import dagprobit


@pytest.fixture(scope="session")
def matrix():
    """400 genes in 160 samples with three broad programmes. G1 has a near twin, and G0 a gene upstream."""
    rng = np.random.default_rng(0)
    hidden = rng.standard_normal((160, 3))
    levels = rng.standard_normal((160, 400)) + hidden @ (0.5 * rng.standard_normal((3, 400)))
    levels[:, :4] = rng.standard_normal((160, 4))
    levels[:, 2] = levels[:, 1] + 0.02 * levels[:, 2]
    levels[:, 0] += levels[:, 3]
    genes = pd.DataFrame(2 * levels + 7).add_prefix("G").add_prefix("S", axis=0)
    return genes, pd.DataFrame(hidden, genes.index)


@pytest.fixture(scope="session")
def planted(matrix):
    """Keyword arguments of `discover`: G0 raises the risk, G1 lowers it, and so does a batch that shifts G4 to G9."""
    rng, (genes, _) = np.random.default_rng(1), matrix
    batch = pd.Series(rng.integers(0, 2, len(genes)), genes.index)
    latent = 0.45 * (genes["G0"] - 7) - 0.6 * (genes["G1"] - 7) + 1.5 * (batch - 0.5) + rng.standard_normal(len(genes))
    genes = genes.copy()
    genes.iloc[:, 4:10] += 6 * batch.to_numpy()[:, None]
    outcome = (latent > 0).astype(int).rename("relapse")
    return {"genes": genes, "outcome": outcome, "covariates": batch.map({0: "early", 1: "late"}).rename("batch")}


@pytest.fixture(scope="session")
def found(planted):
    return dagprobit.discover(**planted, include=["G77"], network_size=6, precision=0.02)

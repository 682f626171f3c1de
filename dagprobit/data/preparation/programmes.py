"""What a run on a few genes remembers of the rest of the file: each sample's place on its broad programmes."""

import io
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse.linalg import svds

from dagprobit.data.preparation import transforms
from dagprobit.data.preparation.preparing import Preparation

MOST_PROGRAMMES = 10
SAMPLES_EACH, GENES_EACH = 10, 5  # that a programme needs
MOST_GENES, MOST_VALUES = 4_000, 4_000_000


def summarise(work: Preparation, chosen: pd.DataFrame, eligible: Iterable[str]) -> dict[str, str]:
    """For the record of `prepare`: the leading principal components of the genes that were left out, if enough were.

    They are CSV text, because pandas copies the record at every step, and a string costs it nothing.
    """
    others = [name for name in eligible if name not in chosen.columns]
    others = others[:: 1 + len(others) // min(MOST_GENES, MOST_VALUES // len(work.rows))]
    if min(len(chosen) // SAMPLES_EACH, len(others) // GENES_EACH) < 1:
        return {}
    with np.errstate(all="ignore"):
        values = transforms.apply(work.transform, work.stored(others), work.libraries(work.transform))
        table = pd.DataFrame(values, work.expression.index[work.rows]).loc[chosen.index]
        table = table.loc[:, table.notna().mean() > 0.5]
        spread = table.std()
        table = table.loc[:, (spread >= spread.median()) & (spread > 0) & np.isfinite(spread)]  # the rest is noise
        scores = ((table - table.mean()) / table.std()).fillna(0).to_numpy()
    if (count := min(MOST_PROGRAMMES, len(scores) // SAMPLES_EACH, 2 * scores.shape[1] // GENES_EACH)) < 1:
        return {}
    axes = svds(scores, count, v0=np.random.default_rng(0).standard_normal(min(scores.shape)))[0]
    return {"programmes": pd.DataFrame(axes * np.sqrt(len(axes)), chosen.index).to_csv(float_format="%.3f")}


def recorded(record: Mapping[str, Any], samples: pd.Index) -> np.ndarray | None:
    """Samples × programmes, or None if the record has none for these samples."""
    if "programmes" not in record:
        return None
    table = pd.read_csv(io.StringIO(record["programmes"]), dtype=str, keep_default_na=False)
    rows = pd.Index(table.iloc[:, 0]).get_indexer(samples.astype(str))
    return None if (rows < 0).any() else table.iloc[rows, 1:].to_numpy(float)

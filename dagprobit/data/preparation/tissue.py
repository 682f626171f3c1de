"""Normal tissue among tumours, which TCGA's barcodes give away.

A patient's relapse or death says nothing of their healthy tissue, yet a join by patient gives it that outcome, and
some published sample sheets have done so already.
"""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

COLUMN = "tissue (from barcode)"
_BARCODE = re.compile(r"X?(?:TCGA|TARGET)[-._]\w{2}[-._][A-Z\d]{4,6}[-._](\d\d)(?!\d)", re.IGNORECASE)
_NORMAL_CODES = range(10, 20)  # blood, solid tissue, bone marrow and the like


def tissue_of(ids: Iterable[str]) -> list[str | None]:
    """For each barcode with a sample type, "tumour" or "normal"; None for any other id."""
    found = (_BARCODE.match(name) for name in ids)
    return [code and ("normal" if int(code[1]) in _NORMAL_CODES else "tumour") for code in found]


def with_tissue(samples: pd.DataFrame) -> pd.DataFrame:
    """The annotations, indexed by sample id, with the kind of tissue if there are both kinds."""
    kinds = tissue_of(samples.index)
    if not {"tumour", "normal"} <= set(kinds) or COLUMN in samples:
        return samples
    return samples.assign(**{COLUMN: np.array([kind or np.nan for kind in kinds], dtype=object)})


def misplaced_normals(outcome: pd.Series) -> np.ndarray:
    """Which samples are normal tissue beside tumours, unless it is just that which this 0/1 outcome tells apart."""
    kinds = np.array(tissue_of(outcome.index), dtype=object)
    normal, tumour, values = kinds == "normal", kinds == "tumour", outcome.to_numpy()
    if not (normal.any() and tumour.any()):
        return np.zeros(len(outcome), dtype=bool)
    describes_tissue = np.ptp(values[normal]) == 0 and np.mean(values[tumour] != values[normal][0]) >= 0.9
    return normal & (not describes_tissue)

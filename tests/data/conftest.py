import io

import numpy as np
import pandas as pd
import pytest

GENES = ["TP53", "IL8", "HLA-A", "ESR1", "MKI67", "RP5-860F19.3"]


@pytest.fixture
def genes():
    """12 samples × 6 genes on a log2 scale."""
    values = np.random.default_rng(0).normal(8, 1.5, (12, len(GENES))).round(4)
    return pd.DataFrame(values, [f"S{i + 1}" for i in range(12)], GENES)


@pytest.fixture
def table(genes):
    """The genes with an outcome, as one table."""
    return genes.assign(relapse=[0, 1, 0] * 4)[["relapse", *GENES]].rename_axis("sample")


@pytest.fixture
def matrix(genes):
    """The genes in rows, as tab-separated bytes."""
    return genes.T.rename_axis("gene").to_csv(sep="\t").encode()


@pytest.fixture
def workbook():
    def write(**sheets):
        stream = io.BytesIO()
        with pd.ExcelWriter(stream, engine="openpyxl") as writer:
            for name, frame in sheets.items():
                frame.to_excel(writer, sheet_name=name)
        return stream.getvalue()

    return write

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


@pytest.fixture
def cycles(genes):
    """The genes as threshold cycles, with a reference gene."""
    return (36 - genes).assign(GAPDH=np.linspace(17, 19.2, 12)).round(2)


@pytest.fixture
def named():
    """An upload with a file name, from lines of cells."""

    def upload(name, lines, separator="\t"):
        text = lines if isinstance(lines, str) else "".join(separator.join(map(str, cells)) + "\n" for cells in lines)
        stream = io.BytesIO(text.encode())
        stream.name = name
        return stream

    return upload

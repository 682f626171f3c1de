"""Where the dashboard's scripts and the example lie: inside the package in a wheel, beside it in a clone."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
APP_FOLDER = _PACKAGE / "_app" if (_PACKAGE / "_app").is_dir() else _PACKAGE.parent
EXAMPLE = APP_FOLDER / "sample_data" / "breast_cancer.csv"
EXAMPLE_SAMPLES = EXAMPLE.with_name("clinical.csv")
EXAMPLE_MATRIX = EXAMPLE.with_name("whole_matrix.tsv.gz")
EXAMPLE_OUTCOME = "metastasis"

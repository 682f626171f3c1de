import time

import numpy as np
import pandas as pd
import pytest

from dagprobit import runs


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("DAGPROBIT_HOME", str(tmp_path))
    yield tmp_path
    for folder in tmp_path.glob("runs/*"):
        runs.StoredRun(folder).delete()


@pytest.fixture(scope="session")
def data():
    """A → B → the outcome, and C on its own."""
    a, b, c, noise = np.random.default_rng(0).standard_normal((4, 120))
    genes = pd.DataFrame({"A": a, "B": a + b, "C": c})
    genes.attrs["dagprobit"] = {"steps": ["Made up."]}
    return genes, pd.Series((a + b + noise > 0).astype(int), name="relapse")


@pytest.fixture
def wait_until():
    def wait(condition):
        deadline = time.monotonic() + 240  # a first run compiles, perhaps on a busy machine
        while not condition():
            assert time.monotonic() < deadline, "waited in vain"
            time.sleep(0.05)

    return wait


@pytest.fixture
def ended(wait_until):
    def status_at_the_end(job):
        wait_until(lambda: not job.status().is_active)
        return job.status()

    return status_at_the_end

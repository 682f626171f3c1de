import subprocess
import sys

import pytest

from dagprobit import precompiling

RUN = """
import dagprobit
from dagprobit.model import effects
from dagprobit.sampling import auto
from tests.small_runs import known_data

genes, outcome = known_data()
run = dagprobit.fit(genes.iloc[:, 1:], outcome, covariates=genes.iloc[:, 0], iterations=16)
run.effects(), run.diagnostics(), dagprobit.fit(genes, outcome, iterations=1).observed_risks()
entries = [value for module in (auto, effects) for value in vars(module).values() if hasattr(value, "stats")]
print(sum(bool(entry.stats.cache_hits) for entry in entries), sum(bool(entry.stats.cache_misses) for entry in entries))
"""


@pytest.mark.slow
def test_a_run_after_precompiling_compiles_nothing():
    assert precompiling.precompile()
    assert subprocess.run([sys.executable, "-c", RUN], capture_output=True, check=True).stdout.split() == [b"7", b"0"]


def test_a_job_that_fails_ends_its_process_with_an_error():
    assert [process.wait() for process in precompiling.start(["math:nothing"], ["time:time"])] == [1, 0]

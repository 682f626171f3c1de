import io
import runpy
import shutil

import pytest
from pandas.testing import assert_frame_equal

import dagprobit
from dagprobit import export
from dagprobit.export import repeating
from dagprobit.resources import EXAMPLE, EXAMPLE_SAMPLES
from tests.small_runs import AWKWARD, adjusted, awkward, followed, known, responding


@pytest.fixture
def assert_repeats(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def check(run, script):
        (tmp_path / "repeat.py").write_bytes(script)
        runpy.run_path("repeat.py", run_name="__main__")
        again = dagprobit.load(tmp_path / "repeated" / export.RUN_FILE)
        assert_frame_equal(again.edge_probabilities(), run.edge_probabilities(), check_exact=True)
        table = "effects" if run.study.has_risk else "responses"
        assert_frame_equal(getattr(again, table)(), getattr(run, table)(), check_exact=True)

    return check


@pytest.mark.parametrize("run", [known, awkward, adjusted, followed, responding])
def test_the_script_gives_the_same_numbers_without_any_file(run, assert_repeats):
    script = export.script(run())
    assert_repeats(run(), script)
    assert (b"Not converged" in script) != run().diagnostics().converged


def test_a_stopped_run_of_an_upload_repeats_from_the_script_or_from_the_file(tmp_path, assert_repeats):
    content = EXAMPLE.read_bytes().replace(b"IL8", AWKWARD[0].encode())
    upload = io.BytesIO(content)
    upload.name = "it's mine.csv"
    data = dagprobit.read(upload, separator="comma")
    prepared = data.prepare("metastasis", genes=[AWKWARD[0], "IL6", "OAS1"], transform="rank_normal")
    run = dagprobit.fit(*prepared, seed=5, iterations=10**7, progress=lambda progress: progress.iterations > 0)
    assert run.stopped_by == "user"

    script = export.script(run)
    assert_repeats(run, script)
    (tmp_path / upload.name).write_bytes(content)
    assert b"{'separator': 'comma'}" in script
    assert_repeats(run, script.replace(b"FROM_FILES = False", b"FROM_FILES = True"))


def test_the_script_repeats_the_choice_of_samples_and_columns(assert_repeats):
    data = dagprobit.read(EXAMPLE, EXAMPLE_SAMPLES)
    choices = {"event": "poorly differentiated", "top": 2, "leave_out": "VDXGUYU_4002", "covariates": ["er", "age"]}
    run = dagprobit.fit(**data.prepare_study("grade", **choices), iterations=8)
    assert run.study.measure is not None
    script = export.script(run)
    assert_repeats(run, script)
    for file in (EXAMPLE, EXAMPLE_SAMPLES):
        shutil.copy(file, ".")
    assert_repeats(run, script.replace(b"FROM_FILES = False", b"FROM_FILES = True"))


def test_too_many_values_are_read_from_the_saved_run(tmp_path, monkeypatch, assert_repeats):
    monkeypatch.setattr(repeating, "MOST_VALUES", 10)
    (tmp_path / export.RUN_FILE).write_bytes(export.saved_run(awkward()))
    script = export.script(awkward())
    assert len(script) < 3000
    assert_repeats(awkward(), script)

import pytest
from typer.testing import CliRunner

from dagprobit import export
from dagprobit.cli import app


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a command in an empty folder, checks its exit status, and returns what it printed."""
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, status=0):
        result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result.output

    return invoke


@pytest.fixture
def no_figures(monkeypatch):
    """Drawing takes seconds, and one test of it through the command line is enough."""
    monkeypatch.setattr(export, "write_all", lambda *arguments, **options: [])

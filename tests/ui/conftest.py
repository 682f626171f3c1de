import pytest
from streamlit.testing.v1 import AppTest

from dagprobit.ui import navigation, visitor, warming


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("DAGPROBIT_HOME", str(tmp_path))
    return tmp_path


@pytest.fixture
def visit(monkeypatch):
    """Opens a page without a browser, as the user of a dashboard on their own computer."""
    monkeypatch.setattr(visitor, "is_shared", lambda: False)
    monkeypatch.setattr(warming, "start", list)

    def open_page(page, run=None, **query):
        app = AppTest.from_file(str(navigation.script("Home")), default_timeout=240)
        app.query_params.update(query)
        if run:
            app.query_params["run"] = run.id
        if page != "Home":
            app.switch_page(f"pages/{navigation.script(page).name}")
        app.run()
        assert not app.exception
        return app

    return open_page

import os
import subprocess
import sys

import pytest

from dagprobit import InputError
from dagprobit.resources import APP_FOLDER
from dagprobit.ui.launch import launch
from dagprobit.ui.visitor import serves_a_network

# Goes as far as Streamlit's server, then prints its settings in place of starting it.
SETTINGS = """
import sys
from streamlit import config
from streamlit.web import bootstrap
from dagprobit.ui.launch import launch
names = "server.address browser.gatherUsageStats server.showEmailPrompt server.port".split()
bootstrap.run = lambda *arguments: print(*map(config.get_option, names))
sys.exit(launch(8765, False, sys.argv[1:]))
"""


@pytest.mark.parametrize(
    ("flags", "variables", "expected"),
    [
        ([], {}, "127.0.0.1 False False 8765"),
        (["--server.address", "localhost", "--server.port", "8766"], {}, "localhost False False 8766"),
        ([], {"STREAMLIT_SERVER_ADDRESS": "localhost"}, "localhost False False 8765"),
    ],
)
def test_the_defaults_are_private_in_any_folder_and_the_user_outranks_them(tmp_path, flags, variables, expected):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("STREAMLIT_")}
    environment = inherited | variables | {"PYTHONPATH": str(APP_FOLDER)}
    command = [sys.executable, "-c", SETTINGS, *flags]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True)
    assert done.stdout.strip() == expected


def test_a_port_out_of_range_is_refused():
    with pytest.raises(InputError, match="65535"):
        launch(70000, False)


@pytest.mark.parametrize(
    ("address", "headers", "expected"),
    [
        ("127.0.0.1", {"Host": "127.0.0.1:8501"}, False),
        ("localhost", {"Host": "[::1]:8501"}, False),
        (None, {"Host": "localhost:8501"}, True),
        ("0.0.0.0", {"Host": "localhost:8501"}, True),
        ("127.0.0.1", {"Host": "lab.example"}, True),
        ("127.0.0.1", {"Host": "127.0.0.1:8501", "X-Forwarded-For": "192.0.2.1"}, True),
    ],
)
def test_a_server_that_others_can_reach_is_recognised(monkeypatch, address, headers, expected):
    monkeypatch.delenv("DAGPROBIT_SHARED", raising=False)
    assert serves_a_network(address, headers) == expected


def test_the_home_page_waits_for_no_heavy_library():
    code = "import sys; from dagprobit.ui import frame, run_list, starting, warming; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], cwd=APP_FOLDER, capture_output=True, text=True, check=True)
    assert not {"pandas", "numba", "scipy", "networkx"} & set(done.stdout.split())

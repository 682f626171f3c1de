"""Starting the dashboard from any folder."""

from collections.abc import Sequence

from dagprobit.errors import InputError
from dagprobit.resources import APP_FOLDER
from dagprobit.ui import warming


def command_line(port: int | None, browser: bool, streamlit_args: Sequence[str] = ()) -> list[str]:
    """Streamlit's arguments. The defaults are in .streamlit beside app.py, where flags and variables outrank them."""
    if port is not None and not 1 <= port <= 65535:
        raise InputError(f"A port is a number from 1 to 65535, not {port}.")
    arguments = ["run", str(APP_FOLDER / "app.py")]
    if port is not None:
        arguments += ["--server.port", str(port)]
    if not browser:
        arguments += ["--server.headless", "true"]
    return [*arguments, *streamlit_args]


def launch(port: int | None, browser: bool, streamlit_args: Sequence[str] = ()) -> int:
    """Serve the dashboard in this process until it is stopped, and return the exit code. Runs go on without it."""
    arguments = command_line(port, browser, streamlit_args)
    warming.start()
    from streamlit.web.cli import main

    try:
        main(arguments, prog_name="streamlit")
    except SystemExit as end:
        return end.code if isinstance(end.code, int) else int(end.code is not None)
    return 0

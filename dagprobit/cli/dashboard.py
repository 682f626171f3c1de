"""`dagprobit app`."""

from typing import Annotated

import typer


def app(
    context: typer.Context,
    port: Annotated[int | None, typer.Option(metavar="N", help="By default 8501, or the next free one.")] = None,
    browser: Annotated[bool, typer.Option(help="Open the dashboard in a browser.")] = True,
) -> None:
    """Open the dashboard. It listens on this computer only; further flags are passed on to Streamlit."""
    from dagprobit.ui.launch import launch

    raise typer.Exit(launch(port, browser, context.args))

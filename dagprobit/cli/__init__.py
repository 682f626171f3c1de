"""The `dagprobit` command.

Each command is a function in a file of its own, registered by a line below; those of the analyses follow from their
declarations. A command imports pandas, numba and the rest inside its body, so that `--help` is quick; it prints
through `console`; and it raises `InputError` for a mistake.
"""

import gc
import io
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from dagprobit import __version__
from dagprobit.aliases import COMMANDS
from dagprobit.analysis import ANALYSES
from dagprobit.cli import analyses, console, dashboard, export, fit, inspect, resume, study
from dagprobit.errors import InputError
from dagprobit.places import on_command_line


class _Commands(TyperGroup):
    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        return super().get_command(ctx, COMMANDS.get(cmd_name, cmd_name))

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            console.error(on_command_line(error))
            raise typer.Exit(2) from None


app = typer.Typer(
    cls=_Commands,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,  # they can print local variables, and those hold patient data
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="To try it: dagprobit fit example --out results",
)
app.command("app", context_settings={"allow_extra_args": True, "ignore_unknown_options": True})(dashboard.app)
app.command()(inspect.inspect)
app.command()(fit.discover)
app.command()(fit.fit)
app.command()(resume.resume)
app.command()(export.export)
for _analysis in ANALYSES.values():
    app.command(_analysis.command)(analyses.command(_analysis))
app.command()(study.study)


def _print_version(asked: bool) -> None:
    if asked:
        console.say(f"dagprobit {__version__}")
        raise typer.Exit


@app.callback()
def _overview(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Which genes drive an outcome, through which network, and by how much."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a pipe on Windows cannot encode an arrow, or every gene's name
            stream.reconfigure(errors="replace")
    command, *rest = sys.argv[1:] or ["--help"]
    if command in ("app", "inspect", "study") or command.startswith("-") or {"-h", "--help"} & {*rest}:
        app(prog_name="dagprobit")
        return
    from dagprobit.export.drawing import drawing_processes

    gc.set_threshold(20_000)  # the usual 700 spends a second on passes over modules and figures
    with drawing_processes():  # they get ready for the report while this process imports and samples
        app(prog_name="dagprobit")

"""Printing. No text is read as markup, and a name cannot send control codes to the terminal."""

import os
import re
import shlex
import subprocess
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

out = Console(markup=False, emoji=False, highlight=False)
err = Console(markup=False, emoji=False, highlight=False, stderr=True)
_NUMBER = re.compile(r"(over |under |[-+−])?\d|$")


def _text(text: object, style: str = "") -> Text:
    return Text(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", str(text)), style)


def say(text: str = "", style: str = "") -> None:
    """Wrapped in a terminal; on one line in a file or a pipe, where it may be searched."""
    out.print(_text(text, style), soft_wrap=not out.is_terminal)


def heading(text: str) -> None:
    say()
    say(text, "bold")


def bullets(items: Iterable[str]) -> None:
    for item in items:
        say(f"- {item}")


def warn(text: str) -> None:
    say(f"Warning: {text}", "yellow")


def error(text: str) -> None:
    err.print(_text("Error: ", "bold red") + _text(text), soft_wrap=not err.is_terminal)


def table(headings: Sequence[str], rows: Iterable[Sequence[object]], numeric: bool = False) -> None:
    """With `numeric`, the columns after the first that hold numbers are aligned to the right."""
    rows = list(rows)
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column, name in enumerate(headings):
        is_right = numeric and column and all(_NUMBER.match(str(row[column])) for row in rows)
        grid.add_column(_text(name), justify="right" if is_right else "left", overflow="fold")
    for row in rows:
        grid.add_row(*map(_text, row))
    out.print(grid)


def suggest(*arguments: object) -> None:
    """A command to copy, quoted for the shell and never wrapped."""
    words = ["dagprobit", *map(str, arguments)]
    line = subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
    out.print(_text(f"  {line}", "cyan"), soft_wrap=True)

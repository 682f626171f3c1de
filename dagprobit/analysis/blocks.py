"""What an analysis presents: sentences, tables and figures, which the terminal, the page and the report each show.

All text is plain, and holds the user's names as they are. A bare string is a paragraph.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import NamedTuple, TypeAlias

import pandas as pd
import plotly.graph_objects as go

FINE, WARNING, NOT_CHECKED = "fine", "warning", "not checked"


@dataclass(frozen=True)
class Answer:
    """A sentence that stands out."""

    text: str


@dataclass(frozen=True)
class Heading:
    """Begins a part of a long answer."""

    text: str


@dataclass(frozen=True)
class Caution:
    text: str


@dataclass(frozen=True)
class Note:
    """Small print, such as the method."""

    text: str


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


class Check(NamedTuple):
    """One test with its verdict: `status` is FINE, WARNING or NOT_CHECKED."""

    check: str
    status: str
    reading: str
    remedy: str = ""


@dataclass(frozen=True, eq=False)
class Table:
    """Texts to read, without their index. The numbers behind them go into `Data`."""

    texts: pd.DataFrame
    title: str = ""
    _: KW_ONLY
    help: Mapping[str, str] = field(default_factory=dict)  # by heading
    most: int = 30  # rows in the terminal and the report; a page scrolls
    folded: bool = False  # on the page, under its title

    @property
    def caption(self) -> str:
        """The title for a place that shows `most` rows."""
        rows = len(self.texts)
        return self.title + f" (the first {self.most} of {rows:,})" * (rows > self.most)


@dataclass(frozen=True, eq=False)
class Data:
    """A table that is not shown, but exported as `<name>.csv` and as a worksheet."""

    name: str
    table: pd.DataFrame


@dataclass(frozen=True, eq=False)
class Figure:
    """Drawn when it is first needed, and exported as `figures/<name>.svg` and `.png`."""

    name: str
    make: Callable[[], go.Figure]
    _: KW_ONLY
    half: bool = False  # on the page, beside the next such figure
    exported: bool = True
    picks_gene: bool = False  # a click on a point whose `customdata` is a gene shows its measurements, and chooses it


@dataclass(frozen=True, eq=False)
class Choice:
    """On the page alone: a list to choose from, as {value: label}, and what to show for the value chosen."""

    label: str
    labels: Mapping[str, str]
    show: Callable[[str], Sequence["Block"]]


@dataclass(frozen=True, eq=False)
class InReport:
    """In the report alone, where the reader cannot ask for more."""

    make: Callable[[], Sequence["Block"]]


Block: TypeAlias = str | Answer | Heading | Caution | Note | Bullets | Check | Table | Data | Figure | Choice | InReport


def opening(reading: str, warnings: Sequence[str] = ()) -> list[Block]:
    return [Answer(reading), *map(Caution, warnings)]

"""The kinds of option that an analysis can declare.

A value travels as plain JSON from the command line or the page to the worker, the store and the repeat script.
`argument` turns it into what `compute` takes.
"""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from dagprobit.errors import InputError, named

if TYPE_CHECKING:
    from dagprobit.posterior import Posterior


@dataclass(frozen=True)
class Option:
    """A number, a text or a switch, of the type of its default unless `kind` says otherwise."""

    name: str  # the keyword of `compute`
    help: str
    default: Any = None  # a tuple makes the flag repeatable
    _: KW_ONLY
    kind: type | None = None
    label: str = ""  # of its control on the page; without one it has no control
    advanced: bool = False
    choices: tuple[str, ...] = ()
    flag: str = ""  # if not the name; without dashes, and spelled as a keyword
    metavar: str = ""
    is_kept: bool = True  # False if it only says how much to print

    @property
    def is_repeatable(self) -> bool:
        return isinstance(self.default, tuple)

    @property
    def value_type(self) -> type:
        return self.kind or type(self.default[0] if self.is_repeatable else self.default)

    def argument(self, posterior: Posterior, value: Any) -> Any:
        return self.default if value is None else value

    def kept(self, posterior: Posterior, value: Any) -> Any:
        """The value as the store and the repeat script hold it."""
        return value


@dataclass(frozen=True)
class Genes(Option):
    """Genes of the run, as a list. On the command line they follow the run."""

    in_network: bool = True  # False allows any gene of a search's matrix

    def argument(self, posterior: Posterior, value: Any) -> list[str]:
        return [_gene(posterior, name, self.in_network) for name in value or ()]

    def kept(self, posterior: Posterior, value: Any) -> list[str]:
        return self.argument(posterior, value)


@dataclass(frozen=True)
class GeneValues(Option):
    """A number for each of some genes, as a dict. On the command line, a repeatable GENE=NUMBER."""

    def argument(self, posterior: Posterior, value: Any) -> dict[str, float]:
        numbers: dict[str, float] = {}
        for name, number in (value or {}).items():
            if (gene := _gene(posterior, name)) in numbers:
                raise InputError(f"{gene} is set twice. Give it one value.")
            numbers[gene] = number
        return numbers

    def kept(self, posterior: Posterior, value: Any) -> dict[str, float]:
        return self.argument(posterior, value)


@dataclass(frozen=True)
class Column(Option):
    """An annotation of the run's samples, which `compute` gets as a Series. It must be given.

    The value is the name of a column that the run holds, or `columns.as_value` of one from a sample sheet.
    """

    def argument(self, posterior: Posterior, value: Any) -> Any:
        from dagprobit.analysis.columns import column_of

        if value is None:
            raise InputError(f"Name a column of the samples' annotations with {named(self.name)}.")
        return column_of(posterior, value)


@dataclass(frozen=True)
class Cohort(Option):
    """Other samples in files of their own, which `compute` gets as a `cohorts.Prepared`. It must be given.

    The value is a dict with the paths of `FILES`, the overrides of reading under "read", and under "prepare" those
    arguments of `Dataset.prepare_study` that differ from the run's.
    """

    FILES = ("file", "samples", "probe_map")

    def argument(self, posterior: Posterior, value: Any) -> Any:
        from dagprobit.analysis.cohorts import prepared_like

        if not value or not value.get("file"):
            raise InputError("Give the file with the other cohort's expression data.")
        return prepared_like(posterior, **value)

    def kept(self, posterior: Posterior, value: Any) -> Any:
        """Files by name alone: a report is passed on, and must not show the folders of this computer."""
        return {key: PurePath(item).name if key in self.FILES else item for key, item in value.items() if item}


def _gene(posterior: Posterior, typed: str, in_network: bool = True) -> str:
    from dagprobit.posterior.labels import gene_meant

    return gene_meant(posterior, typed, in_network)

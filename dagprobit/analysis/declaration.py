"""What an analysis declares. Its command, page section, report section, files and storage follow from this.

The folder `dagprobit/analysis/<name>/` holds:

    __init__.py   ANALYSIS = Analysis("<name>", ...). It imports nothing heavy.
    compute.py    compute(posterior, **options) -> result. A slow analysis also takes `progress(done, total)`, stops
                  when that returns True, and names a subclass of `records.Record` as its return type.
    present.py    present(posterior, result) -> a list of `blocks`.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, get_type_hints

from threadpoolctl import threadpool_limits

from dagprobit.analysis.options import Cohort, Column, Option
from dagprobit.errors import InputError, listing, with_near_miss

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from dagprobit.analysis.answers import Answered
    from dagprobit.analysis.records import Record
    from dagprobit.analysis.refits import Progress
    from dagprobit.posterior import Posterior

PAGES = ("Drivers", "Network", "Effects", "What if", "Checks")


def _always(posterior: Posterior) -> str:
    return ""


def needs_risk(posterior: Posterior) -> str:
    """A `refusal` for the analyses of a risk."""
    if posterior.study.has_risk:
        return ""
    return f"In this run {posterior.outcome.name} came first, so no gene can change it and there is no risk."


@dataclass(frozen=True)
class Analysis:
    """A quick analysis is answered at once, and is in the report of every run that it applies to.

    A slow one has a `button`. It runs on request, with progress and a way to stop, and its result is stored.
    """

    name: str  # of its folder, its function in Python and its stored result; with dashes, of its command
    title: str  # of its section in the report
    question: str  # the heading of its section on the page
    help: str  # a sentence for `dagprobit --help`
    page: str  # one of PAGES
    options: tuple[Option, ...] = ()
    refusal: Callable[[Posterior], str] = _always  # why it does not apply to a run; empty where it does
    button: str = ""
    introduction: str = ""  # on the page, above the controls
    refits: bool = False  # `compute` takes an `executor`, and the command --scheduler and --workers
    order: int = 50  # on its page and in the report, lowest first

    def __post_init__(self) -> None:
        if self.page not in PAGES:
            raise ValueError(f"The page of {self.name} must be one of {PAGES}, not {self.page!r}.")
        if not self.is_slow and any(isinstance(option, Column | Cohort) for option in self.options):
            raise ValueError(f"{self.name} needs a button: a quick analysis must have an answer without options.")

    @property
    def command(self) -> str:
        return self.name.replace("_", "-")

    @property
    def is_slow(self) -> bool:
        return bool(self.button)

    @property
    def labels(self) -> dict[str, str]:
        """Of its controls, by keyword, for the messages of errors."""
        return {option.name: option.label for option in self.options if option.label}

    @property
    def record(self) -> type[Record]:
        """The class of a slow analysis's result."""
        return get_type_hints(self._part("compute"))["return"]

    def _part(self, part: str) -> Callable[..., Any]:
        return getattr(import_module(f"dagprobit.analysis.{self.name}.{part}"), part)

    def applies_to(self, posterior: Posterior) -> bool:
        return not self.refusal(posterior)

    def compute(
        self,
        posterior: Posterior,
        options: Mapping[str, Any],
        progress: Progress | None = None,
        executor: Executor | None = None,
    ) -> Any:
        """`options` are plain values, as JSON holds them. One that is left out takes its default."""
        if reason := self.refusal(posterior):
            raise InputError(reason)
        known = [option.name for option in self.options]
        if unknown := [with_near_miss(name, known) for name in options if name not in known]:
            raise InputError(f"{self.name} has no option {listing(unknown)}. It takes: {listing(known) or 'none'}.")
        arguments = {option.name: option.argument(posterior, options.get(option.name)) for option in self.options}
        arguments |= {"progress": progress} if self.is_slow else {}
        arguments |= {"executor": executor} if self.refits else {}
        if self.is_slow:
            return self._part("compute")(posterior, **arguments)
        with threadpool_limits(1, "blas"):  # on small matrices, more threads only wait for each other
            return self._part("compute")(posterior, **arguments)

    def present(self, posterior: Posterior, result: Any, options: Mapping[str, Any] | None = None) -> Answered:
        """The result in blocks, which show the genes' symbols. Those of `Data` keep the names."""
        from dagprobit.analysis.answers import presented

        return presented(self, self._part("present"), posterior, result, self.kept(posterior, options or {}))

    def answer(self, posterior: Posterior, **options: Any) -> Answered:
        from dagprobit.posterior.labels import labelled, unlabelled

        # A quick result is never stored, so its own sentences may as well have the symbols.
        run = unlabelled(posterior) if self.is_slow else labelled(posterior)
        return self.present(posterior, self.compute(run, options), options)

    def kept(self, posterior: Posterior, options: Mapping[str, Any]) -> dict[str, Any]:
        """What to remember of the options, for the report and the repeat script."""
        from dagprobit.posterior.labels import unlabelled

        given = [option for option in self.options if option.is_kept and options.get(option.name) is not None]
        return {option.name: option.kept(unlabelled(posterior), options[option.name]) for option in given}

"""What there is to say about one setting, and the check of its value that follows from it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Integral, Real
from types import SimpleNamespace
from typing import Any

from dagprobit.errors import InputError, named


@dataclass(frozen=True)
class Setting:
    """The default, or a bound, may be a function of the run.

    The run has `samples`, `genes`, and each setting that was given or has a fixed default.
    """

    kind: type  # float, int, bool, str (one of `choices`), or tuple (groups of gene names)
    label: str  # of its control on a page
    help: str  # one text for the page and for --help
    default: Any = None
    bounds: tuple[Any, Any] = (0, math.inf)  # a float lies strictly between them, a whole number may equal them
    choices: Mapping[str, str] = field(default_factory=dict)  # each with its label
    changes_posterior: bool = False  # as opposed to how it is sampled
    by_default: str = ""  # a default that is no fixed value, in words
    needs: tuple[str, str] | None = None  # another setting, and the value without which this one has no meaning
    may_be_infinite: bool = False
    group_size: int | None = None  # for a tuple: how many names each group must have
    name: str = ""

    @property
    def fixed_default(self) -> Any:
        """The default in a signature, where None leaves it to the run."""
        return None if callable(self.default) else self.default

    def default_for(self, run: SimpleNamespace) -> Any:
        return self.default(run) if callable(self.default) else self.default

    def checked(self, value: Any, run: SimpleNamespace) -> Any:
        """The value as a plain one of its kind."""
        if self.kind is bool:
            return self._switch(value)
        if self.kind is tuple:
            return self._groups(value)
        if self.kind is str:
            if not isinstance(value, str) or value not in self.choices:
                raise self._refusal(" or ".join(map(repr, self.choices)), value)
            return value
        low, high = (bound(run) if callable(bound) else bound for bound in self.bounds)
        return self._whole(value, low, high) if self.kind is int else self._number(value, low, high)

    def _switch(self, value: Any) -> bool:
        if isinstance(value, str):  # "False" would count as true
            raise self._refusal("True or False", value)
        return bool(value)

    def _whole(self, value: Any, least: int, most: float) -> int:
        if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
            limits = f"from {least} to {most}" if most < math.inf else f"of {least} or more"
            raise self._refusal(f"a whole number {limits}", value)
        return int(value)

    def _number(self, value: Any, above: float, below: float) -> float:
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if not is_number or not (above < value < below or (self.may_be_infinite and value == math.inf)):
            raise self._refusal(f"a number above {above:g}" + f" and below {below:g}" * (below < math.inf), value)
        return float(value)

    def _groups(self, groups: Any) -> tuple[tuple[str, ...], ...]:
        def is_list(value: Any) -> bool:
            return isinstance(value, Iterable) and not isinstance(value, str)

        listed = [tuple(map(str, group)) if is_list(group) else None for group in groups] if is_list(groups) else [None]
        valid = [group for group in listed if group is not None and self.group_size in (None, len(group))]
        if len(valid) < len(listed):
            pairs, lists = "(parent, child) pairs, such as [('A', 'B')]", "lists of genes, such as [['A', 'B'], ['C']]"
            raise InputError(f"{named(self.name)} must be a list of {pairs if self.group_size else lists}.")
        return tuple(valid)

    def _refusal(self, allowed: str, value: Any) -> InputError:
        return InputError(f"{named(self.name)} must be {allowed}, not {value!r}.")


def setting(kind: type, label: str, help: str, **details: Any) -> Any:
    """A field of a dataclass of settings. `details` are further fields of `Setting`."""
    return field(metadata={"setting": Setting(kind, label, help, **details)})


def declared(settings: Any) -> dict[str, Setting]:
    """The declarations in a dataclass of settings, by name."""
    return {item.name: replace(item.metadata["setting"], name=item.name) for item in fields(settings)}

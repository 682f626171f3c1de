"""The one exception that a user's mistake raises, and helpers for its messages."""

import re
from collections.abc import Callable, Iterable
from difflib import get_close_matches

# Unicode keeps these three for a program's own use, so no user's text is taken for a mark.
_OPEN, _EQUALS, _CLOSE = "\ufdd0", "\ufdd1", "\ufdd2"
_MARK = re.compile(f"{_OPEN}(\\w+)(?:{_EQUALS}([^{_CLOSE}]*))?{_CLOSE}")


class InputError(ValueError):
    """The data or a setting cannot be used. The message names the cause and the remedy.

    A message speaks of an argument through `named`. `str(error)` then has the Python keyword, and `dagprobit.places`
    gives the flag or the control instead. To quote one error in another, use `error.marked`.
    """

    def __init__(self, message: str = "", *details: object) -> None:
        self.marked = str(message)
        super().__init__(self.worded(_in_python), *details)

    def worded(self, word: Callable[[str, str | None], str]) -> str:
        """The message, with `word(keyword, value)` for each argument that it names."""
        return _MARK.sub(lambda mark: word(*mark.groups()), self.marked)


def named(keyword: str, value: object = None) -> str:
    """An argument, alone or with a value, for the message of an `InputError` and for no other text.

    `named("sampler", "paper")` reads sampler='paper' in Python, --sampler paper on the command line, and
    “Sampler” set to “paper” on a page.
    """
    return f"{_OPEN}{keyword}{'' if value is None else f'{_EQUALS}{value}'}{_CLOSE}"


def _in_python(keyword: str, value: str | None) -> str:
    if value is None:
        return keyword
    return f"{keyword}={value}" if re.fullmatch(r"True|False|-?[\d.]+", value) else f"{keyword}={value!r}"


def listing(names: Iterable[object], most: int = 8) -> str:
    """Names joined by commas, cut short after `most` of them."""
    texts = [str(name) for name in names]
    shown = ", ".join(texts[:most])
    return shown if len(texts) <= most else f"{shown} and {len(texts) - most:,} more"


def with_near_miss(name: object, known: Iterable[str]) -> str:
    """An unknown name in quotes, followed by the known name that was most likely meant."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    close = get_close_matches(str(name).casefold(), by_folded, n=1, cutoff=0.7)
    return f"'{name}' (did you mean '{by_folded[close[0]]}'?)" if close else f"'{name}'"

"""The one exception that a user's mistake raises, and helpers for its messages."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """The data or a setting cannot be used. The message names the cause and the remedy."""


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

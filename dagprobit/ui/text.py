"""Users' text and numbers, as the pages show them."""

import re

from dagprobit.errors import InputError
from dagprobit.places import on_page
from dagprobit.ui.visitor import discreet

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Links, emoji codes and arrows are recognised after the backslashes have gone, so an invisible joiner parts them.
_RECOGNISED_LATE = re.compile(
    r"(?<=:)(?=[\w+/-]+:|//|material)|(?<=\bwww)(?=\.)|(?<=\w)(?=@)|(?<=[<>~-])(?=(?:[-=>]|->)(?:\s|$))", re.IGNORECASE
)


def escape(text: object) -> str:
    """Markdown that shows exactly this text, on one line. An `InputError` names the page's controls."""
    text = on_page(text) if isinstance(text, InputError) else text
    parted = _RECOGNISED_LATE.sub("\u2060", " ".join(discreet(str(text)).split()))
    return _PUNCTUATION.sub(r"\\\g<0>", parted)


def bullets(sentences: list[str]) -> str:
    return "\n".join(f"- {escape(sentence)}" for sentence in sentences)


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"

"""Labels of rows and columns."""

import re
from collections.abc import Iterable

_MONTH = "(jan|feb|mar|mär|mrz|apr|may|mai|jun|jul|aug|sep|sept|oct|okt|nov|dec|dez)"
_DATE = re.compile(
    rf"\d\d?[-./ ] ?{_MONTH}([-./ ]\d{{2,4}})?|{_MONTH}[-/ ]\d\d|\d{{4}}-\d\d-\d\d([ T][\d:]+)?"
    r"|\d\d?[/.]\d\d?[/.](\d\d){1,2}",
    re.IGNORECASE,
)
_ENDINGS = re.compile(r"(\.(txt|[ct]sv|tab(ular)?|xlsx?|rcc|soft|gz|bz2|xz))+$", re.IGNORECASE)


def looks_like_date(name: str) -> bool:
    """Whether this is what Excel makes of a symbol such as MARCH1 or SEPT2."""
    return _DATE.fullmatch(name) is not None


def make_unique(names: Iterable[str]) -> list[str]:
    """The first of several equal names stays; the next become `name (2)`, `name (3)`."""
    names = list(names)
    taken, copies, unique = set(names), dict.fromkeys(names, 0), []
    for name in names:
        copies[name] += 1
        if copies[name] > 1:
            while f"{name} ({copies[name]})" in taken:
                copies[name] += 1
            name = f"{name} ({copies[name]})"
            taken.add(name)
        unique.append(name)
    return unique


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def file_stem(name: str) -> str:
    """A file's name without the endings of its format and compression."""
    return _ENDINGS.sub("", name) or name

"""What every check of the model reports."""

from typing import NamedTuple

LEVEL = 0.01  # of each check, over all its genes and samples: on data from the model, it fires once in a hundred
FINE, WARNING, NOT_CHECKED = "fine", "warning", "not checked"


class Check(NamedTuple):
    check: str
    status: str
    reading: str
    remedy: str = ""

"""Checks of the arguments that several analyses take."""

import math
from numbers import Integral, Real
from typing import Any

from dagprobit.errors import InputError, named


def whole_number(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{named(name)} must be a whole number of {least} or more, not {value!r}.")
    return int(value)


def finite_number(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}.")
    return float(value)

"""Wide numbers, mantissa × 2^exponent. Weights of parent sets span far more than a float's range, and sums of wide
numbers cost a tenth of sums in log space. A mantissa is at least 1 and need not be normalised."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from dagprobit.model.compiled import kernel

ZERO_EXPONENT = np.int64(-(1 << 50))


@intrinsic
def _from_bits(typing_context: Any, bits: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(types.float64))

    return types.float64(types.int64), emit


@intrinsic
def lowest_bit(typing_context: Any, bits: Any) -> Any:
    """The index of the lowest bit that is set."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, True))

    return types.int64(types.int64), emit


@intrinsic
def bit_count(typing_context: Any, bits: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.int64), emit


@kernel
def power_of_two(exponent: int) -> float:
    """2^exponent for an exponent up to 1023, and 0 where that underflows."""
    return _from_bits(max(exponent + 1023, 0) << 52)


@kernel
def add(mantissa: float, exponent: int, other_mantissa: float, other_exponent: int) -> tuple[float, int]:
    top = max(exponent, other_exponent)
    return mantissa * power_of_two(exponent - top) + other_mantissa * power_of_two(other_exponent - top), top

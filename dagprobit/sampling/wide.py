"""Wide numbers, mantissa × 2^exponent. Weights of parent sets span far more than a float's range, and sums of wide
numbers cost a tenth of sums in log space. Terms of a sum need mantissas of about the same size."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from dagprobit.model.compiled import kernel

ZERO_EXPONENT = -(1 << 50)
LN_2 = math.log(2)
_ROUNDER = 1.5 * 2**52
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD


def _instruction(signature: Any, emit: Callable[[Any, Any], Any]) -> Any:
    """A function for kernels that is one LLVM instruction."""

    def define(typing_context: Any, value: Any) -> Any:
        return signature, lambda context, builder, _, arguments: emit(builder, arguments[0])

    return intrinsic(define)


_from_bits = _instruction(types.float64(types.int64), lambda builder, x: builder.bitcast(x, ir.DoubleType()))
_to_bits = _instruction(types.int64(types.float64), lambda builder, x: builder.bitcast(x, ir.IntType(64)))
lowest_bit = _instruction(types.int64(types.int64), lambda builder, x: builder.cttz(x, ir.IntType(1)(1)))
leading_zeros = _instruction(types.int64(types.int64), lambda builder, x: builder.ctlz(x, ir.IntType(1)(1)))
bit_count = _instruction(types.int64(types.int64), lambda builder, x: builder.ctpop(x))


@kernel
def power_of_two(exponent: int) -> float:
    """2^exponent for an exponent up to 1023, and 0 where that underflows."""
    return _from_bits(max(exponent + 1023, 0) << 52)


@kernel
def add(mantissa: float, exponent: int, other_mantissa: float, other_exponent: int) -> tuple[float, int]:
    top = max(exponent, other_exponent)
    return mantissa * power_of_two(exponent - top) + other_mantissa * power_of_two(other_exponent - top), top


@kernel
def normalised(value: float, exponent: int) -> tuple[float, int]:
    """A positive, normal float × 2^exponent, with a mantissa from 1 to 2."""
    own = (_to_bits(value) >> 52) - 1023
    return _from_bits(_to_bits(value) - (own << 52)), exponent + own


def _define_add_four(typing_context: Any, values: Any, source: Any, target: Any) -> Any:
    """`values[target : target + 4] += values[source : source + 4]`, as one instruction. LLVM does not find it."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        data, vector = (
            context.make_array(values)(context, builder, arguments[0]).data,
            ir.VectorType(ir.DoubleType(), 4),
        )
        places = [builder.bitcast(builder.gep(data, [index]), vector.as_pointer()) for index in arguments[1:]]
        builder.store(builder.fadd(*(builder.load(place, align=8) for place in places)), places[1], align=8)

    return types.none(values, source, target), emit


add_four: Any = intrinsic(_define_add_four)


# The C library's log and exp take one number at a time. These two are plain arithmetic, so their loops vectorise.


@kernel
def log2(x: float) -> float:
    """Of a positive, normal float, to within 1e-15 or its rounding."""
    bits = _to_bits(x)
    exponent = (bits - _ROOT_HALF_BITS) >> 52
    near_one = _from_bits(bits - (exponent << 52))
    z = (near_one - 1) / (near_one + 1)
    u = z * z
    tail = 1 / 9 + u * (1 / 11 + u * (1 / 13 + u * (1 / 15 + u * (1 / 17))))
    return exponent + 2 / LN_2 * z * (1 + u * (1 / 3 + u * (1 / 5 + u * (1 / 7 + u * tail))))


@kernel
def from_log2(value: float) -> tuple[float, int]:
    """2^value as a wide number, with a relative error under 1e-12."""
    whole = np.floor(value)
    x = (value - whole - 0.5) * LN_2
    tail = 1 / 720 + x * (1 / 5040 + x * (1 / 40320 + x * (1 / 362880 + x * (1 / 3628800))))
    power = math.sqrt(2) * (1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * tail))))))
    return power, _to_bits(whole + _ROUNDER) - _to_bits(_ROUNDER)  # int(whole), which AVX2 has no instruction for

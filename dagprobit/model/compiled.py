"""The decorators that compile this package's kernels."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numba.extending import register_jitable

from dagprobit.model.code_cache import CodeCache
from dagprobit.model.linking import EntryCompiler, KernelCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts for use in kernels. An unsigned index is not tested for being negative, which lets its loop vectorise.
int64: Callable[[Any], Any] = np.int64
unsigned: Callable[[Any], Any] = np.uint64


_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}  # lets loops vectorise, and keeps infinities and NaN
_OPTIONS: dict[str, Any] = {"fastmath": _FAST_MATH, "error_model": "numpy", "no_cfunc_wrapper": True}


def entry(function: Function) -> Function:
    """Compile a function that Python calls, once for all processes. It may allocate arrays."""
    options: dict[str, Any] = _OPTIONS | {"nogil": True, "_nrt": True, "pipeline_class": EntryCompiler}
    dispatcher: Any = numba.njit(**options)(function)
    if dispatcher is function:  # NUMBA_DISABLE_JIT is set
        return function
    cache, compile_for = CodeCache(function), dispatcher.compile

    def compile_in_turn(signature: Any) -> Any:
        with cache.turn():
            return compile_for(signature)

    dispatcher._cache, dispatcher.compile = cache, compile_in_turn
    return dispatcher


def is_cached(function: Any) -> bool | None:
    """Whether an entry has been compiled, by any process; None where there is no cache to hold it."""
    if not hasattr(function, "_cache"):
        return None
    return bool(function.signatures) or function._cache.is_stored()


def kernel(function: Function, forceinline: bool = False) -> Function:
    """Compile a function that only compiled code calls. It must not allocate arrays.

    Without allocation there is no reference counting, which would cost more than a small kernel's work, and make
    threads wait for each other on the arrays that they share. Called from Python, the function runs uncompiled.
    """
    vars(function)["forceinline"] = forceinline  # for the cache to see
    return register_jitable(_nrt=False, pipeline_class=KernelCompiler, forceinline=forceinline, **_OPTIONS)(function)


def inlined(function: Function) -> Function:
    """A kernel that is copied into its callers. It saves passing many arrays, and costs compilation time."""
    return kernel(function, forceinline=True)

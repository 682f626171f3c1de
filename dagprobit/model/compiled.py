"""The decorators that compile this package's kernels, and the place where their machine code is cached."""

import hashlib
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.extending import register_jitable
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts for use in kernels. An unsigned index is not tested for being negative, which lets its loop vectorise.
int64: Callable[[Any], Any] = np.int64
unsigned: Callable[[Any], Any] = np.uint64


def _cache_folder() -> str:
    """A folder of the user's, named after the kernels' sources.

    numba notices a change to a kernel's own file, but not to a kernel that it calls, so an upgrade could otherwise
    run old code. The user's folder is also writable where the installation is not.
    """
    package = Path(__file__).parent.parent
    sources = sorted(path for part in ("model", "sampling") for path in (package / part).rglob("*.py"))
    digest = hashlib.sha256(b"".join(text for text in map(Path.read_bytes, sources) if b"model.compiled" in text))
    digest.update(Path(__file__).read_bytes())
    base = os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("dagprobit")
    return str(Path(base, digest.hexdigest()[:16]))


_CACHE_FOLDER = _cache_folder()
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}  # lets loops vectorise, and keeps infinities and NaN


def _compile(function: Function, **options: Any) -> Function:
    compiler: Any = partial(numba.njit, nogil=True, fastmath=_FAST_MATH, error_model="numpy", no_cfunc_wrapper=True)
    config: Any = numba.config
    users_folder, config.CACHE_DIR = config.CACHE_DIR, _CACHE_FOLDER
    try:
        return compiler(cache=True, **options)(function)
    except RuntimeError:  # no folder can be written: compile in every process
        return compiler(**options)(function)
    finally:
        config.CACHE_DIR = users_folder


def entry(function: Function) -> Function:
    """Compile a function that Python calls. It may allocate arrays."""
    return _compile(function, _nrt=True)


def kernel(function: Function, forceinline: bool = False) -> Function:
    """Compile a function that only compiled code calls. It must not allocate arrays.

    Without allocation there is no reference counting, which would cost more than a small kernel's work, and make
    threads wait for each other on the arrays that they share. Called from Python, the function runs uncompiled.
    """
    options = {"fastmath": _FAST_MATH, "error_model": "numpy", "no_cfunc_wrapper": True, "forceinline": forceinline}
    return register_jitable(_nrt=False, **options)(function)


def inlined(function: Function) -> Function:
    """A kernel that is copied into its callers. It saves passing many arrays, and costs compilation time."""
    return kernel(function, forceinline=True)

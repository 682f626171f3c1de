"""Machine code on disk, found by what was compiled.

numba's own cache notices a change to a function's file but not to the kernels that it calls, is lost when the package
is installed again, and stays broken once one of its files is. Here a file is named after all the code and constants
that went into it, and one that is damaged or cannot be written only costs a compilation.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from filelock import FileLock
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.serialize import dumps
from platformdirs import user_cache_path

from dagprobit.errors import InputError
from dagprobit.files import replacing

CHECKSUM_BYTES = 32
_COMPILERS = [Path(__file__).with_name(name) for name in ("compiled.py", "linking.py")]


def cache_folder() -> Path:
    """The user's, which is writable where the installation is not."""
    return Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("dagprobit"))


class CodeCache(NullCache):
    """Stands in for the cache of one numba dispatcher."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function

    @cached_property
    def _recipe(self) -> str:
        tools = (sys.version, numba.__version__, np.__version__, [path.read_bytes() for path in _COMPILERS])
        return _digest((tools, *_ingredients(self.function, set())))

    def _path(self, signature: Any, codegen: Any) -> Path:
        name = _digest((_layout(signature), codegen.magic_tuple(), vars(numba.config)["BOUNDSCHECK"]))
        return cache_folder() / f"{self.function.__name__}-{self._recipe}-{name}.code"

    def is_stored(self) -> bool | None:
        """Whether there is code for any signature; None if none could be written."""
        with suppress(OSError):
            cache_folder().mkdir(parents=True, exist_ok=True)
            if os.access(cache_folder(), os.W_OK):
                return any(cache_folder().glob(f"{self.function.__name__}-{self._recipe}-*.code"))
        return None

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        try:
            stored = self._path(signature, context.codegen()).read_bytes()
        except OSError:
            return None
        checksum, payload = stored[:CHECKSUM_BYTES], stored[CHECKSUM_BYTES:]
        if hashlib.sha256(payload).digest() != checksum:
            return None
        return CompileResult._rebuild(context, *pickle.loads(payload))

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:  # it holds addresses of this process
            return
        payload = dumps(result._reduce())
        with suppress(InputError), replacing(self._path(signature, result.codegen)) as file:
            file.write(hashlib.sha256(payload).digest() + payload)

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Wait while another process compiles this function, whose code is then there to load."""
        with global_compiler_lock, ExitStack() as held:
            with suppress(OSError):
                cache_folder().mkdir(parents=True, exist_ok=True)
                held.enter_context(FileLock(cache_folder() / f"{self.function.__name__}-{self._recipe}.lock"))
            yield


def _digest(parts: Any) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


def _layout(kind: Any) -> Any:
    """A numba type, with the homes and field names of its named tuples, which its own name leaves out."""
    if hasattr(kind, "fields") and hasattr(kind, "instance_class"):
        return kind.instance_class.__module__, kind.instance_class.__name__, kind.fields, _layout(kind.types)
    is_tuple = isinstance(kind, tuple | numba.types.BaseTuple)
    return [_layout(part) for part in kind] if is_tuple else str(kind)


def _ingredients(item: Any, seen: set[int]) -> Iterator[Any]:
    """The code of a function, and of all that it reaches through its globals, the constants among them included."""
    item = getattr(item, "py_func", item)
    if isinstance(item, FunctionType) and item.__module__.startswith("dagprobit"):
        yield item.__module__, item.__qualname__, getattr(item, "forceinline", None)
        if id(item) not in seen:
            seen.add(id(item))
            yield item.__defaults__
            yield from _code_ingredients(item.__code__, item.__globals__, seen)
            for cell in item.__closure__ or ():
                yield from _ingredients(cell.cell_contents, seen)
    elif isinstance(item, np.ndarray):
        yield item.shape, item.dtype, hashlib.sha256(item.tobytes()).hexdigest()
    elif isinstance(item, int | float | str | tuple | np.generic):
        yield item
    else:
        yield getattr(item, "__name__", type(item).__name__), getattr(item, "_fields", None)


def _code_ingredients(code: CodeType, scope: dict[str, Any], seen: set[int]) -> Iterator[Any]:
    yield code.co_code, code.co_names
    for constant in code.co_consts:
        yield from _code_ingredients(constant, scope, seen) if isinstance(constant, CodeType) else [constant]
    for item in (scope[name] for name in code.co_names if name in scope):
        is_ours = isinstance(item, ModuleType) and item.__name__.startswith("dagprobit")
        for member in [vars(item)[name] for name in code.co_names if name in vars(item)] if is_ours else [item]:
            yield from _ingredients(member, seen)

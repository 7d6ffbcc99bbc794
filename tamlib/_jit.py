"""How every loop in the package is compiled."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])


class _Cache(FunctionCache):
    """numba's cache on disk, whose failures cost no more than compiling again."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # numba watches the function's own file only, and would miss a change to a helper beside it.
        files = sorted(Path(inspect.getfile(function)).parent.glob("*.py"))
        self._cache_file._source_stamp = [(file.stat().st_mtime, file.stat().st_size) for file in files]

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            return self._forget()

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception:
            self._forget()  # the index is written first, and may now point to other code

    def _forget(self) -> None:
        with suppress(OSError):
            Path(self._cache_file._index_path).unlink()


def jit(function: Function) -> Function:
    """Compile on first call, release the GIL, and cache on disk if any place is writable.

    Compiled helpers must live in the function's own folder, or the cache misses changes to them.
    """
    compiled: Any = numba.njit(function, nogil=True, error_model="numpy")
    with suppress(RuntimeError, OSError):  # there is nowhere to put a cache
        compiled._cache = _Cache(function)
    return cast(Function, compiled)

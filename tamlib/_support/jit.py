"""How every loop in the package is compiled, and how other work keeps out of the compiler's way."""

import inspect
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from threading import RLock
from typing import Any, TypeVar, cast

import numba
from numba.extending import is_jitted, register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

try:
    _compiler_lock = import_module("numba.core.compiler_lock").global_compiler_lock._lock
except (ImportError, AttributeError):  # these names are private, and no result depends on the lock
    _compiler_lock = RLock()


def helper(function: Function) -> Function:
    """A plain function that compiled code may call too, and then inlines."""
    vars(function)["is_compiled_helper"] = True
    return register_jitable(forceinline=True, error_model="numpy")(function)


def _sources(function: Callable[..., Any]) -> list[Path]:
    """The function's file, and all files in the folder of any compiled code that its module imports."""
    own = Path(inspect.getfile(function))
    files = {own}
    for value in list(function.__globals__.values()):
        if is_jitted(value) or (inspect.isfunction(value) and hasattr(value, "is_compiled_helper")):
            file = Path(inspect.getfile(inspect.unwrap(value)))
            if file != own:
                files.update(file.parent.glob("*.py"))
    return sorted(files)


def _cache_for(function: Callable[..., Any]) -> Any:
    """numba's cache on disk, whose failures cost no more than compiling again.

    All of this is private to numba. Each name is read before it is replaced, so that one which has moved
    raises an error here, and cannot leave a cache that misses changes.
    """
    cache = import_module("numba.core.caching").FunctionCache(function)
    file, load, save = cache._cache_file, cache.load_overload, cache.save_overload
    index = Path(file._index_path)
    # numba watches the function's own file only, and would miss a change to a helper elsewhere.
    stats = [source.stat() for source in _sources(function)]
    file._source_stamp = file._source_stamp, [(stat.st_mtime, stat.st_size) for stat in stats]

    def or_forget(step: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
        try:
            return step(*arguments, **keywords)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                index.unlink()  # it is written first, so after a failed save it may point to other code
            return None

    cache.load_overload, cache.save_overload = partial(or_forget, load), partial(or_forget, save)
    return cache


def jit(function: Function) -> Function:
    """Compile on first call, release the GIL, and cache on disk if any place is writable.

    Import compiled helpers by name, and keep what they use in their own folder, or the cache misses changes.
    """
    compiled: Any = numba.njit(function, nogil=True, error_model="numpy")
    with suppress(Exception):  # there is nowhere to put a cache, or numba has changed
        compiled._cache = _cache_for(function)
    return cast(Function, compiled)


@contextmanager
def between_compilations() -> Iterator[None]:
    """For code that saves and restores the state of `warnings`, as many imports do.

    That state is shared by all threads, and numba saves and restores it too. Where the two overlap, each
    restores the other's temporary state, which can silence every later warning.
    """
    with _compiler_lock, warnings.catch_warnings():
        yield


def is_compiling() -> bool:
    """Whether another thread is inside the compiler."""
    if is_free := _compiler_lock.acquire(blocking=False):
        _compiler_lock.release()
    return not is_free


def import_late(name: str) -> Any:
    """Import a module at a time when another thread may be compiling."""
    if name not in sys.modules:
        with between_compilations():
            import_module(name)
    return import_module(name)

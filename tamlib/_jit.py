"""How every loop in the package is compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def jit(function: Function) -> Function:
    """Compile on first call, release the GIL, and cache on disk if any place is writable.

    numba notices changes to the function's own file only, so keep its compiled helpers in that file.
    """
    try:
        return cast(Function, numba.njit(function, nogil=True, error_model="numpy", cache=True))
    except RuntimeError:  # numba found nowhere to put its cache
        return cast(Function, numba.njit(function, nogil=True, error_model="numpy"))

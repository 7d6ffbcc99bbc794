"""Argument checks. Every error names the argument, its value and what is allowed."""

import inspect
import math
import reprlib
import warnings
from collections.abc import Iterable, KeysView, ValuesView
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


class ApproximationWarning(UserWarning):
    """This answer may be far from the model's. The text names the function that does answer the question.

    Examples
    --------
    Where the approximation itself is what you want to see:

    >>> import warnings, tamlib as tam
    >>> with warnings.catch_warnings(action="ignore", category=tam.ApproximationWarning):
    ...     chain = tam.Chain(tam.Model(0.1, tam.Beta(5, 8)), 100)
    """


def warn(text: str, category: type[Warning] = ApproximationWarning) -> None:
    """Warn at the line that called the library, however deep inside it we are."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "tamlib":
        frame, level = frame.f_back, level + 1
    warnings.warn(text, category, stacklevel=level)


def complaint(name: str, allowed: str, value: Any) -> str:
    return f"{name} must be {allowed}, got {reprlib.repr(plain(value))}"


def plain(value: Any) -> Any:
    """Unwrap numpy scalars and the zero-dimensional arrays that numpy and xarray hand out."""
    if getattr(value, "ndim", None) != 0:
        return value
    if getattr(value, "dtype", None) in (np.float32, np.float16):
        return float(np.asarray(value).astype(str))  # 0.55 as it reads, not 0.550000012
    return value.item() if hasattr(value, "item") else value


def is_list(value: Any) -> bool:
    return (
        isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) > 0
    )


def only_one(purpose: str, **arguments: Any) -> None:
    if len(given := [name for name, value in arguments.items() if value is not None]) > 1:
        raise ValueError(f"{' and '.join(given)} each say {purpose}: give only one of them")


def _range(low: float, high: float) -> str:
    return f"of at least {low}" if high == math.inf else f"from {low} to {high}"


def real(name: str, value: Any, allowed: str) -> Any:
    value = plain(value)
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(complaint(name, allowed, value))
    if not isinstance(value, Integral) and not math.isfinite(value):
        raise ValueError(complaint(name, allowed, value))
    return value


def number(name: str, value: Any, low: float = 0, high: float = math.inf) -> float:
    allowed = f"a number {_range(low, high)}"
    if not low <= real(name, value, allowed) <= high:
        raise ValueError(complaint(name, allowed, value))
    return float(plain(value))


def share(name: str, value: Any) -> float:
    return number(name, value, 0, 1)


def positive(name: str, value: Any) -> float:
    allowed = "a finite number above 0"
    if real(name, value, allowed) <= 0:
        raise ValueError(complaint(name, allowed, value))
    return float(value)


def whole(name: str, value: Any, low: int = 0, high: float = math.inf) -> int:
    """A whole number, which may be written as a float, such as 1e4."""
    allowed = f"a whole number {_range(low, high)}"
    value = real(name, value, allowed)
    if value != int(value) or not low <= value <= high:
        raise ValueError(complaint(name, allowed, value))
    return int(value)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(complaint(name, "True or False", value))
    return bool(value)


def numbers(name: str, values: Any, low: float = 0, high: float = math.inf, or_inf: bool = False) -> Floats:
    """A fresh array of any shape."""
    allowed = f"numbers {_range(low, high)}{', or inf' if or_inf else ''}"
    if np.ma.is_masked(values):  # numpy would uncover them
        raise ValueError(complaint(name, f"{allowed}, none of them masked", values))
    values = list(values) if isinstance(values, KeysView | ValuesView) else values
    try:
        array = np.asarray(values)
    except ValueError:
        raise TypeError(complaint(name, allowed, values)) from None
    all_real = array.dtype == object and all(isinstance(value, Real) for value in array.flat)
    if array.dtype.kind not in "iuf" and not all_real:
        raise TypeError(complaint(name, allowed, values))
    if isinstance(values, list | tuple) and array.ndim == 1:  # numpy would widen a float32 among floats
        array = np.array([plain(value) for value in values])
    if array.dtype in (np.float32, np.float16):
        array = array.astype(str)  # 0.55 as it reads, not 0.550000012
    array = array.astype(float)
    is_allowed = np.isfinite(array) & (array >= low) & (array <= high)
    if or_inf:
        is_allowed |= array == math.inf
    if not is_allowed.all():
        raise ValueError(complaint(name, allowed, array[~is_allowed][0]))
    return array


def shares(name: str, values: Any) -> Floats:
    return numbers(name, values, 0, 1)

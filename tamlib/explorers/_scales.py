"""Limits and ticks, chosen once for Jupyter and for the web page."""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from tamlib._support.checks import Floats

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Scale(NamedTuple):
    """An axis as it is drawn. On a logarithmic one the numbers are exponents."""

    low: float
    high: float
    ticks: tuple[float, ...]
    labels: tuple[str, ...]

    def pixels(self, places: ArrayLike, first: float, last: float) -> Floats:
        return first + np.subtract(places, self.low) / (self.high - self.low) * (last - first)


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_SUPERSCRIPTS)


def _round_up(size: float) -> float:
    if size < 1e-200:  # too small for matplotlib to find ticks
        return 0.0
    unit = 10.0 ** math.floor(math.log10(size))
    return next(step * unit for step in (1, 1.5, 2, 3, 4, 5, 7, 10) if step * unit >= size * (1 - 1e-9))


def round_limits(arrays: Iterable[Floats], otherwise: tuple[float, float] = (0, 1)) -> tuple[float, float]:
    """Limits that hold 0 and all values. They come from a ladder, so that they seldom change."""
    values = np.concatenate([[0.0], *arrays])
    below, above = -float(np.fmin.reduce(values)), float(np.fmax.reduce(values))
    least = max(below, above) / 20
    low, high = (_round_up(max(side, least)) if side > least / 100 else 0.0 for side in (below, above))
    return (-low, high) if low or high else otherwise


def _round_places(low: float, high: float, log: bool) -> Floats:
    if log and math.floor(high) <= math.ceil(low):  # there are not two powers of ten to mark
        numbers = _round_places(10**low, 10**high, False)
        return np.log10(numbers[numbers > 0])
    locator = MaxNLocator(5, steps=[1, 2, 3, 5, 10] if log else [1, 2, 5, 10], integer=log)
    return np.asarray(locator.tick_values(low, high))


@lru_cache(maxsize=1024)
def scale(low: float, high: float, log: bool, has_ticks: bool) -> Scale:
    """A margin keeps a curve that runs along a limit in full view."""
    margin = 0.035 * (high - low)
    candidates = _round_places(low, high, log).tolist() if has_ticks else []
    ticks = [
        float(f"{tick:.12g}") + 0.0 for tick in candidates if low - margin / 9 <= tick <= high + margin / 9
    ]
    labels = [_log_label(tick) if log else f"{tick:g}".replace("-", "−") for tick in ticks]
    return Scale(low - margin, high + margin, tuple(ticks), tuple(labels))


def _log_label(exponent: float) -> str:
    is_power = exponent.is_integer() and exponent not in (0, 1)
    return power_of_ten(int(exponent)) if is_power else f"{10**exponent:g}"

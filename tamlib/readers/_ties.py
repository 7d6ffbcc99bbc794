"""Which of the values in a matrix, or beside an edge, are ties."""

from typing import Any

import numpy as np

from tamlib._checks import Floats
from tamlib.readers._cells import MISSING, NO, NUMBER, Grid
from tamlib.readers._text import TextFile

_CODES = (9, 10, 99, 999, 9999)  # for no answer, or for somebody who has left


def values_of(grid: Grid, codes: Any) -> Floats:
    """Cells as numbers: 0 for a no, a blank or a dash, NaN for a missing answer, and 1 for any other word."""

    def value(word: str) -> float:
        if number := NUMBER.fullmatch(word):
            return float(number[1].replace(",", "."))
        return 0 if NO.fullmatch(word) or not word.strip("-–.") else np.nan if MISSING.fullmatch(word) else 1

    used, values = np.flatnonzero(np.bincount(codes)), np.zeros(len(grid.words))
    values[used] = list(map(value, grid.words[used]))
    return values[codes]


def are_ties(file: TextFile, values: Floats) -> Any:
    """All but 0 and NaN, unless the user gave a range. Values that may mean no tie draw a warning."""
    file.has_values = True
    if missing := np.isnan(values).sum():
        file.warn(f"{missing} missing value(s), such as NA, are read as no tie")
    is_tie = np.abs(values) > 0
    if file.tie_range:
        return is_tie & (file.tie_range[0] <= values) & (values <= file.tie_range[1])
    levels = np.unique(values[is_tie])
    scale = levels[(levels > 0) & ~np.isin(levels, _CODES)]
    is_short_scale = 0 < scale.size < 8 and np.array_equal(scale, np.arange(scale.size) + 1)
    odd = levels[(levels < 0) | (is_short_scale & (levels > scale.size))]
    if odd.size and scale.size:
        top = scale.size if is_short_scale else levels[-1].item()
        file.warn(
            f"{np.isin(values, odd).sum()} value(s), such as {odd[0]:g}, are read as ties. If they mean "
            f"dislike or no answer, pass tie_range=(0, {top}), or else tie_range=({levels[0]}, {levels[-1]})"
        )
    return is_tie

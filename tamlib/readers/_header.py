"""Where the title and the header end, and the data begins."""

import re
import reprlib
from collections import Counter
from itertools import takewhile

import numpy as np

from tamlib.readers._cells import (
    MISSING,
    NUMBER,
    SAMPLE,
    SPACES,
    TOP,
    Grid,
    HeaderTest,
    counts_up,
    plain_name,
)

_MEANT_AS_NUMBER = re.compile(r"(?!\d{4} |\d+(st|nd|rd|th)\b)[-+<>~≈ ]*\d.*|\D*(\d[.,]\d+|\d ?%)\D*")
_GENERIC = re.compile(
    r"(node|vertex|id|name|label|user|person|actor|agent|member|student|pupil|author|respondent|character|time"
    r"|date|friend|choice|nom(ination)?|contact|neighbou?r|follow(er|ee|ed))+(\d+|[abijs])?|[vx]\d"
)


def shape_of(cells: list[str]) -> tuple[str, ...]:
    return tuple("number" if NUMBER.fullmatch(cell) else "text" if cell else "" for cell in cells)


class Top:
    """The first rows of a grid. `shape` is that of a typical row of data, which begins in column `first`."""

    def __init__(self, grid: Grid, is_ragged: bool) -> None:
        self.grid, self.is_ragged, self.is_spaced = grid, is_ragged, grid.delimiter == SPACES
        self.rows = [grid.row(index) for index in range(min(SAMPLE, len(grid)))]
        # Of equally common shapes the one with most numbers is taken, as no title has it.
        shapes = Counter(map(shape_of, self.rows[len(self.rows) // 2 :]))
        self.shape = max(shapes, key=lambda shape: (shapes[shape], shape.count("number"), len(shape)))
        self.widest = max(map(len, shapes))
        self.first = next((column for column, kind in enumerate(self.shape) if kind), 0)
        self.numeric = {column for column, kind in enumerate(self.shape) if kind == "number"}

    def find_data(self, is_header: HeaderTest, header: bool | None) -> tuple[int, bool]:
        """How many rows stand above the data, and whether the last of them is a header."""
        rows, lines = self.rows, self.grid.lines
        for index, cells in enumerate(rows[:TOP] if header is not False else ()):
            if self._heads_row_numbers(index):
                return index + 1, True
            if set(shape_of(cells)) - {""} == {"number"}:
                break
            is_sentence = self.is_spaced and len(cells) > self.widest + 1
            if not is_sentence and self._has_enough(cells) and is_header(cells):
                if header is None and self._recurs(index):
                    raise self._in_doubt(index)
                return index + 1, True

        start = len(list(takewhile(self._is_wording, range(len(rows) - 1))))
        while start and not rows[start - 1]:  # a missing value
            start -= 1
        wide = [index for index in range(start) if self._spans_table(index)]
        if wide and (wide[-1] == start - 1 or not self.is_spaced):
            last = wide[-1]
            if header is None and last - 1 in wide and lines[last - 1] == lines[last] - 1:
                above = rows[last - 1]  # could be the header, over a row with words for numbers
                if len(above) == len(rows[last]) and not self.is_spaced:
                    if " " not in above[0]:
                        raise self._in_doubt(last)
                    if "text" in self.shape and not self._is_generic(rows[last]):
                        cause = f"{reprlib.repr(rows[last])} is read as the header, under a title"
                        self.grid.file.warn(
                            f"{cause}. Pass header=True, or if it is data, False", lines[last]
                        )
            return (last, False) if header is False else (last + 1, True)
        generic = [index for index, cells in enumerate(rows) if self._is_generic(cells)]
        if header is not False and len(generic) == 1 and generic[0] <= start and not self._recurs(generic[0]):
            return generic[0] + 1, True
        if header:
            return next((i for i in range(start, len(rows)) if self._spans_table(i)), start) + 1, True
        if header is None and self._could_be_header(start) and not self._recurs(start):
            raise self._in_doubt(start)
        set_apart = start and lines[start] > lines[start - 1] + 1
        return (start if set_apart or self.first in self.numeric else 0), False

    def _heads_row_numbers(self, index: int) -> bool:
        """Whether the row leaves the first column unnamed, as pandas and R do."""
        cells, below = self.rows[index], ["".join(row[:1]) for row in self.rows[index + 1 :]]
        if len(cells) > 1 and not cells[0] and all(cells[1:]) and below and below[0]:
            is_index = all(below) and len(set(below)) == len(below) and "number" not in shape_of(cells)
            return is_index or counts_up(below) or (cells[1] in ("0", "0.0") and counts_up(cells[1:]))
        is_short = len(cells) == self.widest - 1 and "number" not in shape_of(cells)
        is_index = counts_up(below) or cells == ["x"]  # R's name for a vector
        return is_short and is_index and bool(re.fullmatch('".+"', self.grid.text_of(index)))

    def _has_enough(self, cells: list[str]) -> bool:
        return sum(map(bool, cells)) >= (2 if self.is_ragged else min(2, len(self.shape) - self.first))

    def _spans_table(self, index: int) -> bool:
        cells, is_set_apart = self.rows[index], np.ptp(self.grid.lines[index : index + 2]) > 1
        if self.is_spaced and (self.numeric or not self.is_ragged):
            return len(cells) == len(self.shape)
        if self.is_ragged:
            return self._has_enough(cells) and not (self.is_spaced and is_set_apart)
        return self._has_enough(cells) and len(cells) > max(self.numeric, default=0)

    def _is_wording(self, index: int) -> bool:
        """Whether a row differs from the data in the way that a title or a header does."""
        cells = self.rows[index]
        is_prose = self.is_spaced and len(self.shape) != len(cells) > 2 and shape_of(cells).count("text") > 1
        if not cells or (is_prose and set(self.shape) == {"number"}):  # prose may well hold a year
            return True
        if NUMBER.fullmatch(next(filter(None, cells))):
            return False
        if not self._spans_table(index):
            return not ("number" in shape_of(cells) or self._recurs(index))
        values = [cell for column, cell in enumerate(cells) if cell and column in self.numeric]
        is_data = any(MISSING.fullmatch(value) or _MEANT_AS_NUMBER.fullmatch(value) for value in values)
        return bool(values) and not is_data and not self._recurs(index)

    def _could_be_header(self, index: int) -> bool:
        shape = shape_of(self.rows[index])
        words_over_numbers = self.first in self.numeric and shape[self.first :][:1] == ("text",)
        unlike_data = words_over_numbers if "number" in shape else not self.numeric
        unlike_data |= not self.numeric and counts_up(self.rows[index][self.first + 1 :])  # Name, 1, 2
        return unlike_data and len(shape) > 1 and self._spans_table(index)

    def _is_generic(self, cells: list[str]) -> bool:
        names = cells[self.first : self.first + 2]
        return len(names) == 2 and all(_GENERIC.fullmatch(plain_name(name)) for name in names)

    def _recurs(self, index: int) -> bool:
        """Whether a name in this row is used further down as well, as a column's name would not be."""
        ends = self.grid.cells[index:, self.first : self.first + 2].toarray()
        below = np.flatnonzero(np.isin(ends, ends[0][ends[0] > 0]).any(axis=1)) + index
        return any(self.grid.row(int(other)) != self.rows[index] for other in below)

    def _in_doubt(self, index: int) -> ValueError:
        cause = f"cannot tell whether {reprlib.repr(self.rows[index])} is a header or data"
        return self.grid.file.error(f"{cause}. Pass header=True or header=False", self.grid.lines[index])

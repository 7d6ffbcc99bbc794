"""Where the title and the header end, and the data begins."""

import re
from collections import Counter
from itertools import takewhile

import numpy as np

from tamlib.readers._cells import SAMPLE, SPACES, TOP, Grid, HeaderTest
from tamlib.readers._text import brief
from tamlib.readers._values import MISSING, NUMBER_OR_INFINITY, counts_up, plain_name

# Such as "<5" or "about 0.1", but not "2020 survey" or "1st choice".
_MEANT_AS_NUMBER = re.compile(r"(?!\d{4} |\d+(st|nd|rd|th)\b)[-+<>~≈ ]*\d.*|\D*(\d[.,]\d+|\d ?%)\D*")
_COMMON_HEADING = re.compile(
    r"(node|vertex|id|name|label|user|person|actor|agent|member|student|pupil|author|respondent|character"
    r"|time(stamp)?|date|friend|choice|nom(ination)?|contact|neighbou?r|follow(er|ee|ed))+(\d+|[abijs])?|[vx]\d"
)


def shape_of(cells: list[str]) -> tuple[str, ...]:
    return tuple("number" if NUMBER_OR_INFINITY.fullmatch(cell) else "text" if cell else "" for cell in cells)


def with_one_header(grid: Grid, keep: int = 0) -> Grid | None:
    """A survey tool's export with only one of its header rows: 0 for the codes, or 1 for the questions."""
    texts = ["".join(grid.row(index)) for index in range(min(TOP, len(grid)))] + [""]
    for index in range(len(texts) - 2):
        if texts[index + 2].startswith('{"ImportId"'):
            return grid.take(np.r_[index + keep, index + 3 : len(grid)])
        if texts[index].startswith("StartDate") and texts[index + 1].startswith("Start Date"):
            return grid.take(np.r_[index + keep, index + 2 : len(grid)])
    return None


class TopRows:
    """The first rows of a grid. `shape` is that of a typical row of data, which begins in column `first`."""

    def __init__(self, grid: Grid, is_ragged: bool) -> None:
        self.grid, self.is_ragged, self.is_spaced = grid, is_ragged, grid.delimiter == SPACES
        self.rows = [grid.row(index) for index in range(min(SAMPLE, len(grid)))]
        # Among equally common shapes, the one with the most numbers is least likely to be a title.
        shapes = Counter(map(shape_of, self.rows[len(self.rows) // 2 :]))
        self.shape = max(shapes, key=lambda x: (shapes[x], x.count("number"), len(x), x.count("text")))
        self.widest = max(map(len, shapes))
        typical = shapes if is_ragged else [self.shape]  # in nominations, any answer may be blank
        self.first = min((column for x in typical for column, kind in enumerate(x) if kind), default=0)
        self.numeric = {column for column, kind in enumerate(self.shape) if kind == "number"}

    def find_data(self, is_header: HeaderTest, header: bool | None) -> tuple[int, bool]:
        """How many rows stand above the data, and whether the last of them is a header."""
        rows, lines = self.rows, self.grid.lines
        if header is not False and (familiar := self._familiar_header(is_header, header)) is not None:
            return familiar + 1, True

        start = len(list(takewhile(self._is_title_or_header, range(len(rows) - 1))))
        while start and not rows[start - 1]:  # an empty row is a missing value, so it is data
            start -= 1
        wide = [index for index in range(start) if self._spans_table(index)]
        if wide and (wide[-1] == start - 1 or not self.is_spaced):
            last = wide[-1]
            if header is None and last - 1 in wide and lines[last - 1] == lines[last] - 1:
                self._check_second_header(last)
            return (last, False) if header is False else (last + 1, True)
        common = [index for index, cells in enumerate(rows) if self._has_common_headings(cells)]
        if header is not False and len(common) == 1 and common[0] <= start and not self.recurs(common[0]):
            return common[0] + 1, True
        if header:
            return next((i for i in range(start, len(rows)) if self._spans_table(i)), start) + 1, True
        if header is None and self._could_be_header(start) and not self.recurs(start):
            raise self._in_doubt(start)
        # Above names, a title could be a name too, unless an empty line sets it apart.
        is_set_apart = start and lines[start] > lines[start - 1] + 1
        return (start if is_set_apart or self.first in self.numeric else 0), False

    def is_no_title(self, index: int, below: int) -> bool:
        """Whether a row is as wide as the data, begins with one word, and runs on to the row `below`."""
        cells, has_gap = self.rows[index], np.ptp(self.grid.lines[[index, below]]) > below - index
        return len(cells) >= self.widest > 1 and " " not in cells[0] and not self.is_spaced and not has_gap

    def _familiar_header(self, is_header: HeaderTest, header: bool | None) -> int | None:
        """The row that has the names which the reader is looking for, or that heads row numbers."""
        for index, cells in enumerate(self.rows[:TOP]):
            if self._heads_row_numbers(index):
                return index
            if set(shape_of(cells)) - {""} == {"number"}:  # the data has begun
                break
            is_sentence = self.is_spaced and len(cells) > self.widest + 1
            if not is_sentence and self._has_enough_cells(cells) and is_header(cells):
                if header is None and self.recurs(index):
                    raise self._in_doubt(index)
                return index
        return None

    def _check_second_header(self, index: int) -> None:
        """Of two rows of words, the lower may be data: an answer in words where others give a number."""
        above, cells = self.rows[index - 1], self.rows[index]
        if len(above) != len(cells) or self.is_spaced:
            return
        if " " not in above[0]:  # a title would have several words
            raise self._in_doubt(index)
        if "text" in self.shape and not self._has_common_headings(cells):
            remedy = "Pass header=True to confirm, or header=False if it is data"
            cause = f"{brief(cells)} is read as the header, under a title"
            self.grid.file.warn(f"{cause}. {remedy}", self.grid.lines[index])

    def _heads_row_numbers(self, index: int) -> bool:
        """Whether the row leaves the first column unnamed, as pandas and R do."""
        cells, below = self.rows[index], ["".join(row[:1]) for row in self.rows[index + 1 :]]
        has_no_numbers = "number" not in shape_of(cells)
        has_blank_corner = len(cells) > 1 and not cells[0] and all(cells[1:])
        if has_blank_corner and below and below[0]:
            recurs = set(cells[1:]) & {cell for row in self.rows if row is not cells for cell in row[1:]}
            is_data = recurs or (index > 0 and not self.numeric and self.is_no_title(index - 1, index))
            are_row_names = all(below) and len(set(below)) == len(below) and has_no_numbers and not is_data
            are_column_numbers = cells[1] in ("0", "0.0") and counts_up(cells[1:])
            return are_row_names or counts_up(below) or are_column_numbers
        # R leaves out the corner, quotes the names, and calls a lone vector x.
        lacks_corner = len(cells) == self.widest - 1 and has_no_numbers
        if lacks_corner and (counts_up(below) or cells == ["x"]):
            return bool(re.fullmatch('".+"', self.grid.text_of(index)))
        return False

    def _has_enough_cells(self, cells: list[str]) -> bool:
        """A header has two names or more, unless the table has a single column."""
        return sum(map(bool, cells)) >= (2 if self.is_ragged else min(2, len(self.shape) - self.first))

    def _spans_table(self, index: int) -> bool:
        cells, is_set_apart = self.rows[index], np.ptp(self.grid.lines[index : index + 2]) > 1
        if self.is_spaced and (self.numeric or not self.is_ragged):
            return len(cells) == len(self.shape)
        if self.is_ragged:
            return self._has_enough_cells(cells) and not (self.is_spaced and is_set_apart)
        return self._has_enough_cells(cells) and len(cells) > max(self.numeric, default=0)

    def _is_title_or_header(self, index: int) -> bool:
        cells, shape = self.rows[index], shape_of(self.rows[index])
        is_sentence = self.is_spaced and len(cells) > 2 and shape.count("text") > 1
        if not cells or (is_sentence and len(cells) != len(self.shape) and set(self.shape) == {"number"}):
            return True  # even if it contains a year
        if next(filter(None, shape)) == "number":
            return False
        if not self._spans_table(index):
            return not ("number" in shape or self.recurs(index))
        over_numbers = [cell for column, cell in enumerate(cells) if cell and column in self.numeric]
        is_data = any(MISSING.fullmatch(cell) or _MEANT_AS_NUMBER.fullmatch(cell) for cell in over_numbers)
        return bool(over_numbers) and not is_data and not self.recurs(index)

    def _could_be_header(self, index: int) -> bool:
        cells, shape = self.rows[index], shape_of(self.rows[index])
        if not self.numeric:  # words over words, or numbered choices as in "Name, 1, 2"
            could_be = "number" not in shape or counts_up(cells[self.first + 1 :])
        else:  # a word over numbers, as in "Survey 2020"
            starts_with_word = shape[self.first : self.first + 1] == ("text",)
            could_be = "number" in shape and starts_with_word and self.first in self.numeric
        return could_be and len(cells) > 1 and self._spans_table(index)

    def _has_common_headings(self, cells: list[str]) -> bool:
        names = cells[self.first : self.first + 2]
        return len(names) == 2 and all(_COMMON_HEADING.fullmatch(plain_name(name)) for name in names)

    def recurs(self, index: int) -> bool:
        """Whether a name in this row is used further down as well, which a column's name would not be."""
        ends = self.grid.cells[index:, self.first : self.first + 2].toarray()
        names = ends[0][ends[0] > 0]
        rows = np.flatnonzero(np.isin(ends, names).any(axis=1)) + index
        return any(self.grid.row(int(other)) != self.rows[index] for other in rows)

    def _in_doubt(self, index: int) -> ValueError:
        cause = f"cannot tell whether {brief(self.rows[index])} is a header or data"
        return self.grid.file.error(f"{cause}. Pass header=True or header=False", self.grid.lines[index])

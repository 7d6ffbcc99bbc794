"""Which rows are the title, the header and the data."""

import re
import reprlib
from collections import Counter
from collections.abc import Iterator
from itertools import islice, takewhile

from tamlib import _checks
from tamlib.readers import _cells
from tamlib.readers._cells import ALIGNED, FORMULA_ERROR, NUMBER, SAMPLE, SPACES, TOP, HeaderTest, Row
from tamlib.readers._text import TextFile

MISSING = re.compile(
    rf"|[-–?.]+|n/?a|nan|null|none|missing|unknown|refused|-?inf(inity)?|{FORMULA_ERROR}", re.I
)
_MEANT_AS_NUMBER = re.compile(r"(?!\d{4} )[-+<>~≈ ]*\d.*|\D*(\d[.,]\d+|\d ?%)\D*")
_GENERIC = re.compile(
    r"(node|vertex|id|name|label|user|person|actor|agent|member|student|author|respondent|character"
    r"|friend|contact|neighbou?r|follow(er|ee|ed))+(\d+|[abij])?"
)
_SUMMARY = re.compile(r"((grand )?totals?|sum|mean|average|median):?", re.I)


def plain_name(name: str) -> str:
    """A column's name without case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name).casefold()


def cell_at(cells: list[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""


def _shape(cells: list[str]) -> tuple[str, ...]:
    return tuple("number" if NUMBER.fullmatch(cell) else "text" if cell else "" for cell in cells)


class Table:
    """A delimited file. Iterating gives its rows of data.

    `is_header` recognises the column names that the caller knows; `header` is the user's own word on it.
    """

    def __init__(self, file: TextFile, is_header: HeaderTest, min_columns: int, header: bool | None) -> None:
        header = None if header is None else _checks.flag("header", header)
        self.file = file
        self._is_header = is_header
        self.delimiter = _cells.find_delimiter(file, is_header, min_columns)
        comments: dict[int, str] = {}
        rows = list(islice(_cells.split_rows(file, self.delimiter, comments.__setitem__), SAMPLE))
        if not rows:
            raise file.error("no rows of data. Lines that start with # or % are comments")

        # Of equally common shapes the one with most numbers is taken, as no title has it.
        shapes = Counter(_shape(cells) for _, cells in _cells.later_half(rows))
        self.shape = max(shapes, key=lambda shape: (shapes[shape], shape.count("number"), len(shape)))
        self._first = next((column for column, kind in enumerate(self.shape) if kind), 0)
        self._numeric = [column for column, kind in enumerate(self.shape) if kind == "number"]

        start, has_header = self._find_data(rows, header)
        self.sample = rows[start:]
        if not self.sample:
            raise file.error("a header, but no rows of data", rows[-1][0])
        self.header_line, self.header = rows[start - 1] if has_header else (0, [])
        self.top_row = rows[start - has_header]
        self.comments = [text for line, text in comments.items() if line < self.sample[0][0]]
        if self.comments and not has_header:
            names = self._split_comment(self.comments[-1].lstrip("#% "))
            self.header = names if len(names) == len(self.shape) and is_header(names) else []
        self.first_column = next((column for column, name in enumerate(self.header) if name), self._first)
        for line, cells in rows[: start - has_header]:
            lacks_one_name = 1 < len(cells) == len(self.shape) - 1  # as R's header does, over row numbers
            is_plain_title = has_header or (self._first in self._numeric and not lacks_one_name)
            if _shape(cells) == self.shape or not is_plain_title:
                file.warn(f"skipped {reprlib.repr(cells)} as a title. Start it with '# ' to confirm", line)

    def __iter__(self) -> Iterator[Row]:
        start, header = self.sample[0][0], self.header
        line, cells = self.sample[0]
        for row in _cells.split_rows(self.file, self.delimiter, self._check_comment):
            if row[0] < start or (header and row[1] == header):  # files joined end to end repeat the header
                continue
            line, cells = row
            if self.header_line and len(cells) > len(header):
                raise self.too_wide(row, len(header))
            yield row
        name = cell_at(cells, self.first_column)
        if _SUMMARY.fullmatch(name) and self.file.text.count(name) == 1:
            raise self.file.error("this looks like a summary, not data. Start the line with '# '", line)

    def too_wide(self, row: Row, expected: int) -> ValueError:
        line, cells = row
        mark = "a space" if self.delimiter in (SPACES, ALIGNED) else repr(self.delimiter)
        return self.file.error(
            f"{len(cells)} cells where {expected} are expected: {reprlib.repr(cells)}. "
            f"Put double quotes around a cell that holds {mark}, and name every column in the header",
            line,
        )

    def _find_data(self, rows: list[Row], header: bool | None) -> tuple[int, bool]:
        """How many rows stand above the data, and whether the last of them is a header."""
        top = takewhile(lambda row: set(_shape(row[1])) - {""} != {"number"}, rows[:TOP])
        widest = max(len(cells) for _, cells in _cells.later_half(rows))
        for index, row in enumerate(top):
            is_sentence = self.delimiter == SPACES and len(row[1]) > widest
            is_title = is_sentence or sum(map(bool, row[1])) < min(2, len(self.shape) - self._first)
            if header is not False and not is_title and self._is_header(row[1]):
                if header is None and self._recurs(row):
                    raise self._in_doubt(row)
                return index + 1, True

        start = len(list(takewhile(self._is_wording, rows[:-1])))
        while start and not rows[start - 1][1]:  # a missing value
            start -= 1
        wide = [index for index in range(start) if self._spans_table(rows[index][1])]
        if wide and (wide[-1] == start - 1 or self.delimiter != SPACES):
            last = wide[-1]
            if header is None and last - 1 in wide and rows[last - 1][0] == rows[last][0] - 1:
                above = rows[last - 1][1]  # could be the header, over a row with words for numbers
                if len(above) == len(rows[last][1]) and " " not in above[0] and self.delimiter != SPACES:
                    raise self._in_doubt(rows[last])
            return (last, False) if header is False else (last + 1, True)
        if header:
            below = (index for index in range(start, len(rows)) if self._spans_table(rows[index][1]))
            return next(below, start) + 1, True
        if header is None and self._could_be_header(rows[start]):
            generic = [self._is_generic(cells) for _, cells in rows[start:]]
            if generic[0] and not any(generic[1:]):
                return start + 1, True
            raise self._in_doubt(rows[start])
        set_apart = start and rows[start][0] > rows[start - 1][0] + 1
        return (start if set_apart or self._first in self._numeric else 0), False

    def _spans_table(self, cells: list[str]) -> bool:
        if self.delimiter == SPACES:
            return len(cells) == len(self.shape)
        enough = sum(map(bool, cells)) >= min(2, len(self.shape) - self._first)
        return enough and len(cells) > max(self._numeric, default=0)

    def _is_wording(self, row: Row) -> bool:
        """Whether a row differs from the data in the way that a title or a header does."""
        cells = row[1]
        if not cells:
            return True
        is_prose = len(cells) > 2 and len(cells) != len(self.shape)
        over_numbers = self.delimiter == SPACES and set(self.shape) == {"number"}
        if is_prose and over_numbers and _shape(cells).count("text") > 1:  # which may well hold a year
            return True
        if NUMBER.fullmatch(next(filter(None, cells))):
            return False
        if not self._spans_table(cells):
            return not ("number" in _shape(cells) or self._recurs(row))
        values = [cells[column] for column in self._numeric if cells[column]]
        is_data = any(MISSING.fullmatch(value) or _MEANT_AS_NUMBER.fullmatch(value) for value in values)
        return bool(values) and not is_data and not self._recurs(row)

    def _could_be_header(self, row: Row) -> bool:
        shape = _shape(row[1])
        words_over_numbers = self._first in self._numeric and cell_at(list(shape), self._first) == "text"
        unlike_data = words_over_numbers if "number" in shape else not self._numeric
        return unlike_data and len(shape) > 1 and self._spans_table(row[1]) and not self._recurs(row)

    def _is_generic(self, cells: list[str]) -> bool:
        return all(_GENERIC.fullmatch(plain_name(cell)) for cell in cells[self._first : self._first + 2])

    def _recurs(self, row: Row) -> bool:
        """Whether a name in this row is used further down as well, as a column's name would not be."""
        line, cells = row
        ends = slice(self._first, self._first + 2)
        names = {name for name in cells[ends] if name and self.file.text.count(name.split('"')[0]) > 1}
        if not names:  # spares a second pass over a large file
            return False
        rows = _cells.split_rows(self.file, self.delimiter, lambda *_: None)
        return any(at > line and other != cells and names.intersection(other[ends]) for at, other in rows)

    def _in_doubt(self, row: Row) -> ValueError:
        return self.file.error(
            f"cannot tell whether {reprlib.repr(row[1])} is a header or data. "
            "Pass header=True or header=False",
            row[0],
        )

    def _split_comment(self, text: str) -> list[str]:
        return _cells.split_cells(text.replace('"', ""), self.delimiter)

    def _check_comment(self, line: int, text: str) -> None:
        """Refuse to skip what may be a row whose first name is a hashtag."""
        if line < self.header_line or not re.match(r"[#%]\w", text):
            return
        cells = self._split_comment(text)
        if _shape(cells) == self.shape and not self._is_header(cells):
            raise self.file.error(
                f"cannot tell whether {text[:60]!r} is a comment or data. "
                f"Put a space after {text[0]} in a comment, and double quotes around a name",
                line,
            )

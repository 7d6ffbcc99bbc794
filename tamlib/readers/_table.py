"""A grid as a header and rows of data."""

import re
from collections.abc import Sequence

import numpy as np

from tamlib._support import checks
from tamlib._support.checks import Ints
from tamlib.readers._cells import ALIGNED, SPACES, TOP, Grid, HeaderTest, split_cells
from tamlib.readers._header import TopRows, shape_of, with_one_header
from tamlib.readers._text import LONGEST_LIST, LONGEST_TEXT, brief
from tamlib.readers._values import MISSING, NUMBER, YES, as_float, counts_up, plain_name

Column = str | int

MOST_COLUMNS = 100  # only so many columns are compared for evidence, which keeps wide tables quick
ROW_NUMBER_HEADINGS = ("Unnamed: 0", "X", "...1", "index")  # from pandas and R
_SUMMARY = re.compile(r"(?i)(?:(?P<total>(grand )?totals?|sum)|mean|average|median):?")


def has_names(cells: list[str], columns: list[Column | None]) -> bool:
    """Whether the user asked for columns by name, and this row has all those names."""
    asked = {plain_name(name) for name in columns if isinstance(name, str)}
    return bool(asked) and asked <= set(map(plain_name, cells))


def column_name(header: list[str], column: int) -> Column:
    """How a user would ask for a column: by name if that is short and plain, or else by position."""
    name = header[column] if column < len(header) else ""
    is_plain = 0 < len(name) <= LONGEST_TEXT and "[" not in name and not NUMBER.fullmatch(name)
    return name if is_plain and header.count(name) == 1 else int(column)


def columns_advice(header: list[str], columns: list[int]) -> str:
    """The argument that selects these columns. Many are given as ranges, so it can still be pasted."""
    names = str([column_name(header, column) for column in columns[:MOST_COLUMNS]])
    if len(names) <= LONGEST_LIST:
        return f"columns={names}"
    step = int(np.median(np.diff(columns)).clip(1))  # names may alternate with ratings
    parts = []
    for run in np.split(columns, np.flatnonzero(np.diff(columns) != step) + 1):
        bounds = f"{run[0]}, {run[-1] + 1}" + (f", {step}" if step > 1 else "")
        parts.append(f"*range({bounds})" if len(run) > 1 else str(run[0]))
    text = ", ".join(parts)
    return f"columns=[{text if len(text) <= LONGEST_LIST else text[:LONGEST_LIST] + '...'}]"


def check_last_row(grid: Grid, argument: str, is_stated: bool) -> None:
    """A last row such as "Total, 5" is not data, unless the file or `argument` shows Total to be a name."""
    cells, line = grid.row(len(grid) - 1), int(grid.lines[-1])
    filled = list(filter(None, cells))
    summary = _SUMMARY.fullmatch(filled[0]) if len(filled) > 1 else None
    if not summary or not re.match(r"[-=.]*\d|=", filled[1]):  # a summary has a number or a formula
        return
    word, side = filled[0], cells.index(filled[0])
    if any(word in grid.texts(column)[:-1] for column in range(side + 2)):
        return
    cause = f"{brief(cells)} looks like a summary rather than data"
    could_be_matrix = summary["total"] and len(grid) <= grid.width + TOP
    for index in range(min(TOP, len(grid) - 2) if could_be_matrix else 0):
        top = grid.row(index)
        names = set(grid.texts(side)[index + 1 : -1])
        columns = [column for column, heading in enumerate(top) if heading in names]
        if word in top and columns:  # in a matrix it heads a column too, so see whether it adds up
            numbers = np.array([as_float(text, float(bool(YES.fullmatch(text)))) for text in grid.words])
            values = numbers[grid.cells[index + 1 :, columns].toarray()]
            if np.allclose(values[:-1].sum(axis=0), values[-1]):
                raise grid.file.bad_line(cause, line)
            return
    if not is_stated:
        raise grid.file.bad_line(f"{cause}. If {brief(word)} is a name, pass {argument}", line)
    remedy = f"If it is a summary, {grid.file.skip_advice(line)}"
    grid.file.warn(f"{brief(word)} is read as a name. {remedy}", line)


class DataTable:
    """The `header`, which may be empty, and the `data`, which begins in column `first`.

    `is_header` recognises the column names that the reader knows, and `header` is what the user stated.
    """

    def __init__(self, grid: Grid, is_header: HeaderTest, header: bool | None, ragged: bool = False) -> None:
        if survey := with_one_header(grid):
            grid, header = survey, True
        top = TopRows(grid, ragged)
        start, self.has_header = top.find_data(is_header, header)
        top_index = start - 1 if self.has_header else start
        self.grid, self.file, self.shape = grid, grid.file, top.shape
        self.top_row, self.top_line = top.rows[top_index], int(grid.lines[top_index])
        no_data = "a header, but no rows of data below it"
        if start == len(grid):
            raise self.file.error(f"{no_data}. If this row is data, pass header=False", self.top_line)
        for index, cells in enumerate(top.rows[:top_index]):
            could_be_r_header = 1 < len(cells) == len(top.shape) - 1
            is_plain_title = self.has_header or (top.first in top.numeric and not could_be_r_header)
            is_alike, is_wide = shape_of(cells) == top.shape, top.is_no_title(index, top_index)
            if is_alike and is_wide and top.recurs(index):
                cause = f"{brief(cells)} looks like data, but stands above {brief(self.top_row)}, the header"
                remedy = "If that is wrong, pass columns= with the real headings, or header=False"
                raise self.file.bad_line(f"{cause}. {remedy}", grid.lines[index])
            # header=True does not say which row is meant, and spaces may be the real delimiter.
            is_split_alike = " " in "".join(cells) and len({"".join(row).count(" ") for row in top.rows}) == 1
            is_rival = header and not is_header(self.top_row) and (is_wide or is_split_alike)
            if is_alike or is_rival or not is_plain_title:
                grid.warn_of_title(index)
        self.header = self.top_row if self.has_header else []
        self.words_above = {cell for cells in top.rows[:start] if len(cells) == top.widest for cell in cells}
        self._read_comments(grid, is_header)

        self.first = next((column for column, name in enumerate(self.header) if name), top.first)
        is_data = np.arange(len(grid)) >= start
        if self.has_header:  # files that were joined end to end repeat their header
            firsts = grid.column(self.first)
            for index in np.flatnonzero(firsts == firsts[top_index]).tolist():
                is_data[index] &= grid.row(index) != self.header
        self.data = grid.take(is_data)
        if not self.data.cells.nnz:
            raise self.file.error(no_data, self.top_line)
        row_ends = self.data.cells.indptr
        self.widths = np.where(np.diff(row_ends), self.data.cells.indices[row_ends[1:] - 1] + 1, 0)
        self.width = int(self.widths.max())
        self.is_ragged = self.widths.min() < self.width
        self._names: dict[tuple[int, int], set[str]] = {}
        if self.has_header and self._has_row_names(grid.text_of(top_index)):
            self.header = ["", *self.header] if self.width > len(self.header) else self.header
            self.first += 1

    def is_no_answer(self, codes: Ints, chooser: int) -> np.ndarray:
        """Which cells are blank, NA or the like. A pupil called Nan has a row, in the column `chooser`."""
        is_missing = self.data.matches(MISSING, codes)
        for code in np.unique(codes[is_missing]):
            if self.data.words[code][:1].isalpha() and code in self.data.column(chooser):
                is_filler = (self.data.cells == code).sum(axis=1).max() > 1  # no row has a name twice
                is_missing[codes == code] = is_filler
        return is_missing

    def names_in(self, column: int) -> set[str]:
        """The distinct answers in a column. Beside missing values pandas writes 7 as 7.0, which is undone."""
        if (column, self.first) not in self._names:
            codes = np.flatnonzero(np.bincount(self.data.column(column)))
            names = self.data.words[codes[~self.is_no_answer(codes, self.first)]]
            self._names[column, self.first] = {name.removesuffix(".0") for name in names}
        return self._names[column, self.first]

    def is_unique(self, column: int) -> bool:
        """Whether every row has a text of its own in this column."""
        codes = self.data.column(column)
        return bool(codes.all() and np.bincount(codes).max() == 1)

    def numbered_columns(self, with_first: bool = False) -> list[int]:
        """Columns such as friend1 and friend2. By default none if the first is among them, as in V1, V2."""
        stems = [re.sub(r"\d+(st|nd|rd|th)?", "#", plain_name(name)) for name in self.header]
        stem = next((stem for stem in stems[:MOST_COLUMNS] if "#" in stem and stems.count(stem) > 1), None)
        columns = [column for column, other in enumerate(stems) if other == stem]
        return columns if with_first or self.first not in columns else []

    def position(self, argument: str, column: Column) -> int:
        if not isinstance(column, str):
            width = max(len(self.header), self.width)
            found = [int(column)] if checks.whole(argument, column) < width else []
            allowed = f"a position from 0 to {width - 1}"
        elif self.header:
            alike = [i for i, name in enumerate(self.header) if plain_name(name) == plain_name(column)]
            found = [i for i in alike if self.header[i] == column] or alike
            allowed = f"the name of just one of {brief(self.header)}"
        else:
            found, allowed = [], "a position, as there is no header"
        if len(found) != 1:
            raise self.file.error(checks.complaint(argument, allowed, column), self.top_line)
        return found[0]

    def positions(self, columns: Sequence[Column]) -> list[int]:
        found = [self.position("columns", column) for column in columns]
        if len(set(found)) < len(found):
            raise ValueError(checks.complaint("columns", "all different", columns))
        return found

    def listed(self, columns: list[int]) -> str:
        """These columns, as a message names them."""
        return brief([column_name(self.header, column) for column in columns[:MOST_COLUMNS]])

    def refuse(self, is_wrong: np.ndarray, cause: str) -> None:
        """Raise an error for the first wrong row, if any. In `cause`, {cells} are that row's {n} cells."""
        if is_wrong.any():
            cells, lines = self.data.row(int(is_wrong.argmax())), self.data.lines[is_wrong].tolist()
            raise self.file.bad_line(cause.format(cells=brief(cells), n=len(cells)), *lines)

    def refuse_wide_rows(self, argument: str, chosen: Sequence[Column | None]) -> None:
        """In a row with more cells than the header, the names do not tell which cell is which."""
        if not self.has_header:
            return
        cause = f"{{n}} cells where {len(self.header)} are expected: {{cells}}"
        cause += ". Put double quotes around a cell that contains the delimiter"
        if self.is_ragged:
            self.refuse(self.widths > len(self.header), cause)
        elif self.width > len(self.header) and any(isinstance(column, str | None) for column in chosen):
            cause = cause.format(cells=brief(self.data.row(0)), n=self.width)
            raise self.file.error(f"{cause}, or pass {argument}= by position, from 0", self.data.lines[0])

    def check_gaps(self, column: int) -> None:
        """Between spaces a blank cell leaves no trace, and the number beside it would take its place."""
        is_short = (column < self.widths) & (self.widths < len(self.header))
        can_shift = self.data.delimiter in (SPACES, ALIGNED) and "number" in self.shape[column + 1 :]
        if can_shift and (lines := self.data.lines[is_short].tolist()):
            cause = "a cell is missing, so the others may be in the wrong columns"
            checks.warn(str(self.file.bad_line(cause, *lines)), UserWarning)

    def _read_comments(self, grid: Grid, is_header: HeaderTest) -> None:
        """The last comment above the data may be its header, and one that is a hashtag may be data."""

        def cells_of(text: str) -> list[str]:
            return [cell.strip() for cell in split_cells(text.replace('"', ""), grid.delimiter)]

        data_line = self.top_line + 1 if self.has_header else self.top_line
        self.comments = [text for line, text in grid.comments.items() if line <= data_line]
        if self.comments and not self.has_header:
            names = cells_of(self.comments[-1].lstrip("#% "))
            self.header = names if len(names) == len(self.shape) and is_header(names) else []
        for line, text in grid.comments.items():
            could_be_data = re.match(r"[#%]\w", text) and (line > self.top_line or not self.has_header)
            if could_be_data and shape_of(cells_of(text)) == self.shape and not is_header(cells_of(text)):
                cause = f"cannot tell whether {brief(text)} is a comment or data"
                raise self.file.bad_line(f"{cause}. If it is data, pass comments=False", line)

    def _has_row_names(self, header_text: str) -> bool:
        """Whether the first column only tells the rows apart, as R and pandas write it."""
        has_blank_last_name = header_text.removesuffix('""').endswith(self.data.delimiter)
        if self.width != len(self.header) + 1 or has_blank_last_name:
            is_unnamed = self.header[self.first] in ROW_NUMBER_HEADINGS
            return is_unnamed and len(self.header) > 2 and counts_up(self.data.texts(self.first))
        if header_text.startswith('"') and not self.is_ragged:  # R quotes its header
            return len(np.unique(self.data.column(0))) == len(self.data)
        # The unnamed cell could also be the last: the 35 of 0,35, or a weight after the edges 1 2, 2 3, ...
        is_decimal = self.data.delimiter == "," and self.names_in(len(self.header) - 1) <= {"0", "1"}
        one, two, three = map(self.names_in, range(3))
        is_chain = self.width > 2 and one & two and not two & three
        return counts_up(self.data.texts(0)) and not is_decimal and not is_chain

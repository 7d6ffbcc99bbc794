"""From text to a grid of cells: comments, delimiters and quotes."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, count, islice
from typing import Any

import numpy as np
from scipy import sparse

from tamlib._support import checks, memory
from tamlib._support.checks import Ints
from tamlib.readers._text import TextFile, brief
from tamlib.readers._values import FORMULA_ERROR, NUMBER_OR_INFINITY

HeaderTest = Callable[[list[str]], bool]

SAMPLE = 200  # the delimiter and the kinds of the columns are judged from so many rows
_SAMPLED_WIDTH = 2000  # the delimiter from so many characters of each
TOP = 20  # a header is looked for in so many rows
LONGEST_LINE = 10**7
_BLOCK = 4096  # so many characters are split at a time
_BYTES_PER_CHARACTER, _BYTES_PER_CELL = 12, 80  # the memory that reading needs at its peak
SPACES, ALIGNED, ONE_COLUMN = " ", "  ", "\0"  # delimiters; no text contains a NUL
_DELIMITERS = "\t;, "  # the later ones are more likely to occur inside a cell

_COMMENT = re.compile(rf"[^\S\n]*+(?:(?!{FORMULA_ERROR})[#%]|```|\"?sep=.\"?[,; \t]*$)")
_COMMENT_AT_END = re.compile(r'^((?:[^"\s]++|"[^"]*"|\s(?!#\s))*+)\s#\s.*')
_QUOTED = re.compile(r'"[^"]*"|\{.*\}')  # networkx writes an edge's attributes in braces
_DECIMAL_COMMA = re.compile(r"(?<= )\d+,\d+%?(?!\S)")


@dataclass
class Grid:
    """The rows that are not empty. Each distinct text is kept once, so whole columns compare quickly."""

    file: TextFile
    delimiter: str
    words: Any  # an array of the distinct texts, of which the first is blank
    cells: Any  # a sparse array of codes, which are positions among the words
    lines: Ints  # each row's line number
    comments: dict[int, str]
    with_blanks: "Grid | None" = None  # the same grid, with its rows of nothing but delimiters

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def width(self) -> int:
        return self.cells.shape[1]

    def take(self, rows: Any) -> "Grid":
        return replace(self, cells=self.cells[rows], lines=self.lines[rows])

    def row(self, index: int) -> list[str]:
        """The texts of a row, without blanks at its end."""
        span = slice(*self.cells.indptr[index : index + 2])
        texts = dict(zip(self.cells.indices[span].tolist(), self.words[self.cells.data[span]], strict=True))
        return [texts.get(column, "") for column in range(max(texts, default=-1) + 1)]

    def column(self, index: int) -> Ints:
        """The codes in a column. Beyond the last column, all are blank."""
        return self.cells[:, index : index + 1].sum(axis=1)

    def texts(self, column: int) -> list[str]:
        return self.words[self.column(column)].tolist()

    def matches(self, pattern: str | re.Pattern[str], codes: Ints) -> Any:
        used, fits = np.flatnonzero(np.bincount(codes)), np.zeros(len(self.words), bool)
        fits[used] = list(map(bool, map(re.compile(pattern).fullmatch, self.words[used])))
        return fits[codes]

    def text_of(self, index: int) -> str:
        return self.file.text.split("\n", self.lines[index])[self.lines[index] - 1].strip(" ")

    def warn_of_title(self, index: int) -> None:
        line = self.lines[index]
        advice = self.file.skip_advice(line)
        self.file.warn(f"skipped {brief(self.row(index))} as a title. To confirm, {advice}", line)


def read_grid(file: TextFile, is_header: HeaderTest, min_columns: int, comments: bool) -> Grid:
    """`min_columns` is 0 where some rows may hold a single name."""
    comments = checks.flag("comments", comments)
    no_rows = "there are no rows of data. Lines that start with # or % are comments, unless comments=False"
    sample = dict(islice(_filled_lines(file.text, comments), SAMPLE))
    if not sample:
        raise file.error(no_rows)
    most_cells = sum(map(file.text.count, "\n" + _DELIMITERS))
    size = _BYTES_PER_CHARACTER * len(file.text) + _BYTES_PER_CELL * most_cells
    memory.require({"the cells of its table. Read a part of it": size}, file.name)
    delimiter = file.delimiter or _find_delimiter(file, sample, is_header, min_columns)

    notes: dict[int, str] = {}
    words, lines, widths, codes = _encode(file, delimiter, notes if comments else None)
    starts = np.insert(widths, 0, 0).cumsum(dtype=np.int32)
    columns = np.arange(len(codes), dtype=np.int32) - starts[:-1].repeat(widths)
    cells = sparse.csr_array((codes, columns, starts), (len(widths), widths.max(initial=1)))
    cells.eliminate_zeros()
    if not cells.nnz:
        raise file.error(no_rows)
    grid = Grid(file, delimiter, words, cells, lines, notes)
    if len(grid) <= 2 * grid.width:  # it could be a matrix, in which a blank row is an agent
        grid.with_blanks = grid.take(widths > 1)
    is_missing = (widths == 1) & (delimiter == ONE_COLUMN)  # a single column writes a missing value as ""
    return grid.take((np.diff(cells.indptr) > 0) | is_missing)


def _filled_lines(text: str, comments: bool) -> Iterator[tuple[int, str]]:
    """The number and the beginning of each line that holds more than delimiters or a comment."""
    if not text.strip(",; \t\n"):  # far quicker than the search below
        return
    no_comment = f"(?!{_COMMENT.pattern})" if comments else ""
    number, position = 1, 0
    for line in re.finditer(rf"(?m)^(?=[,; \t]*+.){no_comment}.*", text):
        number, position = number + text.count("\n", position, line.start()), line.start()
        yield number, _COMMENT_AT_END.sub(r"\1", line[0][:_SAMPLED_WIDTH]).strip(" ")


def _encode(file: TextFile, delimiter: str, notes: dict[int, str] | None) -> tuple[Any, Any, Any, Any]:
    """The distinct texts, each row's line and number of cells, and the codes of all cells."""
    code_of = defaultdict(count(1).__next__, {"": 0})  # a new text gets the next code
    cut = file.text.find("\n", _BLOCK) + 1  # below any title and header
    tail = _whole_numbers(file.text[cut:], delimiter) if cut else None
    head = file if tail is None else replace(file, text=file.text[:cut])
    blocks: list[tuple[Any, Any, Any]] = []
    for lines, rows in _blocks(head, delimiter, notes):
        codes = np.fromiter(map(code_of.__getitem__, chain.from_iterable(rows)), np.int32)
        blocks.append((np.array(lines, np.int32), np.fromiter(map(len, rows), np.int32), codes))
    if tail is not None:
        values, places = np.unique(tail.ravel(), return_inverse=True)
        codes = np.array([code_of[str(value)] for value in values.tolist()], np.int32)[places]
        lines = np.arange(len(tail)) + head.text.count("\n") + 1
        blocks.append((lines, np.full(len(tail), tail.shape[1]), codes))
    lines, widths, codes = map(np.concatenate, zip(*blocks, strict=True))
    # Spaces are stripped last, since there are far fewer distinct texts than cells.
    stripped: defaultdict[str, int] = defaultdict(count().__next__)
    new_code = np.array([stripped[word.strip()] for word in code_of], np.int32)
    return np.array(list(stripped), object), lines, widths, new_code[codes]


def _whole_numbers(text: str, delimiter: str) -> Any:
    """Most large files are rows of plain whole numbers, which numpy reads fastest. None for other text."""
    digits = text.replace(delimiter, "").replace("\n", "")
    if not (digits.isascii() and digits.isdigit()) or len(delimiter) > 1 or "\n\n" in f"\n{text}":
        return None
    try:
        table = np.loadtxt(io.StringIO(text), np.int64, delimiter=delimiter, comments=None, ndmin=2)
    except ValueError:
        return None
    lengths = np.searchsorted(10 ** np.arange(1, 19), table, "right") + 1  # an int64 has up to 19 digits
    has_leading_zeros = lengths.sum() != len(digits)  # 007 is not 7
    return None if has_leading_zeros or 20 * table.shape[1] >= LONGEST_LINE else table


def _blocks(file: TextFile, delimiter: str, notes: dict[int, str] | None) -> Iterator[tuple[Any, list]]:
    """The line numbers and the cells of some rows at a time. Comments, if allowed, go into `notes`."""
    stream, lines_read = io.StringIO(file.text), 0

    def further_lines() -> Iterator[str]:
        nonlocal lines_read
        for line in stream:
            lines_read += 1
            yield line

    while block := stream.readlines(_BLOCK):
        numbers = range(lines_read + 1, lines_read + len(block) + 1)
        lines_read += len(block)
        if not "".join(block).strip(" \n"):
            continue
        if numbers[0] > 1 and (rows := _split_at_once(block, delimiter)):
            yield numbers, rows
            continue
        lines, found = zip(numbers, block, strict=True), {}
        for number, line in lines:
            if len(line) > LONGEST_LINE:
                raise file.bad_line(f"too long: the limit for a line is {LONGEST_LINE:,} characters", number)
            if notes is not None and _COMMENT.match(line):
                notes[number] = line.strip()
                continue
            if notes is not None and "#" in line:
                line = _COMMENT_AT_END.sub(r"\1", line)
            following = chain((line for _, line in lines), further_lines())  # a quoted cell may run on
            try:
                found[number] = split_cells(line, delimiter, following)
            except csv.Error as problem:
                raise file.bad_line(f"a quotation mark does not close its cell ({problem})", number) from None
        yield list(found), list(found.values())


def _split_at_once(block: list[str], delimiter: str) -> list[list[str]] | None:
    """Like `split_cells` on each line, but several times as fast. None if any line needs more care."""
    text = "".join(block)
    if len(text) > LONGEST_LINE or any(mark in text for mark in ("#", "%", "`", '" ')):
        return None
    if delimiter not in ("\t", ";", ","):
        return list(map(str.split, block)) if delimiter == SPACES and '"' not in text else None
    try:
        rows = list(csv.reader(block, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return None
    return rows if len(rows) == len(block) else None


def split_cells(line: str, delimiter: str, following: Iterable[str] = ()) -> list[str]:
    """The cells of a line, which may have spaces around them."""
    if delimiter == ALIGNED:
        line, delimiter = re.sub(r"\s{2,}", "\t", line.strip()), "\t"
    if delimiter == SPACES and "%" in line:
        line = re.sub(r"(?<=\d) %(?!\S)", "%", line)
    if '"' not in line:
        if delimiter == ONE_COLUMN and not line.strip(_DELIMITERS + "\n"):
            return []
        return line.split(None if delimiter == SPACES else delimiter)
    if delimiter == SPACES:
        line = line.replace("\t", " ").lstrip()
    if '" ' in line:  # The strict reader, which notices a stray quote, allows no space after a closing one.
        line = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', line)
    return next(csv.reader(chain([line], following), delimiter=delimiter, skipinitialspace=True, strict=True))


def _find_delimiter(file: TextFile, sample: dict[int, str], is_header: HeaderTest, min_columns: int) -> str:
    if stated := re.match(r'"?sep=([^"\n])', file.text):
        return stated[1]
    if re.match(r",0\n.+,", file.text):  # pandas' header over a Series, not the decimal ",0"
        return ","
    if min_columns == 1 and _is_one_column(file, sample):
        return ONE_COLUMN
    lines = list(sample.values())
    body = unquoted = [_QUOTED.sub("_", line) for line in lines]
    if min_columns != 1 and all(re.match(r"[^,;\t:]+:(\s|$)", line) for line in body):  # Ana: Ben, Cleo
        return ":"
    # Judge by the lower half, clear of any title, or in ragged rows by those that have a delimiter.
    marked = [line for line in body if re.search("[\t;,]", line)]
    body = marked if min_columns == 0 and len(marked) > 1 else body[len(body) // 2 :]
    counts = {mark: sum(mark in line for line in body) for mark in _DELIMITERS}
    candidates = [mark for mark in _DELIMITERS if counts[mark] >= len(body) / 2]
    candidates.sort(key=lambda mark: (mark == SPACES, -counts[mark]))
    has_thousands = all(re.match(r"\d{1,3}( \d{3})*\t", line) for line in body)  # as in 1 426
    if any(re.match(r"\d+ +\d+(\s|$)", line) for line in body) and "\t" in candidates and not has_thousands:
        return SPACES  # tabs and spaces in one file
    if all(",\t" in line for line in body):
        candidates.remove("\t")
    if len(candidates) > 1 and (start := [candidates[0] in line for line in unquoted].index(True)):
        mark, row = candidates[1], unquoted[start]  # if the runner-up splits a title too, that is the header
        above = max(unquoted[:start], key=lambda line: line.count(mark))
        is_sentence = mark == SPACES or (f"{mark} " in above and f"{mark} " not in row)
        if above.count(mark) >= row.count(mark) > 0 and not is_sentence:
            candidates.pop(0)
    for mark in _DELIMITERS:  # a header with familiar names settles it
        headers = (split_cells(line.replace('"', "").rstrip(mark), mark) for line in lines[:TOP])
        widest = max(line.count(mark) + 1 for line in body)
        if any(1 < len(cells) <= widest and is_header(cells) for cells in headers):
            candidates = [mark]
            break
    if candidates[:2] == [",", " "] and not any("," in _DECIMAL_COMMA.sub("", line) for line in body):
        # A comma is clearly decimal in a third cell, or in a share. "Ann 12,5" could be a name and a 5.
        if not all(re.search(r"\S +\S+ +\d+,\d| (0,\d+|1,0+)$|^[^,]*$", line) for line in body):
            raise _comma_in_doubt(file, sample, SPACES)
        candidates = [SPACES]
    if not candidates:  # there are few rows, and some are broken
        candidates = [mark for mark in _DELIMITERS if mark in lines[0] and min_columns != 1] or [ONE_COLUMN]
    return ALIGNED if candidates[0] == SPACES and _is_aligned(body) else candidates[0]


def _is_one_column(file: TextFile, sample: dict[int, str]) -> bool:
    """Whether the lines are single numbers, so that any comma in them is a decimal one."""
    lines = list(sample.values())
    values = list(filter(NUMBER_OR_INFINITY.fullmatch, lines))
    lower_half = lines[len(lines) // 2 :]
    if sum(line in values for line in lower_half) < len(lower_half) / 2:
        return False
    if any(value.endswith(",") for value in values):
        return False
    if above := lines[: lines.index(values[0])]:  # a comma in the header separates columns
        return not re.search(r",\S", _QUOTED.sub("_", above[-1]))
    could_be_ids = {value.split(",")[0] for value in values if "," in value}
    if len(could_be_ids) == len(values) and could_be_ids - {"0", "1"}:
        raise _comma_in_doubt(file, sample, ";")
    return True


def _comma_in_doubt(file: TextFile, sample: dict[int, str], other: str) -> ValueError:
    number, line = next((number, line) for number, line in sample.items() if re.search(r",\d", line))
    remedy = f"Pass delimiter={other!r} if it is a decimal comma, or delimiter=',' if it separates columns"
    return file.error(f"the comma in {brief(line)} could mean two things. {remedy}", number)


def _is_aligned(body: list[str]) -> bool:
    """Whether only runs of spaces separate the columns, while single spaces belong to names."""
    rows = [re.split(r"\s{2,}", line) for line in body]
    if len({len(cells) for cells in rows}) > 1 or len(rows[0]) < 2:
        return False
    if not any(re.search(r"[^\W\d]\.? [^\W\d]", cell) for cells in rows for cell in cells[:2]):
        return False
    return len({len(line.split()) for line in body}) > 1 or all(" " in cells[1] for cells in rows)

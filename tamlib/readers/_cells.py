"""From text to rows of cells: comments, delimiters and quotes."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import TypeVar

from tamlib.readers._text import TextFile

Row = tuple[int, list[str]]  # the number of the line, and its cells without empty ones at the end
HeaderTest = Callable[[list[str]], bool]
_Item = TypeVar("_Item")

SAMPLE = 200  # the layout is judged from so many rows
TOP = 20  # and a header looked for in so many
SPACES, ALIGNED, ONE_COLUMN = " ", "  ", "\0"  # delimiters; no text holds a NUL
_DELIMITERS = "\t;, "  # the later, the likelier to stand inside a cell

NUMBER = re.compile(r"([-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d{1,3})?) *(%?)")
FORMULA_ERROR = r"#(?:N/A|[A-Z/0]+[!?])"
_COMMENT = re.compile(rf"(?!{FORMULA_ERROR})[#%]|```|\"?sep=.\"?[,;\s]*$")
_COMMENT_AT_END = re.compile(r'^((?:[^"]|"[^"]*")*?)\s#\s.*')
_QUOTED = re.compile(r'"[^"]*"|\{.*\}')  # networkx writes an edge's attributes in braces
_DECIMAL_COMMA = re.compile(r"(?<= )\d+,\d+%?(?!\S)")


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line.lstrip()))


def numbered_lines(file: TextFile) -> Iterator[tuple[int, str]]:
    return enumerate(io.StringIO(file.text), 1)


def split_rows(file: TextFile, delimiter: str, on_comment: Callable[[int, str], None]) -> Iterator[Row]:
    """Every row that is not empty."""
    lines = numbered_lines(file)
    following = (line for _, line in lines)  # a quoted cell may run on over these
    for number, line in lines:
        if "#" in line or "%" in line or "`" in line or number == 1:
            if is_comment(line):
                on_comment(number, line.strip())
                continue
            line = _COMMENT_AT_END.sub(r"\1", line)
        try:
            cells = split_cells(line, delimiter, following)
        except csv.Error:
            raise file.error("a quotation mark is not closed at the end of its cell", number) from None
        if delimiter == ONE_COLUMN and not line.strip(_DELIMITERS + "\n"):
            continue
        if cells or line.strip() == '""':  # how a table of one column writes a missing value
            yield number, cells


def split_cells(line: str, delimiter: str, following: Iterator[str] | tuple[()] = ()) -> list[str]:
    if delimiter == ALIGNED:
        line, delimiter = re.sub(r"\s{2,}", "\t", line.strip()), "\t"
    if delimiter == SPACES and "%" in line:
        line = re.sub(r"(?<=\d) %(?!\S)", "%", line)
    if '"' in line:
        if delimiter == SPACES:
            line = line.replace("\t", " ").lstrip()
        # The strict reader, which notices a stray quote, allows no space after a closing one.
        if '" ' in line:
            line = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', line)
        lines = chain([line], following)
        cells = next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    elif delimiter == SPACES:
        return line.split()
    else:
        cells = line.split(delimiter)
    cells = list(map(str.strip, cells))
    while cells and not cells[-1]:
        cells.pop()
    return cells


def later_half(sample: list[_Item]) -> list[_Item]:
    """The part of a sample that is clear of the title and the header."""
    return sample[len(sample) // 2 :]


def find_delimiter(file: TextFile, is_header: HeaderTest, min_columns: int) -> str:
    if stated := re.match(r'"?sep=([^"\n])', file.text):
        return stated[1]
    filled = (
        (number, _COMMENT_AT_END.sub(r"\1", line).strip(" \n"))
        for number, line in numbered_lines(file)
        if line.strip(",; \t\n") and not is_comment(line)
    )
    sample = dict(islice(filled, SAMPLE))
    lines = list(sample.values())
    if not lines or (min_columns == 1 and _is_one_column(file, sample)):
        return ONE_COLUMN
    body = [_QUOTED.sub("_", line) for line in later_half(lines)]
    counts = {mark: sum(mark in line for line in body) for mark in _DELIMITERS}
    candidates = [mark for mark in _DELIMITERS if 2 * counts[mark] >= len(body)]
    candidates.sort(key=lambda mark: (mark == SPACES, -counts[mark]))
    if any(re.match(r"\d+ +\d+(\s|$)", line) for line in body) and "\t" in candidates:
        return SPACES  # tabs and spaces in one file
    if all(",\t" in line for line in body):
        candidates.remove("\t")
    for mark in _DELIMITERS:  # a header with familiar names settles it
        headers = (split_cells(line.replace('"', ""), mark) for line in lines[:TOP])
        widest = max(line.count(mark) + 1 for line in body)
        if any(1 < len(cells) <= widest and is_header(cells) for cells in headers):
            candidates = [mark]
            break
    if candidates[:2] == [",", " "] and not any("," in _DECIMAL_COMMA.sub("", line) for line in body):
        if not all(re.search(r"\S +\S+ +\d+,\d| (0,\d+|1,0+)$|^[^,]*$", line) for line in body):
            raise _comma_in_doubt(file, sample)
        candidates = [SPACES]
    if not candidates:  # few rows, of which some are broken
        candidates = [mark for mark in _DELIMITERS if mark in lines[0] and min_columns > 1] or [ONE_COLUMN]
    return ALIGNED if candidates[0] == SPACES and _is_aligned(body) else candidates[0]


def _is_one_column(file: TextFile, sample: dict[int, str]) -> bool:
    """Whether the lines are single numbers, so that any comma in them is a decimal one."""
    lines = list(sample.values())
    values = [line for line in lines if NUMBER.fullmatch(line)]
    if 2 * sum(bool(NUMBER.fullmatch(line)) for line in later_half(lines)) < len(later_half(lines)):
        return False
    above = lines[: lines.index(values[0])]
    if any(value.endswith(",") for value in values):
        return False
    if above:
        return not re.search(r",\S", _QUOTED.sub("_", above[-1]))
    could_be_ids = {value.split(",")[0] for value in values if "," in value}
    if len(could_be_ids) == len(values) and could_be_ids - {"0", "1"}:
        raise _comma_in_doubt(file, sample)
    return True


def _comma_in_doubt(file: TextFile, sample: dict[int, str]) -> ValueError:
    number, line = next((number, line) for number, line in sample.items() if re.search(r",\d", line))
    return file.error(
        f"the comma in {line[:60]!r} could be a decimal comma or separate two columns. "
        "Add a header that names the columns, such as 'name,threshold' or 'source,target'",
        number,
    )


def _is_aligned(body: list[str]) -> bool:
    """Whether only runs of spaces separate the columns, while single spaces belong to names."""
    rows = [re.split(r"\s{2,}", line) for line in body]
    if len({len(cells) for cells in rows}) > 1 or len(rows[0]) < 2:
        return False
    if not any(re.search(r"[^\W\d]\.? [^\W\d]", cell) for cells in rows for cell in cells[:2]):
        return False
    return len({len(line.split()) for line in body}) > 1 or all(" " in cells[1] for cells in rows)

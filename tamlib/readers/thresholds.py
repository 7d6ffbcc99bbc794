"""Thresholds from a column of a table."""

import math
import re
from collections.abc import Hashable, Iterable
from decimal import Decimal
from typing import Any, Literal, overload

import numpy as np

from tamlib._support import checks
from tamlib._support.checks import Floats
from tamlib.readers._cells import Grid, read_grid
from tamlib.readers._table import Column, DataTable, check_last_row, has_names
from tamlib.readers._text import IF_GROUPS, LONGEST_TEXT, FilePath, brief, read_text
from tamlib.readers._values import (
    INFINITY,
    MISSING,
    NUMBER,
    NUMBER_OR_INFINITY,
    as_float,
    counts_up,
    plain_name,
    to_labels,
)

_PYTHON_FLOAT = re.compile(r"\d+\.(0|\d{16,})")  # such as 1.0 or 0.3333333333333333
_ANSWER = re.compile(rf"{NUMBER_OR_INFINITY.pattern}|\d+ (out )?of \d+")
_OTHER_QUESTION = re.compile("age|class|grade|year|wave|sex|gender")


@overload
def read_thresholds(path: FilePath, *, labels: Column, **options: Any) -> dict[Hashable, float]: ...
@overload
def read_thresholds(path: FilePath, *, labels: None = None, **options: Any) -> Floats: ...
def read_thresholds(  # type: ignore[misc]
    path: FilePath,
    *,
    column: Column | None = None,
    labels: Column | None = None,
    out_of: float | None = None,
    missing: Literal["refuse", "drop"] = "refuse",
    header: bool | None = None,
    sheet: str | int | None = None,
    skip: Iterable[int] = (),
    delimiter: str | None = None,
    comments: bool = True,
    encoding: str | None = None,
) -> Floats | dict[Hashable, float]:
    """Read thresholds from a table (text or xlsx), such as a survey tool's export, gzipped or not.

    A threshold is written as ``0.35``, ``0,35`` or ``35%``, or as ``inf`` for an agent who is never
    convinced. The delimiter and the encoding are recognised from the contents. Time and memory are O(cells).

    Parameters
    ----------
    path
        The file.
    column
        The name of the column of thresholds, or its position from 0. By default the one that has
        "threshold" in its name, or else the only column of numbers besides the ids.
    labels
        The name or position of a column that names the agents. The names become labels as in
        `read_network`.
    out_of
        The top of the answers' scale, such as 10 or 100. An answer with a percent sign stays a percentage.
    missing
        ``"drop"`` leaves out the rows without an answer, with a warning that counts them.
    header, sheet, skip, delimiter, comments, encoding
        As in `read_network`.

    Returns
    -------
    numpy.ndarray or dict
        The thresholds, in the order of the file. With `labels`, a dict from label to threshold, ready for
        `PerAgent`.

    Raises
    ------
    ValueError
        If a value is missing or out of range, a label is repeated, or the file is ambiguous. The message
        names the line, the cause and the remedy.

    Examples
    --------
    >>> import tamlib as tam
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "survey.csv")
    ...     _ = path.write_text("name;friends needed\\nAna;2\\nBen;10\\n")
    ...     tam.read_thresholds(path, labels="name", out_of=10)
    {'Ana': 0.2, 'Ben': 1.0}
    """
    header = None if header is None else checks.flag("header", header)
    scale = Decimal(1 if out_of is None else repr(checks.positive("out_of", out_of)))
    if missing not in ("refuse", "drop"):
        raise ValueError(checks.complaint("missing", "'refuse' or 'drop'", missing))

    def is_header(cells: list[str]) -> bool:
        is_asked = isinstance(column, str) or isinstance(labels, str)
        return has_names(cells, [column, labels]) if is_asked else "threshold" in map(plain_name, cells)

    file = read_text(path, encoding, sheet, delimiter, skip)
    needs_two_columns = labels is not None or (not isinstance(column, str) and column)
    grid = read_grid(file, is_header, 2 if needs_two_columns else 1, comments)
    check_last_row(grid, "labels= with the column of names", is_stated=labels is not None)
    table = DataTable(grid, is_header, header)
    table.refuse_wide_rows("column", [column])
    label_at = None if labels is None else table.position("labels", labels)
    at = _guess_column(table, label_at, scale) if column is None else table.position("column", column)
    if at == label_at:
        raise ValueError(checks.complaint("labels", "a column other than the thresholds", labels))
    if not table.header:  # a decimal comma may have been taken for a delimiter
        is_split = (table.widths > len(table.shape)) & table.data.matches(r"\d.*", table.data.column(at + 1))
        table.refuse(is_split, f"{{n}} cells where {len(table.shape)} are expected: {{cells}}")
    table.check_gaps(at)

    data = _rows_with_answers(table.data, at, missing)
    cells, lines = data.texts(at), data.lines.tolist()
    values = [_threshold(data, at, cell, line, scale) for cell, line in zip(cells, lines, strict=True)]
    answers = [cell for cell in cells if not INFINITY.fullmatch(cell)]
    if scale > 2 and _look_like_shares(answers):  # on a scale of 2, low answers are no surprise
        file.warn(f"no answer is above 1. If they are shares already, leave out out_of={out_of}")
    # pandas heads an unnamed column with 0, and would write an answer of zero as 0.0.
    is_bare_column = table.width == 1 and header is None and not table.header
    starts_with_lone_zero = cells[0] == "0" and cells.count("0") == 1
    if is_bare_column and starts_with_lone_zero and any(map(_PYTHON_FLOAT.fullmatch, cells)):
        file.warn("the first 0 is read as an answer. If it is pandas' header, pass header=True", lines[0])
    if label_at is None:
        return np.array(values)

    line_of: dict[Hashable, int] = {}
    names = data.texts(label_at)
    for name, label, line in zip(names, to_labels(file, names, lines), lines, strict=True):
        if label in line_of:
            cause = f"{brief(name)} already has a threshold, on line {line_of[label]}"
            raise file.bad_line(f"{cause}. {IF_GROUPS}", line)
        line_of[label] = line
    return dict(zip(line_of, values, strict=True))


def _guess_column(table: DataTable, label_at: int | None, scale: Decimal) -> int:
    data, first = table.data, table.first
    columns = [i for i in range(first, max(len(table.header), table.width)) if i != label_at]
    names = {i: plain_name(table.header[i]) for i in columns if i < len(table.header)}
    found = [i for i in names if "threshold" in names[i] and not re.search("anti(thr|conf|$)", names[i])]
    found = [i for i in found if names[i] == "threshold"] or found
    if not found:
        numeric = set(data.cells.indices[data.matches(_ANSWER, data.cells.data)].tolist())
        found = [i for i in columns if i in numeric]
        starts_with_ids = table.is_unique(first) and data.matches(r"\d+", data.column(first)).all()
        if scale != 1 and not counts_up(data.texts(first)):  # answers on a scale are whole numbers too
            starts_with_ids = False
        if len(found) > 1 or table.header:
            found = [i for i in found if names.get(i) != "id" and not (i == first and starts_with_ids)]
        if scale != 1 and len(found) == 1 and _OTHER_QUESTION.fullmatch(names.get(found[0], "")):
            found = []
    if len(found) == 1 or len(columns) == 1:
        return (found or columns)[0]
    cause = "several columns could hold the thresholds" if found else "no column seems to hold thresholds"
    raise table.file.error(
        f"{cause}. Pass column= with one of {table.listed(found or columns)}", table.top_line
    )


def _rows_with_answers(data: Grid, at: int, missing: str) -> Grid:
    is_missing = data.matches(MISSING, data.column(at)) & ~data.matches(INFINITY, data.column(at))
    if not is_missing.any():
        return data
    cause, line = f"{is_missing.sum()} of {len(data)} thresholds are missing", data.lines[is_missing][0]
    if is_missing.all():
        raise data.file.error(f"{cause}. Pass column= with the one that holds them", line)
    if missing == "refuse":
        raise data.file.error(f"{cause}. To leave out their rows, pass missing='drop'", line)
    data.file.warn(f"{cause}, and their rows are dropped")
    return data.take(~is_missing)


def _look_like_shares(answers: list[str]) -> bool:
    """Whether plain numbers are all at most 1, and not just the answers 0 and 1."""
    are_small = all(not answer.endswith("%") and as_float(answer, math.inf) <= 1 for answer in answers)
    return are_small and not set(answers) <= {"0", "1"}


def _threshold(data: Grid, at: int, cell: str, line: int, scale: Decimal) -> float:
    number = NUMBER.fullmatch(cell)
    if not number and INFINITY.fullmatch(cell):
        return math.inf
    if not number:
        raise data.file.bad_line(f"{brief(cell)} is not a number, such as 0.35, 0,35, 35% or inf", line)
    digits, percent = number.groups()
    value = float(Decimal(digits.replace(",", ".")) / (100 if percent else scale))  # 35% is exactly 0.35
    if value > 1 and scale == 1 and not percent:
        remedy = "Pass out_of= with the top of the answers' scale, such as 10 or 100"
        raise data.file.error(f"{cell[:LONGEST_TEXT]} is above 1 and has no percent sign. {remedy}", line)
    if not 0 <= value <= 1:  # perhaps a code for no answer, which other rows have too
        alike = data.lines[data.words[data.column(at)] == cell].tolist()
        allowed = f"from 0 to {float(scale):g} (see out_of=), or from 0% to 100%"
        raise data.file.bad_line(f"{cell[:LONGEST_TEXT]} is out of range: an answer runs {allowed}", *alike)
    return value

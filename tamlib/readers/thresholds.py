"""A column of thresholds."""

import reprlib
from collections.abc import Hashable
from decimal import Decimal
from typing import overload

import numpy as np

from tamlib import _checks
from tamlib._checks import Floats
from tamlib.readers._cells import NUMBER
from tamlib.readers._labels import check_name, to_labels
from tamlib.readers._table import MISSING, Table, cell_at, plain_name
from tamlib.readers._text import FilePath, TextFile, read_text

Column = str | int


@overload
def read_thresholds(
    path: FilePath,
    *,
    column: Column | None = None,
    labels: None = None,
    header: bool | None = None,
    encoding: str | None = None,
) -> Floats: ...
@overload
def read_thresholds(
    path: FilePath,
    *,
    column: Column | None = None,
    labels: Column,
    header: bool | None = None,
    encoding: str | None = None,
) -> dict[Hashable, float]: ...
def read_thresholds(
    path: FilePath,
    *,
    column: Column | None = None,
    labels: Column | None = None,
    header: bool | None = None,
    encoding: str | None = None,
) -> Floats | dict[Hashable, float]:
    """Read thresholds from a text or CSV file, gzipped or not.

    A threshold is written as ``0.35``, ``0,35`` or ``35%``. The content tells the delimiter and the
    encoding. Time and memory are O(rows).

    Parameters
    ----------
    path
        The file.
    column
        The name of the column of thresholds, or its position from 0. By default the one that has
        "threshold" in its name, or else the only column of numbers besides the ids.
    labels
        The name or position of a column that names the agents. Its names turn into labels as in
        `read_network`.
    header, encoding
        As in `read_network`.

    Returns
    -------
    numpy.ndarray or dict
        Numbers from 0 to 1 in the order of the file. With `labels`, a dict from label to threshold, as
        `PerAgent` takes it.

    Raises
    ------
    ValueError
        If a value is missing or out of range, a label is repeated, or the file is ambiguous. The message
        names the line and the cause.
    """
    column, labels = _checked("column", column), _checked("labels", labels)
    asked = {plain_name(name) for name in (column, labels) if isinstance(name, str)}

    def is_header(cells: list[str]) -> bool:
        names = set(map(plain_name, cells))
        return asked <= names if asked else "threshold" in names

    file = read_text(path, encoding)
    needs_two_columns = labels is not None or (isinstance(column, int) and column > 0)
    table = Table(file, is_header, 2 if needs_two_columns else 1, header)
    label_at = None if labels is None else _position(table, "labels", labels)
    value_at = _guess_column(table, label_at) if column is None else _position(table, "column", column)
    if value_at == label_at:
        raise ValueError(_checks.complaint("labels", "another column than the thresholds", labels))

    values, names = [], []
    for line, cells in table:
        if not table.header and len(cells) > len(table.shape) and cell_at(cells, value_at + 1)[:1].isdigit():
            raise table.too_wide((line, cells), len(table.shape))  # a decimal comma, taken for a delimiter
        values.append(_threshold(file, cell_at(cells, value_at), line))
        if label_at is not None:
            names.append((cell_at(cells, label_at), line))
    return (
        np.array(values) if labels is None else dict(zip(_distinct_labels(file, names), values, strict=True))
    )


def _checked(argument: str, column: Column | None) -> Column | None:
    return column if column is None or isinstance(column, str) else _checks.whole(argument, column)


def _position(table: Table, argument: str, column: Column) -> int:
    if isinstance(column, int):
        width = max(len(table.header), *(len(cells) for _, cells in table.sample))
        if column >= width:
            raise table.file.error(_checks.complaint(argument, f"a position from 0 to {width - 1}", column))
        return column
    found = [i for i, name in enumerate(table.header) if name == column]
    found = found or [i for i, name in enumerate(table.header) if plain_name(name) == plain_name(column)]
    if len(found) != 1:
        allowed = (
            f"the name of just one of {table.header}"
            if table.header
            else "a position, as no header was found"
        )
        raise table.file.error(_checks.complaint(argument, allowed, column), table.header_line)
    return found[0]


def _guess_column(table: Table, label_at: int | None) -> int:
    rows = [cells for _, cells in table.sample]
    columns = [i for i in range(table.first_column, max(map(len, [table.header, *rows]))) if i != label_at]
    names = {i: plain_name(cell_at(table.header, i)) for i in columns}
    found = [i for i in columns if names[i] == "threshold"] or [i for i in columns if "threshold" in names[i]]
    if not found:
        found = [i for i in columns if any(NUMBER.fullmatch(cell_at(cells, i)) for cells in rows)]
        first = {cell_at(cells, table.first_column) for cells in rows}
        is_numbering = len(first) == len(rows) and all(name.isdigit() for name in first)
        ids = [i for i in found if names[i] == "id" or (i == table.first_column and is_numbering)]
        if len(found) > 1 or table.header:
            found = [i for i in found if i not in ids]
    if len(found) == 1 or len(columns) == 1:
        return (found or columns)[0]
    line, cells = table.top_row
    raise table.file.error(
        f"{'several columns' if found else 'no column'} of {reprlib.repr(cells)} could hold the thresholds. "
        "Pass column= with a name, or a position from 0",
        line,
    )


def _threshold(file: TextFile, cell: str, line: int) -> float:
    number = NUMBER.fullmatch(cell)
    if not number:
        if MISSING.fullmatch(cell):
            remedy = "Fill it in, or start the line with '# ' to skip it"
            raise file.error(f"the threshold is missing ({cell!r}). {remedy}", line)
        raise file.error(f"{cell[:60]!r} is not a number. Write a threshold as 0.35, 0,35 or 35%", line)
    digits = number[1].replace(",", ".")
    value = float(Decimal(digits).scaleb(-2) if number[2] else digits)  # so that 35% is exactly 0.35
    if 1 < value <= 100 and not number[2]:
        raise file.error(
            f"{cell} is above 1 and has no percent sign. If it is a percentage, write {cell}%", line
        )
    if not 0 <= value <= 1:
        raise file.error(f"{cell[:60]} is out of range: a threshold is from 0 to 1, or from 0% to 100%", line)
    return value


def _distinct_labels(file: TextFile, names: list[tuple[str, int]]) -> list[Hashable]:
    for name, line in names:
        check_name(file, name, line)
    label = to_labels(file, dict(names))
    lines: dict[Hashable, int] = {}
    for name, line in names:
        if lines.setdefault(label[name], line) != line:
            raise file.error(f"{name!r} already has a threshold, on line {lines[label[name]]}", line)
    return list(lines)

"""Adjacency matrices, and tables that only look like them."""

import re
import reprlib
from itertools import product
from typing import Any

import numpy as np

from tamlib.readers._cells import MISSING, NO, NUMBER, TOP, YES, Grid, counts_up, plain_name
from tamlib.readers._edges import Edges
from tamlib.readers._labels import to_labels
from tamlib.readers._ties import are_ties, values_of

_Square = tuple[list[str], Any]  # the agents' names, and a sparse array of the codes of their cells


def read_matrix(grid: Grid, header: bool | None, is_sure: bool) -> Edges | None:
    """The network if the grid is a matrix, by the evidence or because the user `is_sure`."""
    if grid.with_blanks and (edges := _of_ticks(grid.with_blanks, header)):
        return edges
    body = grid.cells[min(TOP, len(grid) // 2) :]  # clear of the title and the header
    first = int(body.indices.min(initial=body.shape[1] - 1))
    starts = range(max(0, len(grid) - grid.cells.shape[1]), min(TOP, len(grid) - 1))
    for (find, column), start in product(
        [(_by_names, first), (_by_names, first + 1), (_by_shape, first)], starts
    ):
        top = grid.row(start - 1)[column:] if start and header is not False else []
        is_side = column == first or counts_up(grid.words[grid.column(first)[start:]])  # behind row numbers
        if is_side and (top or not header) and (found := find(grid, start, column, top, is_sure)):
            names, ties = found
            ties.data = are_ties(grid.file, values_of(grid, ties.data))
            return Edges.of_matrix(to_labels(grid.file, names, grid.lines[start:]), ties)

    if is_sure or _is_two_mode(grid, body[:, first:]):
        cells = grid.cells[1:, first + 1 :].tocoo()
        odd = np.flatnonzero(~(_binary(grid, cells.data) | grid.matches(NUMBER, cells.data)))[-1:]
        seen = "".join(
            f" (line {grid.lines[cells.row[i] + 1]} has {grid.words[cells.data[i]][:60]!r})" for i in odd
        )
        raise grid.file.error(
            f"the table of {len(grid)} rows and {grid.cells.shape[1]} columns is no square of numbers{seen}. "
            "If its rows and columns are different things, such as people and events, it is two-mode data, "
            "and no society. To choose a matrix in it, pass layout='matrix' with columns= or skip=. "
            "If each row is an edge, pass layout='edges'"
        )
    return None


def _of_ticks(grid: Grid, header: bool | None) -> Edges | None:
    """A square of ticks and blanks without names at its side, in which a blank row or column is an agent."""
    n = grid.cells.shape[1]
    ties, names = grid.cells[-n:], grid.row(0) if len(grid) > n else list(map(str, range(n)))
    if len(grid) - n not in ((0, 1) if header is None else (header,)) or len(set(names) - {""}) != n or n < 3:
        return None
    if not ties.nnz or ties.diagonal().any() or not grid.matches(YES, ties.data).all():
        return None
    return Edges.of_matrix(to_labels(grid.file, names), ties)


def _binary(grid: Grid, codes: np.ndarray) -> np.ndarray:
    return grid.matches(NO, codes) | grid.matches(YES, codes) | grid.matches(MISSING, codes)


def _are_values(grid: Grid, codes: np.ndarray) -> bool:
    return bool((_binary(grid, codes) | grid.matches(NUMBER, codes)).all())


def _is_hollow(grid: Grid, ties: Any) -> bool:
    """Whether the diagonal has no ties. Among other numbers, a mix of 0 and NA there would be chance."""
    is_empty = grid.matches(NO, ties.diagonal()) | grid.matches(MISSING, ties.diagonal())
    return bool(is_empty.all() and (not np.ptp(ties.diagonal()) or _binary(grid, ties.data).all()))


def _is_two_mode(grid: Grid, body: Any) -> bool:
    width = body.indices.max(initial=0) + 1
    if width < 3 or body[:, 1:].nnz < 3:
        return False
    side, second, rest = body[:, :1].data, body[:, 1:2].data, body[:, 1:].data
    could_be_edges = width == 3 and grid.matches(NUMBER, side).all() and not _binary(grid, side).all()
    are_counts = width > 4 and all(2 * grid.matches(NO, codes).sum() > len(codes) for codes in (second, rest))
    return not could_be_edges and (are_counts or _binary(grid, rest).mean() > 0.95)


def _by_names(grid: Grid, start: int, first: int, top: list[str], is_sure: bool) -> _Square | None:
    """A matrix with the same names on both sides, in any order, perhaps beside other columns."""

    def key(name: str) -> str:  # R turns 7 into X7, and "Ann Lee" into Ann.Lee
        return name.lstrip("VX") if NUMBER.fullmatch(name.lstrip("VX")) else plain_name(name)

    body, names = grid.cells[start:, first:], list(grid.words[grid.column(first)[start:]])
    n = len(names)
    has_corner = n > 2 if len(top) == n else not re.fullmatch(r"[-+.,\de]+|NA", "".join(top[:1]))
    top = ["", *top] if len(top) == n else top
    asked = [re.sub(r"^.*?\[(.+)\]$|^.*? - ", r"\1", name[:999]) for name in top]  # a form's "Friend? [Ann]"
    place = {key(name): column for row in (asked, top) for column, name in enumerate(row) if column}
    if len(set(map(key, names)) & place.keys()) < n or body.indices.max(initial=0) >= len(top):
        return None
    body.resize(n, len(top))
    columns = [place[key(name)] for name in names]
    ties, others = body[:, columns], sorted(set(range(1, len(top))) - set(columns))
    are_unasked = (_binary(grid, body[:, [column]].data).all() for column in others)  # agents without a row
    if not ties.nnz or not _are_values(grid, ties.data) or any(are_unasked):
        return None
    # Among numbers, the first row of an edge list, an adjacency list or a bare matrix could pass for names.
    is_headed = has_corner and (n > 3 or _is_hollow(grid, ties))
    is_plain = _binary(grid, ties.data).all() or (counts_up(names) and _is_hollow(grid, ties))
    if any(map(NUMBER.fullmatch, place)) and not (
        is_headed or (is_plain and ties.nnz == n * n > 4 and not others)
    ):
        return None
    if others:
        grid.file.warn(f"left out the columns {reprlib.repr([top[i] for i in others])}, which have no rows")
    return names, ties


def _by_shape(grid: Grid, start: int, first: int, top: list[str], is_sure: bool) -> _Square | None:
    """A square of numbers, with names on one side, on neither, or other names on each."""
    body, side = grid.cells[start:, first:], list(grid.words[grid.column(first)[start:]])
    n = len(side)
    top = top if len(top) >= n else []
    has_side = max(body.indices.max(initial=0) + 1, len(top)) - n
    titles = range(start - bool(top))
    are_data = (len(grid.row(i)) > 2 and _are_values(grid, grid.cells[[i], 1:].data) for i in titles)
    if has_side not in (0, 1) or any(are_data) or (not has_side and n > 3 and counts_up(side)):
        return None
    body.resize(n, n + has_side)
    ties, top, side = body[:, has_side:], top[-n:], side if has_side else []
    if not _are_values(grid, ties.data) or len(set(top) - {""}) < len(top) or len(set(side)) < len(side):
        return None
    top_is_text, side_is_text = (
        not all(re.fullmatch(r"[VX]?\d+", x) for x in names) for names in (top, side)
    )
    if top_is_text and side_is_text and {a for a, b in zip(top, side, strict=True) if a != b} & set(side):
        odd = reprlib.repr(sorted(set(top) ^ set(side)))
        raise grid.file.error(
            f"rows and columns differ in their order, and in the names {odd}. Spell them alike, or pass "
            "layout='matrix' and columns= with the column of names, then the others in the rows' order"
        )
    if not is_sure:
        is_binary, is_symmetric = _binary(grid, ties.data).all(), not (ties != ties.T).nnz
        is_named = not top[0].isdigit() if top else side and is_symmetric
        is_square = (
            n > 2 and ties.nnz and (is_binary or is_named or ties.nnz >= n * (n - 1))
        )  # not just ragged
        is_hollow = _is_hollow(grid, ties)
        if not is_square or not (is_hollow or is_binary or n > 4 or (is_symmetric and n > 3)):
            return None
        named = {name.removesuffix(".0") for name in grid.words[ties.data]}
        if not (is_hollow or is_binary) and ties.nnz < n * n and named <= set(grid.words[grid.column(first)]):
            return None  # nominations
        # Where a blank is no tie, a blank column or row may be a club or a person without any.
        has_blank_column = not top and grid.cells.shape[1] > first + has_side + n
        has_blank_row = not side and ((grid.with_blanks or grid).lines >= grid.lines[start]).sum() > n
        could_be_larger = ties.nnz < n * (n - 1) and (has_blank_column or has_blank_row)
        could_be_edges = n == 3 and not (is_binary or is_symmetric)
        if not is_hollow or (top_is_text and side_is_text) or could_be_larger or could_be_edges:
            raise grid.file.error(
                f"a square of {n} by {n} numbers, but neither its names nor its diagonal show that rows and "
                "columns are the same agents. If they are, pass layout='matrix'; if not, it may be two-mode "
                "data. If the rows are edges, pass layout='edges', and if nominations, layout='nominations'"
            )
    for index in titles:
        if NUMBER.fullmatch("".join(grid.row(index)[:1])):
            grid.warn_of_title(index)
    return (top if top_is_text and not side_is_text else side or top) or list(map(str, range(n))), ties

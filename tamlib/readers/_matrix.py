"""Adjacency matrices, rosters, and tables that only look like them."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from tamlib.readers._cells import TOP, Grid
from tamlib.readers._edges import Edges
from tamlib.readers._header import with_one_header
from tamlib.readers._table import ROW_NUMBER_HEADINGS, columns_advice
from tamlib.readers._text import brief
from tamlib.readers._values import (
    MISSING,
    NO,
    NOT_A_NAME,
    NUMBER,
    YES,
    cells_are_ties,
    counts_up,
    plain_name,
    to_labels,
)

# A heading as a question and the agent whom it is about: Ann, "Friend? [Ann]", "Friend - Ann", net_Ann, net7
_HEADINGS = (r"()(.+)", r"(.*?)\[(.+)\]", r"(.*? - )(.+)", r"(.*_)(.+)", r"(.*\D)(\d+)")
_LONGEST_HEADING = 999  # a limit that keeps those patterns quick
_SMALLEST = 3  # a square with fewer rows could be anything
_NOT_IDS = ("", *ROW_NUMBER_HEADINGS)
_IF_EDGES = "If each row is an edge, pass layout='edges'"


@dataclass
class _Square:
    names: list[str]
    ties: Any  # a sparse array of the codes in the cells
    lines: Any  # of each name
    header: list[str] = field(default_factory=list)
    columns: list[int] = field(default_factory=list)  # of the names and the ties, if not the usual ones
    left_out: list[str] = field(default_factory=list)
    absent: list[str] = field(default_factory=list)  # the agents with a column but no row
    questions: list[str] = field(default_factory=list)  # if there are several, each of which fills a square
    is_unusual: bool = False  # and so is read only if the user asks for a matrix

    def arguments(self, chosen: list[int]) -> str:
        """Those that ask for just this square, which was found among the `chosen` columns or among all."""
        if not self.columns:
            return "layout='matrix'"
        header, columns = ([], [chosen[i] for i in self.columns]) if chosen else (self.header, self.columns)
        return f"layout='matrix' and {columns_advice(header, columns)}"


def read_matrix(grid: Grid, header: bool | None, is_stated: bool, columns: list[int]) -> Edges | None:
    """The network if the grid is a matrix, either on the evidence or because the user stated it."""
    if grid.with_blanks and not columns and (edges := _read_bare_ticks(grid.with_blanks, header)):
        return edges
    versions = _versions(grid, columns)
    grid, file, first = versions[-1], grid.file, _first_column(versions[-1])
    by_shape = (_by_shape(grid, start, first, top, is_stated) for start, top in _possible_tops(grid, header))
    square = _find_by_names(versions, header, is_stated) or next(filter(None, by_shape), None)
    if not square:
        if is_stated or _is_two_mode(grid, _lower_rows(grid)[:, first:]):
            raise _not_square(grid, first)
        return None
    arguments = square.arguments(columns)
    if square.questions:
        cause = f"each agent is asked about in several questions, {brief(square.questions)}"
        raise file.error(f"{cause}. Choose one, as in {arguments}")
    if square.is_unusual and not is_stated:
        cause = f"the headings seem to name the same agents as the rows. If they do, pass {arguments}"
        raise file.error(f"{cause}. If not, it may be two-mode data. {_IF_EDGES}")
    if square.left_out:
        cause = f"left out the columns {brief(square.left_out)}, which have no rows"
        file.warn(f"{cause}. To confirm, pass {arguments}")
    if square.absent:
        file.warn(f"the agents {brief(square.absent)} have columns but no rows, so they name nobody")
    square.ties.data = cells_are_ties(file, grid.words, square.ties.data)
    return Edges.of_matrix(to_labels(file, square.names, square.lines), square.ties)


def roster_advice(grid: Grid) -> str:
    """How to read the grid if it looks like a roster, whose cells hold words that are nobody's name."""
    if len(grid) > grid.width + TOP:
        return ""
    versions = _versions(grid, [])
    grid = versions[-1]
    body = grid.cells[_first_wide_row(grid) + 1 :].tocsc()
    n_rows, is_word = body.shape[0], ~_are_values(grid, body.data)
    if not (_SMALLEST <= n_rows <= grid.width and is_word.any()):
        return ""
    columns = [set(codes) for codes in np.split(body.data, body.indptr[1:-1])]
    names = set().union(*(codes for codes in columns if len(codes) == n_rows))
    words = set(body.data[is_word]) - names
    columns_with = Counter(code for codes in columns for code in codes & words)
    ticks = {code for code, n_columns in columns_with.items() if n_columns > 1}
    ticked = [codes for codes in columns if codes & words]
    if not names or not ticked or any(codes & names for codes in ticked):
        return ""
    # Its columns share a few kinds of tick, though some agents are ticked by nobody.
    n_sharing = sum(bool(codes & ticks) for codes in ticked)
    shares_ticks = len(ticks) <= n_rows / 2 + 1 and n_sharing >= max(2, n_rows / 3)
    if square := _find_by_names(versions, None, is_stated=True):
        has_own_words = all(len(codes) == 1 for codes in ticked)  # such as the name of the column's agent
        is_roster = _are_words(grid, square.ties.data) and (shares_ticks or has_own_words)
    else:  # without matching headings, ask for a column for each row, in which at least one cell is blank
        has_blank = np.diff(body.indptr) < n_rows
        is_roster = shares_ticks and has_blank.sum() >= n_rows
    if not is_roster:
        return ""
    word = brief(grid.words[columns_with.most_common(1)[0][0]])
    arguments = square.arguments([]) if square else "layout='matrix'"
    return f"If this is a roster, with a column for each agent and ticks like {word}, pass {arguments}"


def _first_wide_row(grid: Grid) -> int:
    """The header of a roster, in which R leaves out the corner."""
    return next((i for i in range(min(TOP, len(grid))) if len(grid.row(i)) >= grid.width - 1), 0)


def _versions(grid: Grid, columns: list[int]) -> list[Grid]:
    """The chosen columns. A survey tool's export is tried under its questions, and then under their codes."""
    versions = [version for keep in (1, 0) if (version := with_one_header(grid, keep))] or [grid]
    if columns:
        return [replace(version, cells=version.cells[:, columns].sorted_indices()) for version in versions]
    return versions


def _lower_rows(grid: Grid) -> Any:
    return grid.cells[min(TOP, len(grid) // 2) :]  # clear of the title and the header


def _first_column(grid: Grid) -> int:
    return int(_lower_rows(grid).indices.min(initial=grid.width - 1))


def _possible_tops(grid: Grid, header: bool | None) -> Iterator[tuple[int, list[str]]]:
    """Each row at which a matrix could start, with the headings above it."""
    for start in range(max(0, len(grid) - grid.width), min(TOP, len(grid) - 1)):
        top = grid.row(start - 1) if start and header is not False else []
        if top or not header:
            yield start, top


def _are_binary(grid: Grid, codes: Any) -> Any:
    return grid.matches(NO, codes) | grid.matches(YES, codes) | grid.matches(MISSING, codes)


def _are_values(grid: Grid, codes: Any) -> Any:
    return _are_binary(grid, codes) | grid.matches(NUMBER, codes)


def _are_words(grid: Grid, codes: Any) -> bool:
    """Whether the ties are words, as in a roster. A word among numbers is more likely a typing error."""
    has_numbers = (grid.matches(NUMBER, codes) & ~grid.matches(NO, codes)).any()
    return not has_numbers and not _are_values(grid, codes).all()


def _is_hollow(grid: Grid, ties: Any) -> bool:
    """Whether the diagonal has no ties. Among weights, a mix of 0 and NA there would be chance."""
    diagonal = ties.diagonal()
    is_empty = (grid.matches(NO, diagonal) | grid.matches(MISSING, diagonal)).all()
    has_weights = (grid.matches(NUMBER, ties.data) & ~_are_binary(grid, ties.data)).any()
    return bool(is_empty and (len(set(diagonal)) == 1 or not has_weights))


def _read_bare_ticks(grid: Grid, header: bool | None) -> Edges | None:
    """A square of ticks and blanks without names at its side, in which a blank row or column is an agent."""
    n = grid.width
    has_header = len(grid) == n + 1
    if n < _SMALLEST or len(grid) not in (n, n + 1) or header not in (None, has_header):
        return None
    ties, names = grid.cells[-n:], grid.row(0) if has_header else list(map(str, range(n)))
    if len(set(names) - {""}) != n or not ties.nnz or ties.diagonal().any():
        return None
    return Edges.of_matrix(to_labels(grid.file, names), ties) if grid.matches(YES, ties.data).all() else None


def _is_two_mode(grid: Grid, body: Any) -> bool:
    width = body.indices.max(initial=0) + 1
    if width < 3 or body[:, 1:].nnz < 3:  # too little to tell from an edge list
        return False
    side, second, rest = body[:, :1].data, body[:, 1:2].data, body[:, 1:].data
    could_be_edges = width == 3 and grid.matches(NUMBER, side).all() and not _are_binary(grid, side).all()
    are_mostly_zero = all(grid.matches(NO, codes).sum() > len(codes) / 2 for codes in (second, rest))
    are_binary = _are_binary(grid, rest).mean() > 0.95  # but for a few typing errors
    return not could_be_edges and (are_binary or (are_mostly_zero and width > 4))


def _not_square(grid: Grid, first: int) -> ValueError:
    cells = grid.cells[1:, first + 1 :].tocoo()
    words = np.flatnonzero(~_are_values(grid, cells.data))
    cause = f"the table of {len(grid)} rows and {grid.width} columns is not a square matrix"
    if words.size and grid.matches(YES, cells.data).any():
        line, word = grid.lines[cells.row[words[-1]] + 1], grid.words[cells.data[words[-1]]]
        cause += f" of numbers (line {line} has {brief(word)})"
    or_skip = ", or skip= with any extra rows" if len(grid) > grid.width else ""
    return grid.file.error(
        f"{cause}. If its rows and columns are different things, such as people and events, it is two-mode "
        "data, not a society. If it contains a matrix, pass layout='matrix' and columns= with the column of "
        f"names and then one for each agent{or_skip}. {_IF_EDGES}"
    )


def _key(name: str) -> str:
    """A name in a form that survives programs which write 7 as X7, 07 or 7.0, and "Ann Lee" as Ann.Lee."""
    number = name.lstrip("VX")
    return re.sub(r"^0+(?=\d)|\.0$", "", number) if NUMBER.fullmatch(number) else plain_name(name)


def _questions(top: list[str]) -> dict[str, dict[int, str]]:
    """For each question in the headings, its columns and the agent that each is about."""
    questions: dict[str, dict[int, str]] = defaultdict(dict)
    for pattern in _HEADINGS:
        for column, heading in enumerate(top):
            if parts := re.fullmatch(pattern, heading[:_LONGEST_HEADING]):
                questions[parts[1]][column] = parts[2]
    return questions


def _find_by_names(versions: list[Grid], header: bool | None, is_stated: bool) -> _Square | None:
    """A matrix with the same names on both sides, in any order, perhaps beside other columns."""
    for grid in versions:
        first = _first_column(grid)
        for start, top in _possible_tops(grid, header):
            if len(set(top)) < len(grid) - start:
                continue
            rows = grid.take(slice(start, None))
            allows_words = is_stated and start == _first_wide_row(grid) + 1
            usual = [first, first + 1] if counts_up(rows.texts(first)) else [first]  # or behind row numbers
            # Elsewhere the names have a heading of their own, and the first name is in another heading.
            asked = {_key(name) for agents in _questions(top).values() for name in agents.values()}
            pairs = enumerate(zip(top, rows.row(0), strict=False))
            others = [i for i, (heading, cell) in pairs if heading[:1].isalpha() and _key(cell) in asked]
            for side in dict.fromkeys([*usual, *others[:TOP], *others[-TOP:]]):
                if square := _by_names(rows, top, side, usual, is_stated, allows_words):
                    # columns= knows a survey tool's columns by their codes
                    return replace(square, header=versions[-1].row(0)) if len(versions) > 1 else square
    return None


def _by_names(
    rows: Grid, top: list[str], side: int, usual: list[int], is_stated: bool, allows_words: bool
) -> _Square | None:
    """The matrix whose rows are named in the column `side`, if the headings name the same agents."""
    names, n = rows.texts(side), len(rows)
    if len(set(map(_key, names))) < n:
        return None
    corner = "".join(top[side : side + 1])
    if side in usual and len(top) - side == n:  # R leaves out the corner
        top, corner = [*top[:side], "", *top[side:]], "" if n >= _SMALLEST else corner
    questions = _questions([heading if column != side else "" for column, heading in enumerate(top)])
    found = _columns_by_question(questions, names)
    if not found or rows.cells.indices.max(initial=0) >= len(top):
        return None
    question, columns = next(iter(found.items()))
    body = rows.cells.copy()
    body.resize(n, len(top))
    ties = body[:, columns]
    is_roster = allows_words and _are_words(rows, ties.data)
    if not ties.nnz or not (is_roster or _are_values(rows, ties.data).all()):
        return None

    used = {side, *columns, *(usual[:1] if side in usual else ())}
    others = [column for column in range(len(top)) if column not in used and (top[column] or column > side)]
    if question:  # agents without a row are asked about like the rest
        absent = [column for column in others if column in questions[question]]
    elif is_roster:  # or are ticked like them
        absent = [column for column in others if top[column] and set(body[:, [column]].data) <= {*ties.data}]
    elif any(_are_binary(rows, body[:, [column]].data).all() for column in others):
        return None  # such a column could be an agent, a club or an attribute
    else:
        absent = []

    if question and all(NUMBER.fullmatch(_key(name)) for name in names):
        are_row_numbers = corner in _NOT_IDS and counts_up(names) and not is_roster
        if are_row_numbers or not _are_numbered_agents(rows, ties, names, is_stated, bool(absent)):
            return None
    is_headed_by_numbers = not question and any(NUMBER.fullmatch(_key(x)) for x in questions[""].values())
    if is_headed_by_numbers and not _are_numbers_a_header(rows, ties, names, corner, bool(others)):
        return None

    ties, absentees = body[:, columns + absent], [questions[question][column] for column in absent]
    ties.resize(n + len(absent), n + len(absent))
    lines = [*rows.lines, *[rows.lines[0] - 1] * len(absent)]
    square = _Square(names + absentees, ties, lines, top, absent=absentees)
    square.left_out = [top[column] for column in others if column not in absent]
    square.is_unusual = bool(absent) or side not in usual
    if square.left_out or side not in usual:
        square.columns = [side, *sorted(columns + absent)]
    if question and any(other != columns for other in found.values()):
        square.questions = list(found)
    return square


def _columns_by_question(questions: dict[str, dict[int, str]], names: list[str]) -> dict[str, list[int]]:
    """For each question that asks about all these agents, its columns in the order of their names."""
    keys, found = list(map(_key, names)), {}
    for question, agents in questions.items():
        place = {_key(name): column for column, name in agents.items()}
        if all(key in place for key in keys):
            found[question] = [place[key] for key in keys]
    return found


def _are_numbered_agents(rows: Grid, ties: Any, names: list[str], is_stated: bool, has_absent: bool) -> bool:
    """Whether the columns net1, net2, ... are the agents 1, 2, ..., and not events or ranked nominations."""
    if is_stated:
        return not has_absent or _is_hollow(rows, ties)
    values = ties.data[~rows.matches(MISSING, ties.data)]
    are_names = {text.removesuffix(".0") for text in rows.words[values]} <= set(names)
    return _is_hollow(rows, ties) and (_are_binary(rows, values).all() or not are_names)


def _are_numbers_a_header(rows: Grid, ties: Any, names: list[str], corner: str, has_others: bool) -> bool:
    """Whether a row of numbers names the agents, and is not the first of some edges or of a bare matrix."""
    n, is_hollow = len(names), _is_hollow(rows, ties)
    if not re.fullmatch(r"[-+.,\de]+|NA", corner) and (n > _SMALLEST or is_hollow):
        return True
    is_full = n >= _SMALLEST and ties.nnz == n * n and not has_others
    return is_full and (_are_binary(rows, ties.data).all() or (counts_up(names) and is_hollow))


def _by_shape(grid: Grid, start: int, first: int, top: list[str], is_stated: bool) -> _Square | None:
    """A square whose rows and columns are paired in order, since their names are missing or differ."""
    body, side, top = grid.cells[start:, first:], grid.texts(first)[start:], top[first:]
    n = len(side)
    top = top if len(top) >= n else []
    side_width = max(body.indices.max(initial=0) + 1, len(top)) - n
    titles = range(start - 1 if top else start)
    are_data = (len(grid.row(i)) > 2 and _are_values(grid, grid.cells[[i], 1:].data).all() for i in titles)
    are_numbered_rows = side_width == 0 and n > _SMALLEST and counts_up(side)
    if side_width not in (0, 1) or any(are_data) or are_numbered_rows:
        return None
    body.resize(n, n + side_width)
    corner = top[0] if len(top) > n else ""
    ties, top, side = body[:, side_width:], top[-n:], side if side_width else []
    if len(set(top) - {""}) < len(top) or len(set(side)) < len(side):
        return None
    could_be_roster = is_stated and top and n >= _SMALLEST and start == _first_wide_row(grid) + 1
    if not (_are_values(grid, ties.data).all() or (could_be_roster and _is_roster(grid, ties, side))):
        return None

    top_is_text = not all(re.fullmatch(r"[VX]?\d+", name) for name in top)
    side_is_text = not all(re.fullmatch(r"[VX]?\d+", name) for name in side)
    # Numbers at the side only count the rows, except under a header such as id, net1, net2.
    has_ids = corner not in _NOT_IDS and len({heading.rstrip("0123456789") for heading in top}) == 1
    if top_is_text and side_is_text:
        _check_order(grid, top, side)
    elif has_ids and is_stated and not side_is_text and side != sorted(side, key=lambda x: (len(x), x)):
        _check_order(grid, [heading.removeprefix(heading.rstrip("0123456789")) for heading in top], side)
    if not is_stated:
        if not _resembles_matrix(grid, ties, first, top, side):
            return None
        # Where a blank is no tie, a blank column or row may be a club or a person without any ties.
        has_blank_column = not top and grid.width > first + side_width + n
        has_blank_row = not side and ((grid.with_blanks or grid).lines >= grid.lines[start]).sum() > n
        could_be_larger = ties.nnz < n * (n - 1) and (has_blank_column or has_blank_row)
        could_be_edges = n == 3 and not _are_binary(grid, ties.data).all() and (ties != ties.T).nnz
        if not _is_hollow(grid, ties) or (top_is_text and side_is_text) or could_be_larger or could_be_edges:
            raise grid.file.error(
                f"this is a square of {n} by {n} numbers, but nothing shows that its rows and columns are "
                "the same agents. If they are, pass layout='matrix'; if not, it may be two-mode data. "
                f"{_IF_EDGES}, and if it lists nominations, layout='nominations'"
            )
    for index in titles:
        if NUMBER.fullmatch("".join(grid.row(index)[:1])):
            grid.warn_of_title(index)
    names = top if top_is_text and not side_is_text and not has_ids else side or top
    return _Square(names or list(map(str, range(n))), ties, grid.lines[start:])


def _check_order(grid: Grid, top: list[str], side: list[str]) -> None:
    """Pairing in order would be wrong if a name heads a column other than its own."""
    if any(heading != name and heading in side for heading, name in zip(top, side, strict=True)):
        raise grid.file.error(
            f"the rows and columns differ in order, and in the names {brief(sorted(set(top) ^ set(side)))}. "
            "Spell them alike, or pass layout='matrix' and columns= with the column of names and then the "
            "others in the order of the rows"
        )


def _is_roster(grid: Grid, ties: Any, side: list[str]) -> bool:
    """Whether a square holds words as ticks, with names rather than times at its side, and none inside."""
    if any(re.fullmatch(NOT_A_NAME, name) for name in side) or not _are_words(grid, ties.data):
        return False
    return not any(len(set(codes) - {0}) == ties.shape[0] for codes in ties.T.toarray())


def _resembles_matrix(grid: Grid, ties: Any, first: int, top: list[str], side: list[str]) -> bool:
    """Whether a square of numbers is more than a few edges or nominations that happen to form a square."""
    n, is_binary, is_symmetric = ties.shape[0], _are_binary(grid, ties.data).all(), not (ties != ties.T).nnz
    is_named = not top[0].isdigit() if top else bool(side) and is_symmetric
    is_full = ties.nnz >= n * (n - 1)
    if n < _SMALLEST or not ties.nnz or not (is_binary or is_named or is_full):
        return False
    if is_binary or _is_hollow(grid, ties):
        return True
    named = {name.removesuffix(".0") for name in grid.words[ties.data]}
    are_nominations = ties.nnz < n * n and named <= set(grid.texts(first))
    return not are_nominations and (n > 4 or (is_symmetric and n > 3))  # an edge list seldom has 5 columns

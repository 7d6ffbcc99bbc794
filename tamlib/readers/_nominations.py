"""Nominations: each row has an agent, the chooser, and then those whom that agent names."""

from collections.abc import Sequence

import numpy as np

from tamlib.readers._edges import Edges
from tamlib.readers._matrix import roster_advice
from tamlib.readers._table import MOST_COLUMNS, DataTable, column_name, columns_advice
from tamlib.readers._text import IF_GROUPS, brief
from tamlib.readers._values import NAME_SEPARATOR, NOT_A_NAME, to_labels

NEARLY_ALL = 0.8  # real data has a few strangers, typing errors and people who did not answer
_CODES_FOR_NOBODY = {"0", "-1", "-9", "-99", "99", "999", "9999", "99999"}
_IF_ROSTER = "If the table has a column for each agent, pass layout='matrix'"


def read_nominations(table: DataTable, columns: Sequence[int], has_ends: bool) -> Edges:
    """`columns` are the chooser's and then the others, or empty if the table must show them."""
    data, file = table.data, table.file
    chooser, *others = columns or _find_columns(table)
    choosers = data.texts(chooser)
    remedy = "If another column says whose row it is, put that first in columns="
    table.refuse(data.column(chooser) == 0, f"a name is missing in {{cells}}. {remedy}")
    known, line_of = set(choosers), dict(zip(choosers, data.lines, strict=True))
    cells = data.cells[:, [column for column in others if column < table.width]].tocoo()
    is_given = ~table.is_no_answer(cells.data, chooser)
    ties = []
    for row, cell in zip(cells.row[is_given], data.words[cells.data[is_given]], strict=True):
        for name in names_in_cell(cell, known):
            line_of.setdefault(name, data.lines[row])
            ties.append((choosers[row], name))

    for word in data.words[np.unique(cells.data[~is_given])]:
        if word in known or word in ("Na", "Nan"):  # no program spells a missing value like that
            file.warn(f"{brief(word)} is read as no answer, not as the name of somebody who is nominated")
    for code in sorted(_CODES_FOR_NOBODY.intersection(line_of) - known):
        if str(int(code) - 1) not in line_of:  # or else it just continues the ids
            file.warn(f"{code} is named but has no row. If it means nobody, call graph.remove_node({code})")
    named, advice = {name.removesuffix(".0") for who, name in ties if name != who}, roster_advice(table.grid)
    if named and (advice or named.isdisjoint(name.removesuffix(".0") for name in known)):
        advice = advice or f"{_IF_ROSTER}. Otherwise check that the first of columns= says whose row it is"
        file.warn(f"nobody who is named is among those who name. {advice}")

    # In an edge list, rows are ties. But a column before its ends could hold a village.
    is_edge_list = (chooser, len(others)) == (table.first, 1) and (has_ends or table.width == chooser + 2)
    if not table.is_unique(chooser) and not is_edge_list:
        name = data.words[np.bincount(data.column(chooser)).argmax()]
        file.warn(f"the respondent {brief(name)} has several rows, which are merged. {IF_GROUPS}")

    na_lines = data.lines[data.matches("N/?A", data.column(chooser))]
    labels = to_labels(file, list(line_of), list(line_of.values()), file.skip_advice(*na_lines))
    position = {name: i for i, name in enumerate(line_of)}
    return Edges(labels, [position[who] for who, _ in ties], [position[name] for _, name in ties])


def names_in_cell(cell: str, known: set[str]) -> list[str]:
    """One name, or several where a form has put the whole answer into one cell."""
    if cell in known:
        return [cell]
    listed, spaced = NAME_SEPARATOR.split(cell), cell.split()
    if known.intersection(listed):
        return list(filter(None, listed))
    return spaced if all(name in known or name.isdigit() for name in spaced) else [cell]


def refuse_misplaced_chooser(table: DataTable, assumed: int) -> None:
    """Raise an error if the assumed column holds nominations, and another lists each agent once."""
    numbered = table.numbered_columns(with_first=True)
    if table.is_unique(assumed) and assumed not in numbered:
        return
    # A column without gaps may hold the sources of edges, so then the next must hold nominations too.
    naming = [assumed, assumed + 1] if table.data.column(assumed).all() else [assumed]
    answers = [table.names_in(column) for column in naming]
    for rival in sorted(set(_possible_choosers(table)) - {*naming, *numbered}):
        known = table.names_in(rival)
        if answers[0] and all(_count_naming(cells, known) >= NEARLY_ALL * len(cells) for cells in answers):
            advice = columns_advice(table.header, [rival, *_naming_columns(table, rival, numbered)])
            cause = f"the column {column_name(table.header, rival)!r} seems to say whose row it is"
            remedy = f"If so, pass layout='nominations' and {advice}. If not, pass the right columns="
            raise table.file.error(f"{cause}. {remedy}", table.top_line)


def _find_columns(table: DataTable) -> list[int]:
    """All columns, unless one may hold something else: a time is not a chooser, nor an age a friend."""
    data, first, numbered = table.data, table.first, table.numbered_columns()
    refuse_misplaced_chooser(table, first)
    later = [column for column in _answers_by_column(table) if column > first]

    def times_named(chooser: int) -> int:
        columns = [column for column in (numbered or later)[:MOST_COLUMNS] if column != chooser]
        return _count_naming(set().union(*map(table.names_in, columns)), table.names_in(chooser))

    # In up to four rows, it may be chance that nobody in the first column is named.
    should_be_named = len(data) > 4 or numbered or _has_non_names(table, first)
    if should_be_named and not times_named(first):
        chooser = max(_possible_choosers(table), key=times_named, default=first)
        named = [column for column in _naming_columns(table, chooser, numbered) if column != first]
        cause = "nobody in the first column is ever named, so it may hold something other than names"
        if not times_named(chooser):
            cause = f"nobody who is named is among those who name. {_IF_ROSTER}"
    else:
        chooser, named = first, _naming_columns(table, first, numbered)
        if not (others := sorted(set(later) - set(named))):
            return list(range(first, table.width))
        cause = f"the column(s) {table.listed(others)} may hold something other than names"
    advice = columns_advice(table.header, [chooser, *named])
    remedy = f"For nominations, pass the column of those who name and then their answers, as in {advice}"
    raise table.file.error(f"{cause}. {remedy}", table.top_line)


def _count_naming(cells: set[str], known: set[str]) -> int:
    return sum(not known.isdisjoint(names_in_cell(cell, known)) for cell in cells)


def _answers_by_column(table: DataTable) -> dict[int, int]:
    """How many answers each column has, for those that have any."""
    cells = table.data.cells
    counts = np.bincount(cells.indices[~table.is_no_answer(cells.data, table.first)]).tolist()
    return {column: count for column, count in enumerate(counts) if count and column >= table.first}


def _possible_choosers(table: DataTable) -> list[int]:
    """The columns in which each row has a name of its own. They are sought at both ends of a wide table."""
    columns = range(table.first, table.width)
    ends = sorted({*columns[: MOST_COLUMNS // 2], *columns[-MOST_COLUMNS // 2 :]})
    return [column for column in ends if table.is_unique(column) and not _has_non_names(table, column)]


def _has_non_names(table: DataTable, column: int) -> bool:
    """Whether the column has times, fractions or the like."""
    return table.data.matches(NOT_A_NAME, table.data.column(column)).any()


def _naming_columns(table: DataTable, chooser: int, numbered: list[int]) -> list[int]:
    """The columns that the header numbers, or else those whose contents could be nominations."""
    data, answers = table.data, _answers_by_column(table)
    columns = [column for column in answers if column != chooser]
    if numbered:
        return sorted(set(columns) & set(numbered))
    compared = {chooser, *columns[:MOST_COLUMNS]}
    # Only a column that most rows fill shows what it holds, and only if there are several rows.
    judged = [column for column in compared - {chooser} if answers[column] > len(data) / 2 and len(data) > 2]
    most_names = max((len(table.names_in(column)) for column in judged), default=0)

    def holds_something_else(column: int) -> bool:
        names = table.names_in(column)
        has_few_values = len(names) <= most_names / 3  # such as a grade
        is_unrelated = not any(names & table.names_in(other) for other in compared - {column})
        is_unrelated &= len(columns) > 1 and not _count_naming(names, table.names_in(chooser))
        return has_few_values or _has_non_names(table, column) or is_unrelated

    return [column for column in columns if not (column in judged and holds_something_else(column))]

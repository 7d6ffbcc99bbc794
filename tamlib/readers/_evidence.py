"""What a table shows of its layout. Where that is nothing, or two things, the error asks for an argument."""

import re
from itertools import combinations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from tamlib.readers._cells import MISSING, NO, NUMBER, SAMPLE, YES, counts_up, plain_name
from tamlib.readers._edges import Edges
from tamlib.readers._labels import LIST
from tamlib.readers._table import Table

ASK_NOMINATIONS = "If each row is somebody and then those whom they name, pass layout='nominations'"
_END_NAMES = [  # of the two columns, in the order of preference
    ("source|src", "target|tgt|trg|dst|dest|destination"),
    ("ego|sender|origin", "alter|receiver|recipient|destination"),
    ("from|start(?=node|id)", "to|end(?=node|id)"),
]
_NOT_AN_END = re.compile(r"weight|label|type|date|time|timestamp|onset|year|wave|index|edge|edgeid|threshold")
_NOT_A_NAME = r"-?\d*[.,]0*[1-9]\d*|[-<=>]{2,}|\d+[-/.]\d+[-/.]\d+([ T].*)?|\d+:\d\d.*"  # 0.5, ->, a time


def named_ends(cells: list[str]) -> list[int]:
    """The columns of the source and the target, if the header has familiar names for both."""
    names = [plain_name(cell) for cell in cells]
    for pair in _END_NAMES:
        patterns = [re.compile(rf"(node)?({words})(node|vertex)?(id|name)?") for words in pair]
        found = [[i for i, name in enumerate(names) if pattern.fullmatch(name)] for pattern in patterns]
        if all(found):
            return [min(columns, key=lambda i: len(names[i])) for columns in found]
    return []


def names_in_cell(cell: str, known: set[str]) -> list[str]:
    """One name, or several where a form has put all of an answer into one cell."""
    listed, spaced = LIST.split(cell), cell.split()
    if cell in known:
        return [cell]
    if known.intersection(listed):
        return list(filter(None, listed))
    return spaced if all(name in known or name.isdigit() for name in spaced) else [cell]


def row_names_are_agents(table: Table) -> bool:
    """Whether the unnamed column before the data holds those who name, as the index of a DataFrame may."""
    if not table.first or not table.header:
        return False
    if table.width == table.first + 1:  # a Series
        return True
    rows, named = table.names_in(table.first - 1), table.names_in(table.first)
    are_positions = any(rows == set(map(str, range(start, start + len(rows)))) for start in (0, 1))
    has_gaps = table.data.matches(MISSING, table.data.column(table.first)).any()
    is_roster = len(named) == len(table.data) and bool(_numbered(table))  # id, friend1, friend2
    return len(rows & named) > 0.8 * len(named) and (has_gaps or not (are_positions or is_roster))


def first_two_columns(table: Table, is_edge_list: bool) -> list[int]:
    """The ends of an edge where no header names them, unless anything speaks against it."""
    data, first = table.data, table.first
    ends = [first, first + 1]
    header = [plain_name(name) for name in table.header[first:]]
    no_names = {i for i, name in enumerate(header, first) if _NOT_AN_END.fullmatch(name)}
    further = [i for i in range(first + 2, min(table.width, first + 8)) if i not in no_names]
    varied = [i for i in further if len(table.names_in(i) - {"0"}) > 1]
    one, two = map(table.names_in, ends)
    is_roster = len(one) == len(data) > 1
    wide = data.cells[table.widths > first + 2, first : first + 2].data
    odd = data.words[wide[data.matches(_NOT_A_NAME, wide)]]
    better = _better_ends(table, varied)
    is_time = better and first not in better and set(_numbered(table)) <= set(better) and not one & two
    could_be_next = first + 2 in varied and better in (None, (first + 1, first + 2))
    if could_be_next and not (is_roster and np.ptp(table.widths)) and _only_grows(table):
        better, is_time = (first + 1, first + 2), True
    recurring = table.above.intersection(data.words[data.cells[:SAMPLE].data])

    if sum(not NUMBER.fullmatch(name) for name in recurring) > 2:
        doubt = "The names on top recur below. For a matrix, pass layout='matrix' with skip= or columns="
    elif is_roster and not is_edge_list and not is_time and _lists_names(table, further):
        doubt = f"Nobody is in the first column twice, and more names follow. {ASK_NOMINATIONS}"
    elif better:
        doubt = f"Unlike the first two, columns={list(map(table.name, better))} share many names"
    elif len(odd):
        doubt = f"{odd[0][:60]!r} is not a name"
    elif no_names.intersection(ends) or (len(header) > 2 and header[0] in ("id", "t")):
        doubt = "The first two are named like something else"
    elif is_roster and len(data) > 4 and len(varied) > 1 and not one & two:
        doubt = "The rows seem to describe agents rather than ties, as in two-mode data"
    else:
        return ends
    if len(_numbered(table)) > 2 and ASK_NOMINATIONS not in doubt:
        doubt += f". {ASK_NOMINATIONS}"
    cause = f"no names such as Source and Target tell which of {table.top_row[:12]} are the ends of an edge"
    raise table.file.error(f"{cause}. {doubt}. For an edge list, pass columns= with its ends", table.top_line)


def _loops(table: Table, i: int, j: int) -> float:
    """The share of the rows that would tie an agent to itself."""
    return float(np.mean(table.data.column(i) == table.data.column(j)))


def _are_distinct_ties(table: Table) -> bool:
    """Whether the first two columns would give neither a self-loop nor a repeated edge."""
    sources, targets = (table.data.column(table.first + i).astype(np.int64) for i in (0, 1))
    return bool((sources != targets).all() and np.diff(np.sort(sources << 32 | targets)).all())


def _only_grows(table: Table) -> bool:
    """Whether the first column counts upwards, like a time or a layer, and the next two are better ends."""
    first = table.first
    one, two, three = (table.names_in(first + i) for i in range(3))
    loops, next_loops = _loops(table, first, first + 1), _loops(table, first + 1, first + 2)
    are_ends = (
        _overlap(two, three) >= 0.4 and not next_loops and (loops or len(table.data) > 3 * len(two | three))
    )
    is_layer = 3 * len(one) < len(two) and loops > 0.2 + next_loops
    if not (are_ends or is_layer):
        return False
    if not all(name.isdecimal() and len(name) < 19 for name in one):
        return False
    times = table.data.words[table.data.column(table.first)]
    return bool((np.diff([int(time) for time in times if time in one]) >= 0).all())


def _overlap(these: set[str], those: set[str]) -> float:
    return len(these & those) / max(len(these | those), 1)


def _better_ends(table: Table, further: list[int]) -> tuple[int, int] | None:
    """Two columns that share many names with each other, and few with a time or a class before them."""
    first, found = table.first, {}
    one, two = table.names_in(first), table.names_in(first + 1)
    most_loops = 0 if further and one & two and _are_distinct_ties(table) else 0.25
    for i, j in combinations([first, first + 1, *further], 2):
        these, those = table.names_in(i), table.names_in(j)
        both, shared = these | those, _overlap(these, those)
        is_apart = shared > 3 * max(0.02, _overlap(one, two), _overlap(two if i == first else one, both))
        # Weights share numbers with names too, but are few. Two classes are few as well, and often equal.
        are_alike = 3 * min(len(these), len(those)) > len(both) and _loops(table, i, j) <= most_loops
        if is_apart and are_alike and (i == first + 1 or len(both) > min(len(one), len(two))):
            found[i, j] = len(these & those)
    return max(found, key=found.__getitem__, default=None)


def _numbered(table: Table) -> list[int]:
    """The columns that the header numbers, such as friend1 and friend2, unless the first is among them."""
    stems = [re.sub(r"\d+(st|nd|rd|th)?", "#", plain_name(name)) for name in table.header]
    stem = next((stem for stem in stems[:100] if "#" in stem and stems.count(stem) > 1), None)
    return [i for i, other in enumerate(stems) if other == stem != stems[table.first]]


def _lists_names(table: Table, further: list[int]) -> bool:
    """Whether rows hold more names than two: by the header, by being ragged, or as the names are known."""
    data, choosers, seconds = table.data, table.names_in(table.first), table.names_in(table.first + 1)
    are_lists = (choosers.intersection(names_in_cell(cell, choosers)) for cell in seconds - choosers)
    if _numbered(table) or any(are_lists):
        return True
    cells = data.cells[:, further].tocoo()
    is_given = ~data.matches(MISSING, cells.data)
    rows, names = cells.row[is_given], [name.removesuffix(".0") for name in data.words[cells.data[is_given]]]
    if not names:
        return False
    known, own = choosers | seconds, data.words[data.cells[rows, table.first : table.first + 2].toarray()]
    is_known = [name in known and name not in pair for name, pair in zip(names, own.tolist(), strict=True)]
    is_varied = len(set(names)) > max(min(len(names), len(data)) / 4, len(names) > 1)  # unlike small weights
    lengths = len(np.unique(np.bincount(rows, minlength=len(data))))
    are_numbers = all(name.isdigit() for name in {*names, *choosers})
    are_words = all(name[0].isalpha() for name in {*names, *choosers})
    is_ragged = (are_numbers and lengths > 1 + bool(table.header)) or (are_words and lengths > 2)
    return bool(is_ragged or (is_varied and np.mean(is_known) >= 0.7))


def _unlike_names(table: Table, columns: list[int], filled: np.ndarray) -> list[int]:
    """Those well-filled columns that hold few values, or no names, or none that another column has."""
    data, compared = table.data, {table.first, *columns[:100]}
    names = {i: table.names_in(i) for i in columns[:100] if 2 * filled[i] > len(data) > 2}
    return [
        i
        for i in names
        if 3 * len(names[i]) <= max(map(len, names.values()))
        or data.matches(_NOT_A_NAME, data.column(i)).any()
        or (len(columns) > 1 and not any(names[i] & table.names_in(j) for j in compared - {i}))
    ]


def naming_columns(table: Table) -> list[int]:
    """All columns of a list of nominations, unless one holds an age or a grade, to pass for a friend."""
    data, first = table.data, table.first
    filled = np.bincount(data.cells.indices[~data.matches(MISSING, data.cells.data)], minlength=table.width)
    columns = [i for i in range(first + 1, table.width) if filled[i]]
    numbered = _numbered(table)
    others = sorted(set(columns) - set(numbered)) if numbered else _unlike_names(table, columns, filled)

    def times_named(chooser: int) -> int:
        known = table.names_in(chooser)
        cells = set().union(*(table.names_in(i) for i in numbered[:100] or columns[:100] if i != chooser))
        return sum(not known.isdisjoint(names_in_cell(cell, known)) for cell in cells)

    rivals = [i for i in columns[:10] if len(table.names_in(i)) == len(data)]
    is_odd = len(data) > 4 or numbered or data.matches(_NOT_A_NAME, data.column(first)).any()
    if is_odd and not times_named(first):
        cause = "nobody in the first column is ever named, so it may hold something else"
        first = max([first, *rivals], key=times_named)
    elif others:
        cause = f"the column(s) {list(map(table.name, others))} may hold something else than agents' names"
    else:
        return [first, *columns]
    kept = list(map(table.name, [first, *(i for i in columns[:100] if i != first and i not in others)]))
    remedy = f"Pass columns= with the one who names and all who are named, as in columns={kept}"
    raise table.file.error(f"{cause}. {remedy}", table.top_line)


def refuse_dyads(table: Table, ends: list[int], edges: Edges) -> None:
    """A dyad list has a row for nearly every pair, and a column that tells which of them are tied."""
    data, found = table.data, []
    for column in sorted(set(range(table.first, min(table.width, 100))) - set(ends)):
        no, blank, yes = (data.matches(pattern, data.column(column)) for pattern in (NO, MISSING, YES))
        is_binary = (no | blank | yes).all() and (no.any() or (blank.any() and len(data) > 2))
        is_often_none = (no | blank).mean() > 0.1 and (no.sum() > 1 or (blank.sum() > 1 and len(data) > 5))
        if (is_binary or is_often_none) and not (no | blank).all() and not table.counts_up(column):
            found.append(column)
    if not found:
        return
    likely = [i for i in found if re.search("(?i)tie|weight|friend|advice|link", str(table.name(i)))]
    cause = (
        f"the column(s) {list(map(table.name, found))} hold 0 or blanks. Name the one in which that means no "
        f"tie, as in tie={table.name((likely or found)[0])!r}, or if every row is a tie, pass tie=False"
    )
    n = len(edges.labels)
    pairs = sparse.csr_array((np.ones(len(data), bool), (edges.sources, edges.targets)), (n, n))
    sizes = np.bincount(connected_components(pairs, directed=False)[1])  # classes are asked one by one
    if sizes.max() > 2 and sparse.triu(pairs + pairs.T, 1).nnz >= 0.8 * (sizes * (sizes - 1) / 2).sum():
        raise table.file.error(f"this is a dyad list: nearly every pair has a row, and {cause}")
    if any(data.matches(NO, data.column(i)).mean() > (0 if i in likely else 0.4) for i in found):
        table.file.warn(f"every row is read as a tie, but {cause}")


def check_first_row(table: Table) -> None:
    """Numbers in the first row may number the columns, or count the nodes and edges, as in METIS."""
    top, rest = table.top_row, table.data.cells[1:]
    is_counting = (
        table.data.delimiter == "," and top[:2] == ["0", "1"] and counts_up(top) and not table.header
    )
    if is_counting and rest.nnz:
        names = set(table.data.words[np.unique(rest[:, :2].data)])
        is_chain = names & {"1", "2"} and rest.shape[0] < len(names)  # 0,1 then 1,2
        if "0" not in names and not is_chain:
            table.file.warn(
                f"{top} is read as data. If it is pandas' header, pass header=True", table.top_line
            )
    if not re.fullmatch(r"\d{1,12} \d{1,12}( [01]{1,3}( \d)?)?", " ".join(top)) or rest.shape[0] < 3:
        return
    n, m, form = int(top[0]), int(top[1]), "".join(top[2:3]).zfill(3)
    degrees, lengths = np.bincount(rest.data), np.diff(rest.indptr)
    weights = int(form[0]) + int(form[1]) * int("".join(top[3:]) or 1)
    adds_up = len(lengths) <= n and rest.nnz == 2 * m * (1 + int(form[2])) + n * weights
    # Row i lists the neighbours of i, so without weights i is named as often as its row is long.
    if adds_up and (np.ptp(lengths) if int(form) else sorted(degrees[degrees > 0]) == sorted(lengths)):
        raise table.file.error("METIS files are not read. If each row is an edge, pass layout='edges'")
    if len(top) == 2 and m == len(lengths) > 4 and n == len(np.unique(rest[:, :2].data)):
        remedy = f"If it counts the nodes and edges, pass skip=[{table.top_line}]; if not, layout='edges'"
        table.file.warn(f"{top} is read as an edge. {remedy}", table.top_line)

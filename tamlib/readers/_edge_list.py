"""Edge lists: a row for each tie. If the header does not name its ends, the contents must show them."""

import re
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from tamlib._support import checks
from tamlib.readers._cells import SAMPLE, SPACES
from tamlib.readers._edges import Edges
from tamlib.readers._nominations import NEARLY_ALL, names_in_cell, refuse_misplaced_chooser
from tamlib.readers._table import MOST_COLUMNS, Column, DataTable, column_name, columns_advice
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

_IF_NOMINATIONS = "If each row lists an agent and then those whom that agent names, pass layout='nominations'"
_END_NAMES = [  # of the two columns, in order of preference
    ("source|src", "target|tgt|trg|dst|dest|destination"),
    ("ego|sender|origin", "alter|receiver|recipient|destination"),
    ("from|start(?=node|id)", "to|end(?=node|id)"),
]
_NOT_AN_END = re.compile(r"weight|label|type|date|time|timestamp|onset|year|wave|index|edge|edgeid|threshold")
_LAST_POSSIBLE_END = 8  # ends are sought in so many columns, since every pair of them is compared
# The direction as a comment in SNAP's or KONECT's files states it.
_STATEMENT = re.compile(r"(?i)[#%]+\s*((?:un)?directed)\b(?!\s*[:=]\s*(?:false|no|0)\b)|%\s*(a?sym|bip)\b")
_ONE_WAY, _MUTUAL = re.compile("(?i)directed|asym"), re.compile("(?i)undirected|sym|bip")


def named_ends(cells: list[str]) -> list[int]:
    """The columns of the source and the target, if the header has familiar names for both."""
    names = [plain_name(cell) for cell in cells]
    for pair in _END_NAMES:
        patterns = [re.compile(rf"(node)?({words})(node|vertex)?(id|name)?") for words in pair]
        found = [[i for i, name in enumerate(names) if pattern.fullmatch(name)] for pattern in patterns]
        if all(found):
            return [min(columns, key=lambda i: len(names[i])) for columns in found]
    return []


def read_edges(
    table: DataTable, columns: Sequence[Column] | None, tie: Any, directed: bool | None, is_stated: bool
) -> Edges:
    """`is_stated` tells whether the user said that this is an edge list."""
    data, words = table.data, table.data.words
    statement = next(filter(None, map(_STATEMENT.match, table.comments)), None)
    kind = (statement[1] or statement[2]).lower() if statement else ""
    ends = table.positions(columns) if columns else named_ends(table.header)
    ends = ends or ([table.first, table.first + 1] if kind else _first_two_columns(table, is_stated))
    sources, targets = map(data.column, ends)
    _refuse_broken_rows(table, sources, targets, columns)

    if kind == "bip":  # each column numbers a set of its own
        words, targets = np.r_["L" + words, "R" + words], targets + len(words)
    # The nodes are put in the order in which the file first mentions them.
    mentions = np.c_[sources, targets].ravel()
    first_mention = np.full(len(words), len(mentions))
    np.minimum.at(first_mention, mentions, np.arange(len(mentions)))
    places = np.sort(first_mention[first_mention < len(mentions)])
    position = np.searchsorted(places, first_mention)
    if_na = f"pass layout='nominations' and {columns_advice(table.header, ends)}"
    if data.matches("N/?A", sources).any():  # then it is somebody's name
        if_na = ""
    labels = to_labels(table.file, words[mentions[places]].tolist(), data.lines[places // 2], if_na)

    one_way, mutual = _directions(table, kind, directed)
    is_tie = np.ones(len(data), bool)
    if tie is not None and tie is not False:
        if (column := table.position("tie", tie)) in ends:
            raise ValueError(checks.complaint("tie", "a column other than the two ends", tie))
        table.check_gaps(column)
        is_tie = cells_are_ties(table.file, data.words, data.column(column))
    sources, targets = position[sources[is_tie]], position[targets[is_tie]]
    edges = Edges(labels, sources, targets, bool(one_way.any()), mutual[is_tie])
    if tie is None:
        _refuse_dyads(table, ends, edges)
    return edges


def _refuse_broken_rows(
    table: DataTable, sources: Any, targets: Any, columns: Sequence[Column] | None
) -> None:
    data = table.data
    lacks_name = (sources == 0) | (targets == 0)
    table.refuse(lacks_name, f"an edge needs two names, got {{cells}}. {_IF_NOMINATIONS}")
    table.refuse_wide_rows("columns", columns or [None])
    if data.delimiter == SPACES and not columns and table.is_ragged:
        is_weight_or_blank = data.matches(r"([-+.]*\d|\{).*|", data.column(2))
        runs_on = ~data.matches(r"\d+", sources) & ~is_weight_or_blank
        cause = f"{{n}} words in {{cells}}. A name with spaces needs double quotes. {_IF_NOMINATIONS}"
        table.refuse(runs_on & (table.widths != len(table.header or table.shape)), cause)
    is_header = data.matches("(?i)source|from", sources) & (data.lines > data.lines[0])
    is_header[is_header] = data.matches("(?i)target|to", targets[is_header])
    table.refuse(is_header, "a header among the edges: {cells}")


def _directions(table: DataTable, kind: str, directed: bool | None) -> tuple[Any, Any]:
    """Which rows are said to be one-way, and which mutual. Gephi's column Type overrules `kind`."""
    data, header = table.data, list(map(plain_name, table.header))
    one_way = np.full(len(data), bool(_ONE_WAY.fullmatch(kind)))
    mutual = np.full(len(data), bool(_MUTUAL.fullmatch(kind)))
    if "type" in header:
        types = data.column(header.index("type"))
        says_one_way, says_mutual = data.matches(_ONE_WAY, types), data.matches(_MUTUAL, types)
        one_way, mutual = says_one_way | (one_way & ~says_mutual), says_mutual | (mutual & ~says_one_way)
        if one_way.any() and directed is None:
            cause = "the Type in {cells} is neither Directed nor Undirected. Pass directed=True or False"
            table.refuse(~(one_way | mutual), cause)
    return one_way, mutual


def _refuse_dyads(table: DataTable, ends: list[int], edges: Edges) -> None:
    """A dyad list has a row for nearly every pair, and a column that tells which of them are tied."""
    data, found = table.data, []
    for column in sorted(set(range(table.first, min(table.width, MOST_COLUMNS))) - set(ends)):
        no, blank, yes = (data.matches(pattern, data.column(column)) for pattern in (NO, MISSING, YES))
        # A blank or two in a short file may be an oversight, and so may a tenth of the rows in a long one.
        is_binary = (no | blank | yes).all() and (no.any() or (blank.any() and len(data) > 2))
        is_often_none = (no | blank).mean() > 0.1 and (no.sum() > 1 or (blank.sum() > 1 and len(data) > 5))
        if (is_binary or is_often_none) and not (no | blank).all() and not counts_up(data.texts(column)):
            found.append(column)
    if not found:
        return
    likely = [i for i in found if re.search("(?i)tie|weight|friend|advice|link", table.listed([i]))]
    cause = (
        f"the column(s) {table.listed(found)} hold 0 or blanks. Name the one in which that means no tie, as "
        f"in tie={column_name(table.header, (likely or found)[0])!r}, or pass tie=False if every row is a tie"
    )
    n = len(edges.labels)
    pairs = sparse.csr_array((np.ones(len(data), bool), (edges.sources, edges.targets)), (n, n))
    sizes = np.bincount(connected_components(pairs, directed=False)[1])  # classes are surveyed one by one
    possible_pairs = (sizes * (sizes - 1) / 2).sum()
    if sizes.max() > 2 and sparse.triu(pairs + pairs.T, 1).nnz >= NEARLY_ALL * possible_pairs:
        raise table.file.error(f"this is a dyad list: nearly every pair has a row, and {cause}")
    # Any 0 is suspect in a column that is named like a tie. In another, nearly half must be 0.
    if any(data.matches(NO, data.column(i)).mean() > (0 if i in likely else 0.4) for i in found):
        table.file.warn(f"every row is read as a tie, but {cause}")


def row_names_are_agents(table: DataTable) -> bool:
    """Whether the unnamed column before the data holds those who name, as the index of a DataFrame may."""
    if not table.first or not table.header:
        return False
    if table.width == table.first + 1:  # a Series
        return True
    rows, named = table.names_in(table.first - 1), table.names_in(table.first)
    are_positions = any(rows == set(map(str, range(start, start + len(rows)))) for start in (0, 1))
    has_gaps = any(table.is_no_answer(table.data.column(table.first), table.first - 1))
    has_own_ids = len(named) == len(table.data) and bool(table.numbered_columns())  # id, friend1, friend2
    return len(rows & named) > NEARLY_ALL * len(named) and (has_gaps or not (are_positions or has_own_ids))


def check_first_row(table: DataTable) -> None:
    """Numbers in the first row may number the columns, or count the nodes and edges, as in METIS."""
    top, rest, file = table.top_row, table.data.cells[1:], table.file
    n_rows = rest.shape[0]
    if table.data.delimiter == "," and top[:2] == ["0", "1"] and counts_up(top) and not table.header:
        names = set(table.data.words[np.unique(rest[:, :2].data)])
        is_chain = names & {"1", "2"} and n_rows < len(names)  # 0,1 then 1,2
        if rest.nnz and "0" not in names and not is_chain:
            file.warn(
                f"{brief(top)} is read as data. If it is pandas' header, pass header=True", table.top_line
            )

    # METIS begins with the numbers of nodes and edges, three flags, and the number of weights per node.
    metis = re.fullmatch(r"(\d{1,12}) (\d{1,12})(?: ([01]{1,3})(?: (\d))?)?", " ".join(top))
    if not metis or n_rows < 3:  # with fewer rows, the counts could fit by chance
        return
    n_nodes, n_edges, flags = int(metis[1]), int(metis[2]), (metis[3] or "").zfill(3)
    has_sizes, has_node_weights, has_edge_weights = map(int, flags)
    cells_per_node = has_sizes + has_node_weights * int(metis[4] or 1)
    if n_rows <= n_nodes and rest.nnz == 2 * n_edges * (1 + has_edge_weights) + n_nodes * cells_per_node:
        # Row i lists the neighbours of i, so without weights i is named as often as its row is long.
        degrees, lengths = np.bincount(rest.data), np.diff(rest.indptr)
        is_ragged, is_symmetric = np.ptp(lengths) > 0, sorted(degrees[degrees > 0]) == sorted(lengths)
        if is_ragged if "1" in flags else is_symmetric:
            raise file.error("METIS files cannot be read. If each row is an edge, pass layout='edges'")
    if len(top) == 2 and n_edges == n_rows and n_rows > 4 and n_nodes == len(np.unique(rest[:, :2].data)):
        remedy = f"If it counts the nodes and edges, {file.skip_advice(table.top_line)}"
        file.warn(f"{top} is read as an edge. {remedy}. If not, pass layout='edges'", table.top_line)


def _first_two_columns(table: DataTable, is_stated: bool) -> list[int]:
    """The ends of an edge where no header names them, unless something speaks against it."""
    data, first = table.data, table.first
    ends, numbered = [first, first + 1], table.numbered_columns()
    header = [plain_name(name) for name in table.header[first:]]
    not_ends = {i for i, name in enumerate(header, first) if _NOT_AN_END.fullmatch(name)}
    further = [i for i in range(first + 2, min(table.width, first + _LAST_POSSIBLE_END)) if i not in not_ends]
    varied = [i for i in further if len(table.names_in(i) - {"0"}) > 1]
    one, two = map(table.names_in, ends)
    # Among numbers, a column of edge ids could pass for the agents, so more evidence is needed.
    is_headed_as_choice = header and re.match("friend|nom|choice", header[0])
    are_choices = is_headed_as_choice and len(one | two) >= NEARLY_ALL * len(data)
    has_gaps = not all(data.column(end).all() for end in ends)
    if not is_stated and (are_choices or has_gaps or table.shape[first : first + 1] == ("text",)):
        refuse_misplaced_chooser(table, first)

    has_row_per_agent = len(data) > 1 and len(one) == len(data)
    better = _better_ends(table, varied)
    starts_with_time = better and first not in better and set(numbered) <= set(better) and not one & two
    could_be_next = first + 2 in varied and better in (None, (first + 1, first + 2))
    if could_be_next and not (has_row_per_agent and table.is_ragged) and _starts_with_counter(table):
        better, starts_with_time = (first + 1, first + 2), True
    ends_of_wide_rows = data.cells[table.widths > first + 2, first : first + 2].data
    not_names = data.words[ends_of_wide_rows[data.matches(NOT_A_NAME, ends_of_wide_rows)]]
    recurring = table.words_above.intersection(data.words[data.cells[:SAMPLE].data])

    if sum(not NUMBER.fullmatch(name) for name in recurring) > 2:  # an edge would explain two
        doubt = "The names on top recur below. For a matrix, pass layout='matrix' with skip= or columns="
    elif has_row_per_agent and not is_stated and not starts_with_time and _lists_names(table, further):
        doubt = f"Nobody is in the first column twice, and more names follow. {_IF_NOMINATIONS}"
    elif better:
        doubt = f"Unlike the first two, {columns_advice(table.header, list(better))} share many names"
    elif len(not_names):
        doubt = f"{brief(not_names[0])} is not a name"
    elif not_ends.intersection(ends) or (len(header) > 2 and header[0] in ("id", "t")):
        doubt = "The headings of the first two suggest something else"
    elif has_row_per_agent and len(data) > 4 and len(varied) > 1 and not one & two:  # not just by chance
        doubt = "The rows seem to describe agents rather than ties, as in two-mode data"
    else:
        return ends
    if len(numbered) > 2 and _IF_NOMINATIONS not in doubt:
        doubt += f". {_IF_NOMINATIONS}"
    cause = f"no headings such as Source and Target say which of {brief(table.top_row)} are an edge's ends"
    raise table.file.error(f"{cause}. {doubt}. For an edge list, pass columns= with its ends", table.top_line)


def _overlap(these: set[str], those: set[str]) -> float:
    return len(these & those) / max(len(these | those), 1)


def _share_of_loops(table: DataTable, i: int, j: int) -> float:
    return float(np.mean(table.data.column(i) == table.data.column(j)))


def _better_ends(table: DataTable, further: list[int]) -> tuple[int, int] | None:
    """Two columns that share many names with each other, and few with a time or a class before them."""
    first, found = table.first, {}
    one, two = table.names_in(first), table.names_in(first + 1)
    # Two columns of classes are often equal, unlike ends. If the first two look flawless, rivals must too.
    most_loops = 0 if further and one & two and _are_distinct_ties(table) else 0.25
    for i, j in combinations([first, first + 1, *further], 2):
        these, those = table.names_in(i), table.names_in(j)
        both = these | those
        by_chance = max(0.02, _overlap(one, two), _overlap(two if i == first else one, both))
        stands_out = _overlap(these, those) > 3 * by_chance  # a margin that small files seldom cross
        are_alike = min(len(these), len(those)) > len(both) / 3  # weights share numbers too, but are few
        are_many = i == first + 1 or len(both) > min(len(one), len(two))
        if stands_out and are_alike and are_many and _share_of_loops(table, i, j) <= most_loops:
            found[i, j] = len(these & those)
    return max(found, key=found.__getitem__, default=None)


def _are_distinct_ties(table: DataTable) -> bool:
    """Whether the first two columns would give neither a self-loop nor a repeated edge."""
    sources, targets = (table.data.column(table.first + i).astype(np.int64) for i in (0, 1))
    pairs = np.sort(sources * len(table.data.words) + targets)
    return bool((sources != targets).all() and np.diff(pairs).all())


def _starts_with_counter(table: DataTable) -> bool:
    """Whether the first column never decreases, like a time or a layer, and the next two are better ends."""
    first = table.first
    one, two, three = (table.names_in(first + i) for i in range(3))
    loops, next_loops = _share_of_loops(table, first, first + 1), _share_of_loops(table, first + 1, first + 2)
    # Sorted edges with weights never decrease either. So the next two must look like contacts, in which
    # the same people (40% of them on both sides) meet again and again, or the first must be a few layers.
    meet_often = len(table.data) > 3 * len(two | three)
    are_contacts = _overlap(two, three) >= 0.4 and not next_loops and (loops or meet_often)
    are_layers = len(one) < len(two) / 3 and loops > next_loops + 0.2
    if not (are_contacts or are_layers) or not all(re.fullmatch(r"\d{1,18}", name) for name in one):
        return False
    times = [int(time) for time in table.data.texts(first) if time in one]
    return bool((np.diff(times) >= 0).all())


def _lists_names(table: DataTable, further: list[int]) -> bool:
    """Whether rows hold more than two names, judging by the header, their lengths, or the names in them."""
    data, choosers, seconds = table.data, table.names_in(table.first), table.names_in(table.first + 1)
    lists_in_cells = (choosers.intersection(names_in_cell(cell, choosers)) for cell in seconds - choosers)
    if table.numbered_columns() or any(lists_in_cells):
        return True
    cells = data.cells[:, further].tocoo()
    is_given = ~table.is_no_answer(cells.data, table.first)
    rows, names = cells.row[is_given], [name.removesuffix(".0") for name in data.words[cells.data[is_given]]]
    if not names:
        return False
    # A weight or a note that only some rows have gives two lengths of row, so ask for a third.
    lengths = len(np.unique(np.bincount(rows, minlength=len(data))))
    if all(name.isdigit() for name in {*names, *choosers}) and lengths > (2 if table.header else 1):
        return True
    if all(name[0].isalpha() for name in {*names, *choosers}) and lengths > 2:
        return True
    known, ends = choosers | seconds, data.words[data.cells[rows, table.first : table.first + 2].toarray()]
    is_known = [name in known and name not in pair for name, pair in zip(names, ends.tolist(), strict=True)]
    is_mostly_known = np.mean(is_known) >= 0.7  # a few strangers may be named
    variety = len(set(names))  # small weights are known names too, but take few values
    is_varied = len(names) == 1 or variety > max(1, min(len(names), len(data)) / 4)
    return bool(is_varied and is_mostly_known)

"""Edge lists, GraphML and GML."""

import re
import reprlib
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from tamlib import _checks
from tamlib.readers._cells import NUMBER, SPACES
from tamlib.readers._labels import check_name, to_labels
from tamlib.readers._table import Table, cell_at, plain_name
from tamlib.readers._text import FilePath, TextFile, read_text

if TYPE_CHECKING:
    import networkx

_GRAPHML = re.compile(r"\s*<(\?xml|!--|!DOCTYPE|graphml)")
_GML = re.compile(r"(?:\s|#.*|(?:Creator|Version)\s.*)*+graph\s*\[")
_OTHER_FORMATS = {
    r"%%MatrixMarket": "Matrix Market, which scipy.io.mmread reads",
    r"\*(vertices|network)\s": "Pajek, which networkx.read_pajek reads",
    r"[\[{]\s*[\[{\"]": "JSON, for which networkx has node_link_graph",
    r"(strict )?(di)?graph\s[^\n]*\{\s*\n": "Graphviz, which networkx.nx_pydot.read_dot reads",
    r"(<[^>]*>\s*)?<gexf": "GEXF, which networkx.read_gexf reads",
}
_END_NAMES = [  # of the two columns, in the order of preference
    ("source|src", "target|tgt|trg|dst|dest|destination"),
    ("ego|sender|origin", "alter|receiver|recipient|destination"),
    ("from|start(?=node|id)", "to|end(?=node|id)"),
]
_NOT_AN_END = re.compile(r"weight|label|type|date|time|timestamp|year|index|edge|edgeid|threshold")
_FRACTION = re.compile(r"-?\d*[.,]0*[1-9]\d*")  # a weight rather than a name
_IS_DIRECTED = {"directed": True, "asym": True, "undirected": False, "sym": False, "bip": False}
_STATEMENT = re.compile(
    r"[#%]+\s*((?:un)?directed)\b(?!\s*[:=]\s*(?:false|no|0)\b)|%\s*(a?sym|bip)\b", re.IGNORECASE
)


@dataclass
class _Edges:
    """A network as its file has it. Sources and targets are positions among the labels."""

    labels: list[Hashable]
    sources: list[int]
    targets: list[int]
    arrows: list[bool | None]  # whether each edge is directed; None where the file does not say
    directed: bool
    attributes: list[dict[str, Any]] = field(default_factory=list)


def read_network(
    path: FilePath, *, directed: bool | None = None, header: bool | None = None, encoding: str | None = None
) -> "networkx.Graph":
    """Read a network from an edge list, GraphML or GML, gzipped or not.

    Edge lists may come from SNAP, KONECT, Gephi or a spreadsheet. The content tells the format, the
    delimiter and the encoding. Time and memory are O(nodes + edges), but for one sort that takes a small
    part of the time.

    Parameters
    ----------
    path
        The file.
    directed
        By default, what the file states, and undirected if it states nothing. False ignores all directions.
        True reads each row as an edge from its first name to its second, and an edge that the file calls
        undirected as one each way. The target of an edge sees its source.
    header
        Whether the table begins with the names of its columns. Needed only where an error asks for it.
    encoding
        Such as ``"cp1250"``, for a file that is not in UTF-8, UTF-16 or Windows-1252.

    Returns
    -------
    networkx.Graph or networkx.DiGraph
        Without weights. The labels are ints if all are whole numbers, otherwise text. Self-loops and
        repeated edges are dropped with a warning, and counted in ``graph.graph["self_loops_dropped"]`` and
        ``graph.graph["repeated_edges_dropped"]``.

    Raises
    ------
    ValueError
        If the file is broken or ambiguous. The message names the line and the cause.
    """
    directed = None if directed is None else _checks.flag("directed", directed)
    file = read_text(path, encoding)
    for start, other in _OTHER_FORMATS.items():
        if re.match(rf"\s*{start}", file.text, re.I):
            raise file.error(f"this is not an edge list, GraphML or GML, but {other}")
    if _GRAPHML.match(file.text) or _GML.match(file.text):
        edges = _parse_markup(file)
    else:
        edges = _parse_table(Table(file, _is_header, 2, header), directed)
    graph = _build(edges, edges.directed if directed is None else directed)
    loops, repeats = graph.graph["self_loops_dropped"], graph.graph["repeated_edges_dropped"]
    if loops or repeats:
        file.warn(f"dropped {loops} self-loop(s) and {repeats} repeated edge(s)")
    return graph


def _build(edges: _Edges, directed: bool) -> "networkx.Graph":
    import networkx

    graph = networkx.DiGraph() if directed else networkx.Graph()
    graph.add_nodes_from(edges.labels)
    graph.add_nodes_from(zip(edges.labels, edges.attributes, strict=False))
    labels = np.fromiter(graph, object)
    n = len(labels)
    position = {label: i for i, label in enumerate(graph)}
    node = np.array([position[label] for label in edges.labels])  # 7 and 7.0 are one node
    sources, targets = node[edges.sources], node[edges.targets]
    if not directed:
        sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
    proper = sources != targets
    rows = np.flatnonzero(proper)
    returning = rows[np.equal(np.array(edges.arrows, object), False)[rows]] if directed else rows[:0]

    # Edges are added node by node, which is kinder to the cache. A row that adds none is a repeat.
    keys = np.r_[sources[rows] * n + targets[rows], targets[returning] * n + sources[returning]]
    row_of = np.r_[rows, returning]
    by_row = np.argsort(row_of, kind="stable")
    keys, first = np.unique(keys[by_row], return_index=True)
    graph.add_edges_from(zip(labels[keys // n], labels[keys % n], strict=True))
    is_new = np.zeros_like(proper)
    is_new[row_of[by_row[first]]] = True
    graph.graph["self_loops_dropped"] = int((~proper).sum())
    graph.graph["repeated_edges_dropped"] = int((proper & ~is_new).sum())
    return graph


def _named_ends(cells: list[str]) -> list[int]:
    """The columns of the source and the target, if the header has familiar names for both."""
    names = [plain_name(cell) for cell in cells]
    for pair in _END_NAMES:
        patterns = [rf"(node)?({words})(node|vertex)?(id|name)?" for words in pair]
        found = [[i for i, name in enumerate(names) if re.fullmatch(pattern, name)] for pattern in patterns]
        if all(found):
            return [min(columns, key=lambda i: len(names[i])) for columns in found]
    return []


def _is_header(cells: list[str]) -> bool:
    return bool(_named_ends(cells))


def _end_columns(table: Table) -> list[int]:
    if named := _named_ends(table.header):
        return named
    first = table.first_column
    names = [plain_name(name) for name in table.header[first:]]
    is_misnamed = any(map(_NOT_AN_END.fullmatch, names[:2])) or (len(names) > 2 and names[0] == "id")
    ends = (cell for _, cells in table.sample if cells[first + 2 :] for cell in cells[first : first + 2])
    if is_misnamed or any(map(_FRACTION.fullmatch, ends)):
        line, cells = table.top_row
        raise table.file.error(
            f"cannot tell which of {reprlib.repr(cells)} hold the two ends of an edge. "
            "Name those columns Source and Target",
            line,
        )
    return [first, first + 1]


def _parse_table(table: Table, directed: bool | None) -> _Edges:
    file = table.file
    statement = next(filter(None, map(_STATEMENT.match, table.comments)), None)
    kind = (statement[1] or statement[2]).lower() if statement else ""
    stated = _IS_DIRECTED.get(kind)
    left, right = _end_columns(table)
    typed = next((i for i, name in enumerate(table.header) if plain_name(name) == "type"), None)
    last, width = max(left, right), len(table.header or table.shape)
    position: dict[str, int] = {}
    lines: dict[str, int] = {}

    def enter(name: str, line: int) -> int:
        check_name(file, name, line)
        lines.setdefault(name, line)
        return position.setdefault(name, len(position))

    sources, targets, arrows = [], [], []
    untyped = None
    for line, cells in table:
        if len(cells) <= last or not (source := cells[left]) or not (target := cells[right]):
            cause = f"an edge needs two names, got {reprlib.repr(cells)}"
            raise file.error(f"{cause}. If this is a title or a note, start the line with '# '", line)
        if len(cells) != width and table.delimiter == SPACES and _splits_a_name(cells):
            raise table.too_wide((line, cells), width)
        if kind == "bip":
            source, target = f"L{source}", f"R{target}"
        i, j = position.get(source), position.get(target)
        if i is None or j is None:
            if i is j and line > table.sample[0][0] and not source.isdigit() and _is_header(cells):
                raise file.error(f"a header among the edges: {reprlib.repr(cells)}. Remove it", line)
            i, j = enter(source, line), enter(target, line)
        sources.append(i)
        targets.append(j)
        arrow = stated if typed is None else _IS_DIRECTED.get(cell_at(cells, typed).lower(), stated)
        arrows.append(arrow)
        if arrow is None and not untyped:
            untyped = line
    if untyped and True in arrows and directed is None:
        raise file.error(
            "the Type is neither Directed nor Undirected. Correct it, or pass directed=", untyped
        )
    return _Edges(list(to_labels(file, lines).values()), sources, targets, arrows, True in arrows)


def _splits_a_name(cells: list[str]) -> bool:
    """Whether words run on into the third cell, where a weight or networkx's attributes would stand."""
    return len(cells) > 2 and not cells[0].isdigit() and not (NUMBER.match(cells[2]) or cells[2][:1] == "{")


def _parse_markup(file: TextFile) -> _Edges:
    import networkx

    gml = _GML.match(file.text)
    try:
        if gml:  # networkx refuses repeated edges unless the file announces them
            text = f"{gml[0]} multigraph 1 {file.text[gml.end() :]}"
            graph = networkx.parse_gml(text, label=None)
        else:
            graph = networkx.parse_graphml(file.text.lstrip(), force_multigraph=True)
    except (
        networkx.NetworkXError,
        SyntaxError,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
    ) as problem:
        raise file.error(f"networkx cannot read this {'GML' if gml else 'GraphML'}: {problem}") from problem
    if not graph:
        raise file.error("the network has no nodes")
    names = {node: str(label) for node, label in graph.nodes(data="label") if gml and label is not None}
    if len(set(names.values())) < len(graph):
        names = {node: str(node) for node in graph}
    label = to_labels(file, dict.fromkeys(names.values()))
    position = {node: i for i, node in enumerate(graph)}
    sources, targets = ([position[edge[end]] for edge in graph.edges()] for end in (0, 1))
    directed = graph.is_directed()
    labels = [label[name] for name in names.values()]
    return _Edges(labels, sources, targets, [directed] * len(sources), directed, list(graph.nodes.values()))

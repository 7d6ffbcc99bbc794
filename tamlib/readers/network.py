"""Edge lists, GraphML and GML."""

import re
import reprlib
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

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
_STATEMENT = re.compile(r"[#%]+\s*((?:un)?directed\b(?![:=]| ?=))|%\s*(a?sym|bip)\b", re.I)


@dataclass
class _Edges:
    """A network as its file has it. For each edge `arrows` holds True, False or, if unstated, None."""

    labels: dict[Any, Hashable]
    sources: list[Any]
    targets: list[Any]
    arrows: list[bool | None]
    directed: bool
    attributes: dict[Any, dict[str, Any]] = field(default_factory=dict)


def read_network(
    path: FilePath, *, directed: bool | None = None, header: bool | None = None, encoding: str | None = None
) -> "networkx.Graph":
    """Read a network from an edge list, GraphML or GML, gzipped or not.

    Edge lists may come from SNAP, KONECT, Gephi or a spreadsheet. The content tells the format, the
    delimiter and the encoding. Time and memory are O(nodes + edges).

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
    label = edges.labels
    graph.add_nodes_from(label.values())
    graph.add_nodes_from((label[name], attributes) for name, attributes in edges.attributes.items())
    loops = repeats = 0
    ends = map(label.__getitem__, edges.sources), map(label.__getitem__, edges.targets)
    for source, target, arrow in zip(*ends, edges.arrows, strict=True):
        both_ways = directed and arrow is False
        if source == target:
            loops += 1
        elif graph.has_edge(source, target) and (not both_ways or graph.has_edge(target, source)):
            repeats += 1
        else:
            graph.add_edge(source, target)
            if both_ways:
                graph.add_edge(target, source)
    graph.graph.update(self_loops_dropped=loops, repeated_edges_dropped=repeats)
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
    width = len(table.header or table.shape)
    names: dict[str, str] = {}  # so that memory holds each name once
    lines: dict[str, int] = {}

    def enter(name: str, line: int) -> str:
        check_name(file, name, line)
        names[name], lines[name] = name, line
        return name

    sources, targets, arrows = [], [], []
    untyped = None
    for line, cells in table:
        source, target = cell_at(cells, left), cell_at(cells, right)
        if not source or not target:
            cause = f"an edge needs two names, got {reprlib.repr(cells)}"
            raise file.error(f"{cause}. If this is a title or a note, start the line with '# '", line)
        if len(cells) != width and table.delimiter == SPACES and _splits_a_name(cells):
            raise table.too_wide((line, cells), width)
        is_new = source not in names and target not in names and not source.isdigit()
        if is_new and line > table.sample[0][0] and _is_header(cells):
            raise file.error(f"a header among the edges: {reprlib.repr(cells)}. Remove it", line)
        if kind == "bip":
            source, target = f"L{source}", f"R{target}"
        sources.append(names.get(source) or enter(source, line))
        targets.append(names.get(target) or enter(target, line))
        arrow = stated if typed is None else _IS_DIRECTED.get(cell_at(cells, typed).lower(), stated)
        arrows.append(arrow)
        if arrow is None and not untyped:
            untyped = line
    if untyped and True in arrows and directed is None:
        raise file.error(
            "the Type is neither Directed nor Undirected. Correct it, or pass directed=", untyped
        )
    return _Edges(to_labels(file, lines), sources, targets, arrows, True in arrows)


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
    sources, targets = ([edge[end] for edge in graph.edges()] for end in (0, 1))
    directed = graph.is_directed()
    labels = {node: label[name] for node, name in names.items()}
    return _Edges(labels, sources, targets, [directed] * len(sources), directed, dict(graph.nodes(data=True)))

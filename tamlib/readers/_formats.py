"""Formats that state their own layout: GraphML, GML, GEXF, Pajek and Matrix Market."""

import inspect
import io
import re
from contextlib import suppress
from functools import partial
from itertools import accumulate, compress
from typing import Any
from xml.etree import ElementTree

import numpy as np
from scipy import sparse

from tamlib.readers._edges import Edges, Link, check_node_count
from tamlib.readers._pajek import OTHER_DATA, read_pajek
from tamlib.readers._text import LONGEST_LIST, TextFile
from tamlib.readers._values import are_ties, as_float

DEEPEST = 100  # the levels of nesting; far more would crash the parsers
# In these two, the first group opens a level and the second closes one.
_XML_NESTING = re.compile(r"<!--(?s:.*?)(?:-->|\Z)|<!\[CDATA\[(?s:.*?)(?:]]>|\Z)|(<(?=\w))|(</|/>)")
_GML_NESTING = re.compile(r'"[^"]*"|#.*|(\[)|(\])')
_GML_ENTRY = re.compile(r'#.*|([^\s\[\]"#]++)((?:\s++|#.*)*+)("[^"]*"|[^\s\[\]"#]*+)')  # key, gap, value
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_XML_ROOT = r"(?:\s++|<!--(?s:.*?)-->|<[?!][^>]*>|\]>)*+<(?:[\w.-]+:)?"  # all that comes before its name
_GML = r"(?:\s++|#.*|(?:Creator|Version)\s.*)*+graph\s*\["
_PAJEK = rf"(?i)(?:\s++|[%#].*)*+\*(vertices|network|{'|'.join(OTHER_DATA)})\s"
_LGL = r"(?=(.*\n){1,9}[^\s,;#]+\n)(# \S+\n)++([^\s,;#]+( [\d.]+)?\n)++# \S+\n"
_MULTILINE = r"(#.*\n)*+(\S+ 0\n)*+\S+ \d+\n\S+ \{"
_READ_WITH = "{}. Read it with {}, and use that graph as the society".format
_NOT_READ = {  # how each begins, and what it is
    r"dl\b[\s,]*(n[rcm]?\s*=?\s*\d|format)": _READ_WITH("UCINET DL", "igraph.Graph.Read_DL"),
    r"[\[{]\s*[\[{\"]": _READ_WITH("JSON", "json.load and networkx.node_link_graph"),
    r"(strict )?(di)?graph\s[^\n]*\{\s*\n": _READ_WITH("Graphviz", "networkx.nx_pydot.read_dot"),
    r"LEDA\.GRAPH": _READ_WITH("LEDA", "networkx.read_leda"),
    _LGL: _READ_WITH("LGL", "igraph.Graph.Read_Lgl"),
    _MULTILINE: _READ_WITH("a multiline adjacency list", "networkx.read_multiline_adjlist"),
    r"(#.*\s++)*+\"?(node|edge)def>": "GDF, which cannot be read. Save the network as GraphML or GEXF",
    r"\*(node|tie) data": "NetDraw's VNA. To read its ties, pass skip= with all the other lines",
    r"(c\b.*\n)*+p [a-z]{2,} +\d+ +\d+ *\n": "DIMACS. Pass columns=[1, 2], and skip= with all but its edges",
    r"version https://git-lfs": "a Git LFS pointer, which only stands in for the file. Run git lfs pull",
}


def read_format(file: TextFile, columns: Any, tie: Any) -> Edges | None:
    """The network, or None if the file is a table."""
    text = file.text.lstrip()
    for start, description in _NOT_READ.items():
        if re.match(start, text, re.I):
            raise file.error(f"this is {description}")
    for name, start, read in (
        ("Matrix Market", r"(?i)%+MatrixMarket", _matrix_market),
        ("Pajek", _PAJEK, partial(read_pajek, tie=tie)),
        ("GEXF", f"{_XML_ROOT}gexf", _gexf),
        ("GraphML", rf"{_XML_ROOT}graphml|<(\?xml|!--|!DOCTYPE)", _graphml),
        ("GML", _GML, _gml),
    ):
        if re.match(start, text):
            if columns or (tie and name != "Pajek"):
                argument = "columns=" if columns else "tie="
                raise file.error(f"this is {name}, not a table, so leave out {argument}")
            try:
                return read(file)
            except (Warning, MemoryError):
                raise
            except Exception as problem:  # the libraries raise a dozen kinds for a broken file
                cause = f"{problem} is not declared" if isinstance(problem, KeyError) else str(problem)
                raise file.error(f"cannot read the file as {name}: {cause[: 3 * LONGEST_LIST]}") from problem
    return None


def _check_nesting(text: str, brackets: re.Pattern[str]) -> None:
    steps = (bool(found[1]) - bool(found[2]) for found in brackets.finditer(text))
    if any(depth > DEEPEST for depth in accumulate(steps)):
        raise ValueError(f"too deep: the limit for nesting is {DEEPEST} levels")


def _parse_xml(text: str) -> Any:
    _check_nesting(text, _XML_NESTING)
    # The text is decoded already, and the parser would refuse a declaration that follows a comment.
    return ElementTree.fromstring(re.sub(r"<\?xml\s[^>]*>", "", text, count=1))


def _ties(file: TextFile, links: list[Link], attributes: list[dict[str, Any]]) -> list[Link]:
    """The links whose weight is in `tie_range`. Without one, only a negative weight casts doubt on a tie."""
    weights = [each.get("weight", each.get("Weight", each.get("value"))) for each in attributes]
    values = np.array([as_float(str(weight).strip(), 1) for weight in weights])
    is_asked = (values < 0).any() or (file.tie_range and weights.count(None) < len(weights))
    return list(compress(links, are_ties(file, values, zero_is_tie=True))) if is_asked else links


def _graphml_value(kind: str, text: str) -> Any:
    """What is of an unknown type, or does not fit its type, stays text."""
    with suppress(ValueError):
        if kind in ("float", "double"):
            return float.fromhex(text) if "0x" in text else float(text)
        if kind in ("short", "int", "integer", "long"):
            return int(text)
    return _BOOLEANS.get(text.strip().lower(), text) if kind == "boolean" else text


def _graphml_elements(root: Any, tag: str) -> dict[Any, dict[str, Any]]:
    """Each node, or each edge, with its attributes. NetLogo gives the keys of both the same ids."""
    from networkx import GraphMLReader

    reader, defaults = GraphMLReader(), {}
    reader.NS_GRAPHML = "*"  # any namespace
    keys = {data.get("key"): {"name": data.get("key"), "type": str} for data in root.iterfind(".//{*}data")}
    for key in sorted(root.findall("{*}key"), key=lambda key: key.get("for") == tag):
        name = key.get("yfiles.type") or key.get("attr.name") or key.get("id")
        keys[key.get("id")] = {"name": name, "type": partial(_graphml_value, key.get("attr.type"))}
        if key.get("for", "all") in (tag, "all") and (default := key.findtext("{*}default")):
            defaults[name] = _graphml_value(key.get("attr.type"), default)
    return {
        each: defaults | reader.decode_data_elements(keys, each) for each in root.iterfind(".//{*}" + tag)
    }


def _graphml(file: TextFile) -> Edges:
    """Not read by networkx, which refuses other namespaces, mixed edges and graph-tool's types."""
    root = _parse_xml(file.text)
    graphs = root.findall(".//{*}graph")
    groups = root.findall(".//{*}node[@yfiles.foldertype='group']")  # yEd's, whose members are ordinary nodes
    if not graphs:
        raise ValueError("this XML file contains no graph")
    if len(graphs) > 1 + len(groups):
        raise ValueError("it contains several graphs, or one inside another")
    if root.find(".//{*}hyperedge") is not None:
        raise ValueError("it contains hyperedges, which join more than two nodes")
    nodes = {node.get("id"): attributes for node, attributes in _graphml_elements(root, "node").items()}
    is_directed, links = graphs[0].get("edgedefault") == "directed", []
    for edge in root.iterfind(".//{*}edge"):
        is_one_way = _BOOLEANS.get(edge.get("directed", str(is_directed)).strip().lower())
        links.append((edge.attrib["source"], edge.attrib["target"], not is_one_way))
        for end in links[-1][:2]:
            nodes.setdefault(end, {})
    links = _ties(file, links, list(_graphml_elements(root, "edge").values()))
    return Edges.of_links(file, dict.fromkeys(nodes), links, nodes.values(), is_directed and not links)


def _respell(entry: re.Match[str]) -> str:
    """For networkx, which refuses nan and keys such as _pos, and reads 1e-07 as 1."""
    key, gap, value = entry.groups("")
    key = re.sub(r"(?a)\W", "_", f"x{key}") if re.match(r"(?a)_|(?![-+.\d]+$)(\d|\w*\W)", key) else key
    if key != "label" and re.fullmatch(r"(?i)[-+]?(nan|inf|\d+e[-+]?\d+)", value):
        value = f"{float(value):.17e}".upper()
    return key + gap + " ".join(map(str.strip, value.splitlines()))


def _gml(file: TextFile) -> Edges:
    import networkx

    text = re.sub(f"^{_GML}", r"\g<0> multigraph 1 ", file.text.lstrip())  # or networkx refuses repeats
    if re.search(r'["\\]', _GML_NESTING.sub("", text)):  # outside any string, so \" must be an escaped quote
        text = text.replace("\\\\", "&#92;").replace('\\"', "&quot;")
    _check_nesting(text, _GML_NESTING)
    graph = networkx.parse_gml(_GML_ENTRY.sub(_respell, text), label=None)
    links = [(source, target, not graph.is_directed()) for source, target in graph.edges()]
    links = _ties(file, links, [attributes for *_, attributes in graph.edges(data=True)])
    return Edges.of_links(file, dict(graph.nodes("label")), links, graph.nodes.values(), graph.is_directed())


def _gexf(file: TextFile) -> Edges:
    """Not read by networkx, which refuses mixed edges and many attributes that the format allows."""
    (graph,) = _parse_xml(file.text).findall("{*}graph")
    names = {node.get("id"): node.get("label") for node in graph.iterfind(".//{*}node")}
    default, edges = graph.get("defaultedgetype"), [edge.attrib for edge in graph.iterfind(".//{*}edge")]
    links = [(one.get("source"), one.get("target"), one.get("type", default) != "directed") for one in edges]
    return Edges.of_links(file, names, _ties(file, links, edges))


def _matrix_market(file: TextFile) -> Edges:
    from scipy.io import mminfo, mmread

    data = f"%%{file.text.lstrip().lstrip('%')}\n".encode()  # many collections write a single %
    rows, columns, entries, *_ = mminfo(io.BytesIO(data))
    if rows != columns or not rows:
        raise ValueError(f"{rows} rows by {columns} columns are two-mode data, not a society")
    if entries > 2 * len(data):  # an entry takes two characters, and symmetry saves little more than half
        raise ValueError(f"it is too short for its {entries} entries")
    check_node_count(rows)
    # scipy 1.14 lacks this option, and from 1.18 it warns without it.
    options = {"spmatrix": False} if "spmatrix" in inspect.signature(mmread).parameters else {}
    matrix = sparse.csr_array(mmread(io.BytesIO(data), **options))
    matrix.data = are_ties(file, abs(matrix.data) if matrix.dtype.kind == "c" else matrix.data)
    return Edges.of_matrix(list(range(1, rows + 1)), matrix)

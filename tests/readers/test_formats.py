import gzip
import io
import re
import zipfile

import igraph
import networkx as nx
import numpy as np
import pytest
from scipy.io import mmwrite

from tamlib._support import memory
from tamlib.readers import _cells, _text, read_network, read_thresholds

MIXED = [("Ana", "Ben Lee"), ("Ben Lee", "Cleo"), ("Cleo", "Ben Lee")]
VERTICES = '*Vertices 4\n1 Ana 0.1 0.2\n2 "Ben Lee" ic Red\n3 "Cleo"\n4 "Dev"\n'
GEXF = """<?xml version="1.0"?>
<gexf xmlns="{}"><graph defaultedgetype="{}"><nodes>
<node id="0" label="Ana"/><node id="1" label="Ben Lee"/><node id="2" label="Cleo"/><node id="3" label="Dev"/>
</nodes><edges><edge source="0" target="1" {}/><edge source="1" target="2" {}/></edges></graph></gexf>"""
PLAIN_GEXF = GEXF.format("http://gexf.net/1.3", "directed", "", 'type="mutual"')
MIXED_GRAPHML = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns{}"><graph edgedefault="{}">
<node id="Ana"/><node id="Ben Lee"/><node id="Cleo"/><node id="Dev"/>
<edge source="Ana" target="Ben Lee" {}/><edge source="Ben Lee" target="Cleo" {}/></graph></graphml>"""


def with_prefix(xml):
    return re.sub(r"<(/?)(?=\w)", r"<\1g:", xml).replace("xmlns=", "xmlns:g=")


@pytest.mark.parametrize(
    "text",
    [
        MIXED_GRAPHML.format("", "undirected", 'directed="true"', ""),
        MIXED_GRAPHML.format("/graphml", "undirected", 'directed="1"', 'directed="0"'),
        with_prefix(MIXED_GRAPHML.format("", "directed", "", 'directed="false"')),
        with_prefix(PLAIN_GEXF),
        "<!-- ties -> <graphml> -->\n" + PLAIN_GEXF,
        PLAIN_GEXF.replace("?>", "?><!-- a > b -->"),
        "*Partition sex\n*Vertices 4\n1\n2\n1\n2\n*Network a\n" + VERTICES + "*Arcs\n1 2\n*Edges\n2 3\n",
        VERTICES + "*Arcs\n1 2 1\n*Edges\n2 3 1\n",
        "% by hand\n*network class\n" + VERTICES + '*edges\n3 2\n\n% one way\n*arcs :1 "likes"\n1 2\n',
        VERTICES + "*Arcslist\n1 2\n*Edgeslist\n2 3\n",
        VERTICES + "*Arcslist\n1 2\n2 3\n3 2\n4\n*Edges\n*Partition sex\n*Vertices 4\n1\n2\n1\n2\n",
        VERTICES + "*Matrix\n0 2 0 0\n0 0 2 0\n0 2 0 0\n0 0 0 0\n",
        GEXF.format("http://gexf.net/1.3", "directed", "", 'type="mutual"'),
        GEXF.format("http://www.gexf.net/1.2draft", "undirected", 'type="directed"', ""),
        GEXF.format("http://www.gephi.org/gexf", "directed", "", 'type="undirected"'),
    ],
)
def test_an_edge_among_arcs_runs_both_ways(file, text):
    graph = read_network(file(text))
    assert list(graph) == ["Ana", "Ben Lee", "Cleo", "Dev"]
    assert graph.is_directed()
    assert list(graph.edges) == MIXED


def as_matrix_market(graph, dense=False, **options):
    stream, matrix = io.BytesIO(), nx.to_scipy_sparse_array(graph)
    mmwrite(stream, matrix.toarray() if dense else matrix, **options)
    return stream.getvalue()


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    "write",
    [
        lambda graph: "\n".join(nx.generate_pajek(graph)),
        lambda graph: "\n".join(nx.generate_gexf(graph)),
        as_matrix_market,
        lambda graph: as_matrix_market(graph, dense=True),
        lambda graph: as_matrix_market(graph, field="pattern", symmetry="general")[1:].rstrip(),
        lambda graph: gzip.compress(as_matrix_market(graph)),
    ],
)
def test_what_other_libraries_write(file, write, directed):
    graph = nx.convert_node_labels_to_integers(nx.gnp_random_graph(20, 0.08, 1, directed), 1)
    found = read_network(file(write(graph)))
    assert list(found) == list(graph)
    assert found.is_directed() == directed
    assert set(found.edges) == set(graph.edges)


def test_netlogo_gives_its_keys_for_nodes_and_edges_the_same_ids(file):
    keys = '<key id="C" for="node" attr.name="C" attr.type="double"/><key id="C" for="edge" attr.name="C"/>'
    text = MIXED_GRAPHML.format("/graphml", "undirected", "", "").replace("<graph ", f"{keys}<graph ")
    graph = read_network(file(text.replace('"Dev"/>', '"Dev"><data key="C">5</data></node>')))
    assert (graph.is_directed(), graph.number_of_edges(), graph.nodes["Dev"]) == (False, 2, {"C": 5.0})


@pytest.mark.filterwarnings("error")
def test_a_skew_symmetric_array_stores_less_than_half_of_its_entries(file):
    upper, stream = np.triu(np.random.default_rng(1).integers(2, size=(90, 90)), 1), io.BytesIO()
    mmwrite(stream, upper.T - upper, symmetry="skew-symmetric")
    graph = read_network(file(stream.getvalue()), tie_range=(1, 1), directed=True)
    assert np.array_equal(nx.to_numpy_array(graph), upper.T)


PROJECT = """*Network friends.net
*Vertices 3
*Arcs
1 2
*Partition sex
*Vertices 3
1
2
1
*Network work
*Vertices 4
*Arcs :1 "helps"
2 3
*Arcs :2 "asks"
3 4
"""


@pytest.mark.parametrize(
    ("tie", "n", "edges"),
    [
        ("friends.net", 3, [(1, 2)]),
        ("friends", 3, [(1, 2)]),
        (1, 3, [(1, 2)]),
        ((2, "asks"), 4, [(3, 4)]),
        (("work", False), 4, [(2, 3), (3, 4)]),
    ],
)
def test_one_network_of_a_pajek_project(file, tie, n, edges):
    graph = read_network(file(PROJECT), tie=tie)
    assert (len(graph), list(graph.edges)) == (n, edges)


def test_a_pajek_project_lists_its_networks_and_then_their_relations(file):
    for tie in (None, False, 0, 3, "sex"):
        with pytest.raises(ValueError, match=r"\['friends.net', 'work'\].*tie='friends.net'"):
            read_network(file(PROJECT), tie=tie)
    with pytest.warns(UserWarning, match=r"merged.*tie=\('work', 'helps'\).*tie=\('work', False\)"):
        read_network(file(PROJECT), tie="work")
    for tie in ("friends", 1):  # also where there is no choice
        assert list(read_network(file(PROJECT.split("*Network work")[0]), tie=tie).edges) == [(1, 2)]


def test_pajek_need_not_list_its_vertices(file):
    graph = read_network(file("*Vertices 3\n*Edges\n1 2\n"))
    assert (list(graph), list(graph.edges)) == ([1, 2, 3], [(1, 2)])


def test_zero_and_nan_in_matrix_market_are_no_tie(file):
    with pytest.warns(UserWarning, match="2 missing"):
        graph = read_network(
            file("%%MatrixMarket matrix coordinate real symmetric\n3 3 3\n2 1 -1\n3 1 0\n3 2 nan\n")
        )
    assert list(graph.edges) == [(1, 2)]


def test_ucinet_is_refused_with_the_function_that_reads_it(file):
    path = file("DL N=3\nFORMAT = FULLMATRIX\nDATA:\n0 1 1\n1 0 0\n1 0 0\n")
    with pytest.raises(ValueError, match=r"UCINET DL.*igraph\.Graph\.Read_DL"):
        read_network(path)
    assert sorted(igraph.Graph.Read_DL(str(path)).get_edgelist()) == [(0, 1), (0, 2), (1, 0), (2, 0)]


@pytest.mark.parametrize("layout", [None, "nominations"])
@pytest.mark.parametrize(
    "text",
    [
        "5 4\n2 3\n1 3\n1 2 4\n3\n\n",
        "% a ring\n4 4\n2 4\n1 3\n2 4\n1 3\n",
        "4 4 001\n2 7 3 8\n1 7 3 9\n1 8 2 9 4 6\n3 6\n",
        "4 4 10\n9 2 3\n8 1 3\n7 1 2 4\n6 3\n",
    ],
)
def test_metis_is_refused_by_name(file, text, layout):
    with pytest.raises(ValueError, match="METIS"):
        read_network(file(text), layout=layout)


GRAPHML = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{}</graphml>'
GRAPH = '<graph edgedefault="undirected"><node id="a">{}</node></graph>'


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("*Vertices 2\n*Edges\n1 3\n", "Pajek: 3 is not declared"),
        ("*Vertices 2\n*Edges\n1\n", "Pajek: .*two"),
        ("*Vertices 2\n*Edges\n1 2\n*Network b\n*Vertices 3\n", "project with 2 networks"),
        ("*Vertices 3\n*Matrix\n1 0\n", "not square"),
        ("*Vertices 3 1\n*Matrix\n1 0\n", "two-mode"),
        ('*Vertices 3 2\n1 "Ana"\n2 "Ben"\n3 "Chess"\n*Edges\n1 3\n2 3\n', "two-mode"),
        ("*Partition sex\n*Vertices 2\n1\n2\n", "no network"),
        ("nodedef>name VARCHAR,age INT\na,9\nb,8\nedgedef>node1,node2\na,b\n", "this is GDF"),
        ("<?xml version='1.0'?><svg/>", "contains no graph"),
        (GRAPHML.format('<graph><node id="a"/><hyperedge/></graph>'), "hyperedges"),
        ("%%MatrixMarket matrix coordinate pattern general\n3 2 1\n1 2\n", "two-mode"),
        ("%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n", "Matrix Market: .*[Tt]runcated"),
        (GEXF.format("", "directed", "", "").replace('target="2"', 'target="7"'), "'7' is not declared"),
        (GRAPHML.format(GRAPH.format("") * 2), "several graphs"),
        (GRAPHML.format(GRAPH.format(GRAPH.format(""))), "one inside another"),
        ('{"nodes": []}', "JSON"),
        ("*Vertices 1000000000\n", "limit is 10,000,000"),
        ("%%MatrixMarket matrix coordinate pattern general\n99999999 99999999 1\n1 2\n", "limit is"),
        ("%%MatrixMarket matrix array real general\n999999 999999\n1\n", "too short"),
        ("graph [ " + "a [ " * 5000, "limit for nesting"),
        (GRAPHML.format("<a>" * 5000), "limit for nesting"),
        ("<gexf>" + "<a>" * 5000, "limit for nesting"),
    ],
    ids=lambda value: value[:30],
)
def test_broken_files(file, content, message):
    with pytest.raises(ValueError, match=message):
        read_network(file(content))


def test_workbooks(file, workbook):
    rows = [["Our class"], [], [None, "From", "To", "Note"], [None, 1, 2.0, 'a "b"\n# c'], [None, 2, 10**15]]
    assert list(read_network(file(workbook(empty=[], ties=rows))).edges) == [(1, 2), (2, 10**15)]
    matrix = [[None, "#1", "Zoë"], ["#1", None, True], ["Zoë", 1]]
    assert list(read_network(file(workbook(ties=matrix))).edges) == [("#1", "Zoë")]
    with pytest.raises(ValueError, match=r"line 6: .*skip=\[6\]"):
        read_network(file(workbook(ties=[*rows, [None, 7]])))


@pytest.mark.parametrize("sheet", ["answers", 1])
def test_a_sheet_must_be_chosen_among_several(file, workbook, sheet):
    path = file(workbook(ties=[[1, 2]], answers=[["name", "% needed"], ["Ana", 0.35], ["Ben", 1]]))
    for wrong in (None, "Sheet1", 2):
        with pytest.raises(ValueError, match=r"\['ties', 'answers'\]\. Pass sheet="):
            read_thresholds(path, sheet=wrong)
    assert read_thresholds(path, sheet=sheet, labels="name") == {"Ana": 0.35, "Ben": 1}


def test_a_damaged_workbook(file, workbook):
    whole = zipfile.ZipFile(io.BytesIO(workbook(ties=[[1, 2]])))
    for part in ("xl/workbook.xml", "xl/worksheets/sheet1.xml", "[Content_Types].xml"):
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w") as damaged:
            for name in whole.namelist():
                damaged.writestr(name, whole.read(name)[: -20 if name == part else None])
        with pytest.raises(ValueError, match="not valid xlsx"):
            read_network(file(stream.getvalue()))


def test_limits_on_bytes(file, workbook, monkeypatch):
    monkeypatch.setattr(_text, "MOST_BYTES", 10**5)
    text, many, long = b"1 2\n" * 10**5, [[1, 2]] * 2000, [["x" * 20_000] * 2] * 10
    for content in (text, gzip.compress(text), workbook(ties=many), workbook(ties=long)):
        with pytest.raises(ValueError, match=r"too large: .* bytes after unpacking"):
            read_network(file(content))


def test_a_small_gzip_file_may_not_grow_without_bounds(file):
    with pytest.raises(ValueError, match="100,000,000 bytes after unpacking"):
        read_network(file(gzip.compress(b"1 2\n" * 10**6) * 200))


@pytest.mark.parametrize("read", [read_network, read_thresholds])
@pytest.mark.parametrize("line", ["\n", " \r\n", ",,\n", "# no\n"])
def test_empty_lines_are_refused_without_being_split(file, monkeypatch, read, line):
    monkeypatch.delattr(_cells, "_blocks")
    with pytest.raises(ValueError, match="no rows of data"):
        read(file(gzip.compress(line.encode() * 10**5)))


def test_lines_are_counted_through_a_long_gap(file):
    with pytest.raises(ValueError, match="line 100003: an edge needs two names"):
        read_network(file("1 2\n2 3\n" + "\n" * 10**5 + "4\n"))


def test_limits_on_a_line_and_on_memory(file, monkeypatch):
    monkeypatch.setattr(_cells, "LONGEST_LINE", 1000)
    path = file(f"1 2\n{'3 ' * 1000}\n2 3\n")
    with pytest.raises(ValueError, match=r"line 2: too long.*skip=\[2\]"):
        read_network(path)
    assert len(read_network(path, skip=[2])) == 3
    monkeypatch.setattr(memory, "free_memory", lambda: 1000)
    with pytest.raises(memory.TooLargeError):
        read_network(file("1 2\n" * 10**5))


def gml(*nodes, weights=(1, 1), key="weight"):
    entries = [f"node [\n id {i}\n {node}\n]" for i, node in enumerate([*nodes, "", "", ""][:3])]
    entries += [f"edge [ source {i} target {i + 1} {key} {weight} ]" for i, weight in enumerate(weights)]
    return "graph [\n" + "\n".join(entries) + "\n]\n"


@pytest.mark.parametrize(
    ("entry", "kept"),
    [
        ('_pos "0.9, 12.1"', {"x_pos": "0.9, 12.1"}),
        ("_id 7 a.b-c 1 2nd 2 größe 3", {"x_id": 7, "xa_b_c": 1, "x2nd": 2, "xgr__e": 3}),
        ("_box [ _w 1 ]", {"x_box": {"x_w": 1}}),
        (r'name "Zoë \"Z\" _Lee"', {"name": 'Zoë "Z" _Lee'}),
        (r'name "5\" tall"', {"name": '5" tall'}),
        (r'name "\"[\"" home "C:\\"', {"name": '"["', "home": "C:\\"}),
        ('home "C:\\" name "Zoë"', {"home": "C:\\", "name": "Zoë"}),  # no escape, as graph-tool writes today
        ('note "two\n lines" # a " and a \\', {"note": "two lines"}),
        ("inf 1 low -inf small 1e-07", {"inf": 1, "low": -np.inf, "small": 1e-7}),
        ("age nan", {"age": pytest.approx(np.nan, nan_ok=True)}),
    ],
)
def test_no_attribute_stops_a_gml_file(file, entry, kept):
    graph = read_network(file(gml(entry)))
    assert (list(graph.edges), graph.nodes[0]) == ([(0, 1), (1, 2)], kept)


def graphml(keys, node="", edges=("", "")):
    ties = "".join(f'<edge source="{i}" target="{i + 1}">{data}</edge>' for i, data in enumerate(edges))
    return GRAPHML.format(
        f'{keys}<graph><node id="0">{node}</node><node id="1"/><node id="2"/>{ties}</graph>'
    )


@pytest.mark.parametrize(
    ("key", "text", "kept"),
    [
        ('attr.name="_pos" attr.type="vector_float"', "0.5, 2", {"_pos": "0.5, 2"}),
        ('attr.name="age" attr.type="short"', "9", {"age": 9}),
        ('attr.name="age" attr.type="int"', "NA", {"age": "NA"}),
        ('attr.name="x" attr.type="float"', "0x1.8p+0", {"x": 1.5}),
        ('attr.name="ok" attr.type="boolean"', " True ", {"ok": True}),
        ('attr.name="sex"', "f", {"sex": "f"}),
        ('attr.type="double"', "2", {"k": 2.0}),
    ],
)
def test_no_attribute_stops_a_graphml_file_and_its_default_is_kept(file, key, text, kept):
    data = f'<data key="k">{text}</data>'
    graph = read_network(file(graphml(f'<key id="k" for="node" {key}/>', data)))
    assert (list(graph.edges), graph.nodes[0], graph.nodes[1]) == ([(0, 1), (1, 2)], kept, {})
    for owner, expected in [('for="node"', kept), ('for="all"', kept), ("", kept), ('for="edge"', {})]:
        graph = read_network(file(graphml(f'<key id="k" {owner} {key}><default>{text}</default></key>')))
        assert graph.nodes[1] == expected


def test_a_node_overrules_a_default_and_keeps_its_label_from_yed(file):
    keys = '<key id="t" attr.name="threshold" attr.type="double"><default>0.5</default></key>'
    keys += '<key id="y" for="node" yfiles.type="nodegraphics"/>'
    shape = '<ShapeNode xmlns="http://www.yworks.com/xml/graphml"><NodeLabel>Ana</NodeLabel></ShapeNode>'
    graph = read_network(file(graphml(keys, f'<data key="t">0</data><data key="y">{shape}</data>')))
    assert (graph.nodes[0], graph.nodes[1]) == ({"threshold": 0, "label": "Ana"}, {"threshold": 0.5})


WEIGHT = '<key id="w" for="edge" attr.name="weight" attr.type="double"><default>{}</default></key>'
WEIGHTED = {
    "GML": lambda a, b: gml(weights=(a, b)),
    "GML's value": lambda a, b: gml(weights=(a, b), key="value"),
    "GraphML": lambda a, b: graphml(WEIGHT.format(1), edges=[f'<data key="w">{x}</data>' for x in (a, b)]),
    "GraphML's default": lambda a, b: graphml(WEIGHT.format(b), edges=[f'<data key="w">{a}</data>', ""]),
    "GEXF": lambda a, b: re.sub(r' label=".*?"', "", GEXF).format("", "", f'weight="{a}"', f'weight="{b}"'),
}


@pytest.mark.parametrize("form", WEIGHTED)
def test_negative_weights_draw_a_warning_whose_remedy_works(file, form):
    write = WEIGHTED[form]
    assert list(read_network(file(write(2, 0.5))).edges) == [(0, 1), (1, 2)]
    assert list(read_network(file(write(2, "1e-07")), tie_range=(1, 5)).edges) == [(0, 1)]
    with pytest.warns(UserWarning, match=r"-1 and 2 are all read as ties.*tie_range=\(2, 2\)"):
        assert read_network(file(write(2, -1))).number_of_edges() == 2
    graph = read_network(file(write(2, -1)), tie_range=(2, 2))
    assert list(graph.edges) == [(0, 1)] and 2 in graph
    with pytest.warns(UserWarning, match=r"negative value.*tie_range=\(-1, -1\)"):
        read_network(file(write(-1, -1)))


@pytest.mark.parametrize("text", [gml(key="year"), graphml(""), PLAIN_GEXF])
def test_a_range_needs_weights(file, text):
    with pytest.raises(ValueError, match="tie_range needs"):
        read_network(file(text), tie_range=(1, 2))

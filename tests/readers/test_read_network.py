import csv
import gzip
import io
import subprocess
import sys
import warnings

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tamlib.readers import _cells, read_network, read_thresholds


def links(graph):
    return set(graph.edges) if graph.is_directed() else set(map(frozenset, graph.edges))


def assert_graph(graph, edges, directed=False):
    expected = (nx.DiGraph if directed else nx.Graph)(edges)
    assert type(graph) is type(expected)
    assert set(graph) == set(expected)
    assert links(graph) == links(expected)


NUMBERED = [(1, 2), (2, 3), (3, 10)]
NUMBERED_FORMS = {
    "spaces": "1 2\n2 3\n3 10\n",
    "runs of spaces": "  1    2\n  2    3  \n  3   10\n",
    "tabs and spaces": "1\t2\n2 3\n3 \t10\n",
    "commas": "1,2\n2,3\n3,10\n",
    "comma and tab": "1,\t2\n2,\t3\n3,\t10\n",
    "semicolons": "1; 2\n2; 3\n3; 10\n",
    "quoted": '"1","2"\n"2" , "3"\n"3","10"\n',
    "comments": '# a, b; c\n%x\n1 2\n#4 5\n2 3 # met at work\n  % "note\n3 10\n',
    "comment after a comma row": "1,2 # first, oldest\n2,3\n3,10\n",
    "empty rows": "\n\n1,2\n,\n  \n2,3\n\n3,10\n,,\n",
    "weights on some rows": "1 2\n2 3 0.5\n3 10\n",
    "decimal commas in weights": "1 2 0,5\n2 3 1,5\n3 10 2,25\n",
    "networkx attributes": "1 2 {'a': 1, 'b': 2}\n2 3 {}\n3 10 {'a': 1, 'b': 2}\n",
    "familiar header": "from to\n1 2\n2 3\n3 10\n",
    "unfamiliar header": "kto;kogo\n1;2\n2;3\n3;10\n",
    "numbered header": "node_1,node_2\n1,2\n2,3\n3,10\n",
    "header of several words": "Node A Node B\n1 2\n2 3\n3 10\n",
    "repeated header": "a,b\n1,2\na,b\n2,3\n3,10\n",
    "title and header": "Ties in 2020, by class\n\nkto kogo\n1 2\n2 3\n3 10\n",
    "title alone": "Class ties\n1,2\n2,3\n3,10\n",
    "title with a year": "Survey 2020 of ties\n1 2\n2 3\n3 10\n",
    "title with from and to": "Ties from pupils to teachers\n1 2\n2 3\n3 10\n",
    "dates named start and end": "a,b,start,end\n1,2,8,9\n2,3,8,9\n3,10,8,9\n",
    "title that starts with a year": "2020 survey of ties\n1 2\n2 3\n3 10\n",
    "stated not to be directed": "# directed: false\n1 2\n2 3\n3 10\n",
    "sep line": "sep=|\na|b\n1|2\n2|3\n3|10\n",
    "row index": ",a,b\n0,1,2\n1,2,3\n2,3,10\n",
    "empty first columns": ",,1,2\n,,2,3\n,,3,10\n",
    "floats": "1,2.0\n2,3.0\n3,1e+01\n",
    "a spreadsheet's exponents": "1,2\n2,3\n3,1.0E+01\n",
    "numpy.savetxt": "1.000e+00 2.000e+00\n2.000e+00 3.000e+00\n3.000e+00 1.000e+01\n",
    "code fence": "```csv\n1,2\n2,3\n3,10\n```\n",
    "snap": "# Undirected graph: x.txt\n# Nodes: 4 Edges: 3\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n3\t10\n",
    "konect": "% sym positive\n% 3 10 10\n1 2 5\t99\n2 3 1\t98\n3 10 2\t97\n",
}
NAMED = [("Zoë Lee", "Bob"), ("Bob", "Cy"), ("Cy", "Zoë Lee")]
NAMED_FORMS = {
    "no header": "Zoë Lee,Bob\nBob,Cy\nCy,Zoë Lee\n",
    "tabs": "Zoë Lee\tBob\nBob\tCy\nCy\tZoë Lee\n",
    "quoted among spaces": '"Zoë Lee"  Bob\nBob Cy\nCy "Zoë Lee" \n',
    "aligned": "From      To\nZoë Lee   Bob\nBob       Cy\nCy        Zoë Lee\n",
    "no-break space": "Zoë\xa0Lee,Bob\nBob,Cy\nCy,Zoë Lee\n",
    "header told by its weights": "who,whom,hours\nZoë Lee,Bob,1\nBob,Cy,2\nCy,Zoë Lee,3\n",
    "header of common words": "Person,Friend\nZoë Lee,Bob\nBob,Cy\nCy,Zoë Lee\n",
    "numbered header": "Our class\nNode 1,Node 2\nZoë Lee,Bob\nBob,Cy\nCy,Zoë Lee\n",
    "first weight missing": "Zoë Lee,Bob,\nBob,Cy,2\nCy,Zoë Lee,3\n",
    "first weight a word": "Zoë Lee,Bob,lots\nBob,Cy,2\nCy,Zoë Lee,3\n",
    "semicolons in a column": "Source,Target,Tags\nZoë Lee,Bob,a;b\nBob,Cy,a;c\nCy,Zoë Lee,b;c\n",
    "a stray semicolon": "Zoë Lee,Bob\nBob,Cy,x;y\nCy,Zoë Lee\n",
    "note over two lines": 'Source,Target,Note\nZoë Lee,Bob,"a\n# b, c"\nBob,Cy\nCy,Zoë Lee,\n',
    "type that is no direction": "Source,Target,Type\nZoë Lee,Bob,kin\nBob,Cy,work\nCy,Zoë Lee,kin\n",
    "commented header": "#source,target\nZoë Lee,Bob\nBob,Cy\nCy,Zoë Lee\n",
    "spreadsheet": "sep=;\nOur class;;;\n;;;\n;From;To;\n;Zoë Lee;Bob;\n;Bob;Cy;\n;Cy;Zoë Lee;\n;;;\n",
}


@pytest.mark.parametrize("form", NUMBERED_FORMS)
def test_forms_with_numbers(file, form):
    assert_graph(read_network(file(NUMBERED_FORMS[form])), NUMBERED)


@pytest.mark.parametrize("form", NAMED_FORMS)
def test_forms_with_names(file, form):
    assert_graph(read_network(file(NAMED_FORMS[form])), NAMED)


@pytest.mark.parametrize("form", ["no header", "spreadsheet"])
def test_encodings_and_line_ends(file, save, form):
    assert_graph(read_network(file(save(NAMED_FORMS[form]))), NAMED)


@pytest.mark.parametrize(
    ("name", "encoding"), [("Michał", "cp1250"), ("Иван", "cp1251"), ("田中", "cp932"), ("王伟", "gbk")]
)
def test_other_code_pages_must_be_named(file, name, encoding):
    path = file(f"from,to\n{name},Bob\n".encode(encoding))
    with pytest.raises(ValueError, match=r"line 2: .*encoding="):
        read_network(path)
    assert_graph(read_network(path, encoding=encoding), [(name, "Bob")])


@pytest.mark.parametrize(
    "text",
    [
        "# Directed graph (each unordered pair of nodes is saved once)\n# FromNodeId\tToNodeId\n1\t2\n3\t2\n",
        "% asym unweighted\n% 2 3 3\n1 2 \n3 2 \n",
        "Id,Weight,Target,Type,Label,Source\n0,1.0,2,Directed,,1\n1,1.0,2,directed,,3\n",
        "Start,End,Source,Target,Type\n8,9,1,2,Directed\n8,9,3,2,Directed\n",
        "# directed: true\n# target source\n2 1\n2 3\n",
        "graph [ directed 1 node [ id 1 ] node [ id 2 ] node [ id 3 ]\n"
        "edge [ source 1 target 2 ] edge [ source 3 target 2 ] ]",
    ],
)
def test_direction_comes_from_the_file_unless_overruled(file, text):
    assert_graph(read_network(file(text)), [(1, 2), (3, 2)], directed=True)
    assert_graph(read_network(file(text), directed=False), [(1, 2), (3, 2)])


def test_directed_true_keeps_who_sees_whom(file):
    assert_graph(read_network(file("1 2\n"), directed=True), [(1, 2)], directed=True)
    assert_graph(read_network(file("% sym\n1 2\n"), directed=True), [(1, 2), (2, 1)], directed=True)


def test_mixed_types(file):
    graph = read_network(file("Source,Target,Type\n1,2,Undirected\n2,3,Directed\n"))
    assert_graph(graph, [(1, 2), (2, 1), (2, 3)], directed=True)


def test_the_two_sides_of_a_bipartite_file_are_separate(file):
    graph = read_network(file("% bip unweighted\n% 3 2 2\n1 1\n1 2\n2 1\n"))
    assert_graph(graph, [("L1", "R1"), ("L1", "R2"), ("L2", "R1")])


@pytest.mark.parametrize(("directed", "repeats"), [(False, 2), (True, 1)])
def test_dropped_edges_are_reported(file, directed, repeats):
    with pytest.warns(UserWarning, match=rf"1 self-loop\(s\) and {repeats} repeated") as caught:
        graph = read_network(file("1 2\n2 1\n1 2\n9 9\n"), directed=directed)
    assert caught[0].filename == __file__
    assert graph.graph == {"self_loops_dropped": 1, "repeated_edges_dropped": repeats}
    assert list(graph) == [1, 2, 9]
    assert graph.number_of_edges() == 3 - repeats


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("007 7\n7 8\n", ["007", "7", "8"]),
        ("-1 0\n0 12345678901234567891\n", [-1, 0, 12345678901234567891]),
        ("1 426\t1 427\n1 427\t2 000\n", ["1 426", "1 427", "2 000"]),
        ("1.5 1.50\n1.5 2\n", ["1.5", "1.50", "2"]),
        ("NA,null\nnull,C#\nC#,nan\n", ["NA", "null", "C#", "nan"]),
        ("'t Hooft,Bob\nBob,Cy\n", ["'t Hooft", "Bob", "Cy"]),
        ("node1 node2\nnode2 node3\n", ["node1", "node2", "node3"]),
        ('"#a","b, c"\n"b, c",O\'Neil\n', ["#a", "b, c", "O'Neil"]),
    ],
)
def test_labels_lose_nothing(file, text, labels):
    assert list(read_network(file(text))) == labels


def test_a_word_among_numbers_is_pointed_out(file):
    with pytest.warns(UserWarning, match="line 3: 'NA' is not a whole number"):
        assert list(read_network(file("1,2\n2,3\n3,NA\n"))) == ["1", "2", "3", "NA"]


@pytest.mark.parametrize(
    "text",
    [
        "kto,kogo\nAnn,Bob\nBob,Cy\n",
        "source,target\nsource,Bob\nBob,Cy\n",
        "Survey 2020\n1 2\n2 3\n",
        "user1,user2\nuser3,user4\nuser4,user5\n",
    ],
)
def test_a_first_row_in_doubt_is_left_to_the_user(file, text):
    with pytest.raises(ValueError, match=r"line 1: .*header=True or header=False"):
        read_network(file(text))
    assert read_network(file(text), header=True).number_of_edges() == 2
    with warnings.catch_warnings(action="ignore"):
        assert read_network(file(text), header=False).number_of_edges() == 3


def test_a_name_that_recurs_far_down_shows_the_first_row_to_be_an_edge(file):
    rows = "".join(f"a{i},b{i}\n" for i in range(500))
    assert read_network(file(f"Ann,Bob\n{rows}Cy,Ann\n")).has_edge("Ann", "Bob")


@pytest.mark.parametrize("top", ["Made by,Ann\nSource,Target\n", "Our class\n\n"])
def test_a_title_that_could_be_data_is_reported(file, top):
    with pytest.warns(UserWarning, match="line 1: skipped"):
        assert_graph(read_network(file(top + NAMED_FORMS["no header"])), NAMED)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no rows"),
        ("Source,Target\n", "line 1: a header, but no rows"),
        ("# c\n1 2\n\n3\n4 5\n", "line 4: an edge needs two names"),
        ("1 2\n3\n", "line 2: an edge needs two names"),
        ("7\n1 2\n2 3\n", "line 1: an edge needs two names"),
        ("Dee\nAnn,Bob\nBob,Cy\n", "line 1: an edge needs two names"),
        ("Dee,\nAnn,Bob,1\nBob,Cy,2\n", "line 1: an edge needs two names"),
        ("1\t2\t1\n2\t\t1\n3\t4\t1\n", "line 2: an edge needs two names"),
        ("Source,Target,Weight\n,Bob,1\n,Cy,2\n", "line 2: an edge needs two names"),
        ("from,to\nAnn,#N/A\n", "line 2: .*error value"),
        ("from,to\nAnn,Bob\n#N/A,Bob\n", "line 3: .*error value"),
        ("from,to\nAnn,Bob\n#metoo,Bob\n", "line 3: .*comment or data"),
        ('from,to,note\nAnn,Bob,"x\nBob,Cy,y\n', "line 2: a quotation mark"),
        ('from,to\n"Ann,Bob\nCy",Bob\n', "line 2: .*line break"),
        ("from,to\nLee, Ann,Bob\nBob,Cy\n", "line 2: 3 cells where 2"),
        ("Ann Bob\nBob Cy Lee\nBob Dee\nDee Ann\n", "line 2: .*double quotes"),
        ("'Ann Lee' 'Bob Ray'\n'Ann Lee' 'Cy Fox'\n", "line 1: .*double quotes"),
        ("1,2\nSource,Target\n2,3\n3,4\n", "line 2: a header among the edges"),
        ("from,to\n1,2\n2,3\nTotal,5\n", "line 4: .*summary"),
        ("id,who,whom\n1,5,6\n2,6,7\n", "line 1: .*Source and Target"),
        ("hours,a,b\n0.5,1,2\n2,2,3\n", "line 1: .*Source and Target"),
        ("a,b\n-,-\n1,2\n2,3\n", "line 2: a name is missing"),
        ("a -> b\na -> c\n", "line 1: .*'->' is not a name"),
        ("Ann Bob 3\n1 2 3\n2 3 3\n", "line 1: .*header or data"),
        ("Id,Label\n1,Ann\n2,Bob\n", "line 1: .*Source and Target"),
        ("Source,Target,Type\n1,2,Directed\n2,3,Direkted\n", "line 3: the Type"),
        ("from,to\nZoë,Bob\n".encode() + "Zoë,Cy\n".encode("cp1252"), "line 3: .*encoding="),
        ("1 2\n2\0 3\n", "line 2: a NUL"),
        (gzip.compress(b"1 2\n" * 99, mtime=0)[:-9], "gzip file is damaged"),
        (b"PK\x03\x04 and so on", "Save the sheet as CSV"),
        ("<?xml version='1.0'?>\n<graphml>\n<graph></graphml>", "GraphML: .*line 3"),
        ("graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ] ]", "GML: .*undefined target"),
    ],
)
def test_broken_files(file, content, message):
    with pytest.raises(ValueError, match=message):
        read_network(file(content))


@pytest.mark.parametrize(("name", "value"), [("directed", "yes"), ("header", 0), ("encoding", "morse")])
def test_bad_arguments(file, name, value):
    with pytest.raises((TypeError, ValueError), match=f"{name} must be"):
        read_network(file("1 2\n"), **{name: value})


@pytest.mark.parametrize("generate", [nx.generate_graphml, nx.generate_gml])
@pytest.mark.parametrize("edges", [NUMBERED, NAMED])
@pytest.mark.parametrize("directed", [False, True])
def test_graphml_and_gml(file, generate, edges, directed):
    text = "\n".join(generate((nx.DiGraph if directed else nx.Graph)(edges)))
    assert_graph(read_network(file(text)), edges, directed)


GML = """Creator "a program"
graph
[
  node [ id 0 label "Zoë" age 30 ] node [ id 1 label "Bob" ] node [ id 2 label "Cy" ]
  edge [ source 0 target 1 ] edge [ source 1 target 0 ] edge [ source 1 target 1 ]
]
"""
GRAPHML = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="a" for="node" attr.name="age" attr.type="int"/><graph edgedefault="undirected">
<node id="Zoë"><data key="a">30</data></node><node id="Bob"/><node id="Cy"/>
<edge source="Zoë" target="Bob"/><edge source="Bob" target="Zoë"/><edge source="Bob" target="Bob"/>
</graph></graphml>
"""


@pytest.mark.parametrize("text", [GML, GRAPHML], ids=["gml", "graphml"])
def test_markup_keeps_lone_nodes_and_reports_dropped_edges(file, save, text):
    with pytest.warns(UserWarning, match=r"1 self-loop\(s\) and 1 repeated"):
        graph = read_network(file(save(text)))
    assert dict(graph.nodes(data="age")) == {"Zoë": 30, "Bob": None, "Cy": None}
    assert list(graph.edges) == [("Zoë", "Bob")]


def test_gml_falls_back_on_ids_where_labels_repeat(file):
    text = 'graph [ node [ id 4 label "a" ] node [ id 5 label "a" ] edge [ source 4 target 5 ] ]'
    assert_graph(read_network(file(text)), [(4, 5)])


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("row", ["{} {}\n", '"{}",{}\n', "{}\t{}\t\n"])
def test_a_long_file_gives_the_graph_that_networkx_would_build(file, kind, row):
    edges = sorted(nx.gnm_random_graph(400, 3000, seed=1, directed=kind is nx.DiGraph).edges)
    lines = [row.format(*edge) for edge in edges]
    lines[1500] += "# a comment\n \n"
    graph = read_network(file("".join(lines)), directed=kind is nx.DiGraph)
    assert nx.utils.graphs_equal(graph, kind(edges, **graph.graph))
    graph.edges[edges[0]]["weight"] = 2  # which both ends must see, and no other edge
    assert sum(degree for _, degree in graph.degree(weight="weight")) == 2 * 3001


@pytest.mark.parametrize("delimiter", " ,\t")
@pytest.mark.parametrize("last", ["7 0", "007 0", "\n7 0", f"{10**19} 0", "7  0", "7 0 5"])
def test_a_long_file_of_numbers_reads_as_it_does_line_by_line(file, monkeypatch, delimiter, last):
    path = file(("# c\n" + "".join(f"{i} {i + 2}\n" for i in range(1500)) + last).replace(" ", delimiter))

    def outcome():
        try:
            graph = read_network(path)
        except ValueError as error:
            return str(error)
        return list(graph), list(graph.edges)

    quick = outcome()
    for shortcut in ("_whole_numbers", "_split_at_once"):
        monkeypatch.setattr(_cells, shortcut, lambda *_: None)
    assert quick == outcome()


def test_lines_are_counted_through_a_long_file_of_numbers(file):
    with pytest.raises(ValueError, match="line 1001: 3 cells where 2"):
        read_network(file("a,b\n" + "1,2\n" * 999 + "1,2,3\n" * 500))
    with pytest.raises(ValueError, match="line 3001: 11 is out of range"):
        read_thresholds(file("1\n" * 3000 + "11\n"), out_of=10)


def test_lines_are_counted_through_a_long_file_with_cells_that_run_on(file):
    text = "from,to,note\n" + "".join(f'{i},{i + 1},"a\nb\nc"\n' for i in range(999)) + "1,5,\n" * 2000
    with pytest.raises(ValueError, match="line 4999: an edge needs two names"):
        read_network(file(text + "7\n1,6,\n"))


def test_networkx_is_imported_only_to_read():
    code = "import sys, tamlib.readers; sys.exit('networkx' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def edge_lists(labels):
    return st.lists(st.tuples(labels, labels), min_size=1, max_size=12)


def assert_round_trip(path, edges):
    expected = nx.DiGraph(edges)
    expected.remove_edges_from(list(nx.selfloop_edges(expected)))
    with warnings.catch_warnings(action="ignore"):
        graph = read_network(path, directed=True)
    assert list(graph) == list(expected)
    assert set(graph.edges) == set(expected.edges)
    assert graph.number_of_edges() + sum(graph.graph.values()) == len(edges)


@given(
    edge_lists(st.integers(-3, 20)),
    st.sampled_from([",", ";", "\t", " ", "   ", ", "]),
    st.sampled_from(["", "# note\n", "a{}b\n", "A survey of ties\n\nfrom{}to\n"]),
    st.sampled_from(["", "{}0.5", "{0}x{0}7"]),
)
def test_numbers_survive_a_round_trip(file, edges, delimiter, top, extra):
    top = top if not extra or "{}" not in top else ""
    rows = "".join(f"{a}{delimiter}{b}{extra.format(delimiter)}\n" for a, b in edges)
    assert_round_trip(file(top.format(delimiter) + rows), edges)


@given(
    edge_lists(st.from_regex(r"[aé田#%][ab ,;\"'#%1]{0,4}[bé1]", fullmatch=True)), st.sampled_from(",;\t ")
)
def test_quoted_names_survive_a_round_trip(file, edges, delimiter):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, quoting=csv.QUOTE_ALL).writerows([("Source", "Target"), *edges])
    assert_round_trip(file(text.getvalue()), edges)


@given(st.text('ab12 ,;\t"#%.\n\n', max_size=30), st.sampled_from([None, True, False]))
def test_any_text_gives_a_graph_or_an_error_that_names_the_file(file, text, header):
    path = file(text)
    try:
        with warnings.catch_warnings(action="ignore"):
            graph = read_network(path, header=header)
    except ValueError as error:
        assert str(error).startswith(str(path))
    else:
        assert len(graph) > 0

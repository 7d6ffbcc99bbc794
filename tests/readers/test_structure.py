"""Tables with more structure than the arguments can state: what the readers say, and the book's recipe."""

import re
import warnings
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tamlib as tam
from tamlib.readers import read_network, read_thresholds

HEADING = "A table with more structure"
PAGE = (Path(__file__).parents[2] / "book/file-formats.md").read_text(encoding="utf-8")
VILLAGES = "village,id,f1\n1,1,2\n1,2,3\n1,3,1\n2,1,3\n2,2,1\n2,3,2\n"


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        (VILLAGES, ["id", "f1"]),
        (VILLAGES.replace("id,f1", "ego,alter"), None),
        ("id,f1,class\n1,2,a\n2,3,a\n1,3,b\n", ["id", "f1"]),
        ("1 2 3\n2 3\n1 4\n", None),
    ],
)
def test_a_respondent_with_several_rows_is_pointed_out(file, text, columns):
    with pytest.warns(UserWarning, match=f"'1' has several rows.*{HEADING}"):
        read_network(file(text), layout="nominations", columns=columns, directed=True)


def test_an_edge_list_may_have_several_rows_for_a_respondent(file):
    graph = read_network(file("pupil,friend\nAna,Ben\nAna,Cleo\nBen,Cleo\nDev,\n"), layout="nominations")
    assert (len(graph), graph.number_of_edges()) == (4, 3)


def test_other_signs_of_structure_lead_to_the_recipe(file):
    with pytest.warns(UserWarning, match=HEADING):
        read_network(file("from,to,type\na,b,friend\nb,c,enemy\n"), tie="type")
    with pytest.warns(UserWarning, match=f"1 repeated.*{HEADING}"):
        read_network(file("village,from,to\n1,1,2\n2,1,2\n"))
    with pytest.raises(ValueError, match=HEADING):
        read_thresholds(file("village,id,threshold\n1,1,0.2\n2,1,0.3\n"), labels="id")


@pytest.mark.parametrize(
    ("text", "options", "is_advised"),
    [
        ("1 2\n2 1\n2 3\n", {}, True),
        ("from,to\na,b\na,b\nb,a\n", {}, True),
        ("1 2 3\n2 1\n", {"layout": "nominations"}, True),
        ("*Vertices 2\n*Arcs\n1 2\n2 1\n", {"directed": False}, True),
        ("1 2\n1 2\n3 3\n", {}, False),
        ("1 2 2\n2\n", {"layout": "nominations", "columns": [0, 1, 2]}, False),
        ("1 2\n2 1\n1 2\n", {"directed": True}, False),
        ("*Vertices 2\n*Edges\n1 2\n2 1\n", {}, False),
    ],
)
def test_directed_is_advised_just_where_it_would_keep_a_repeat(file, text, options, is_advised):
    with pytest.warns(UserWarning, match="repeated") as caught:
        read_network(file(text), **options)
    assert ("directed=True" in str(caught[0].message)) == is_advised


@pytest.mark.parametrize("title", ["", "Our class\n", "Our class\n\n"])
@pytest.mark.parametrize("outer", [",", ", "])
@pytest.mark.parametrize("names", [("Ana", "Ben", "Cleo", "Dev"), (1, 2, 3, 4)])
def test_a_delimiter_must_split_the_header_too(file, title, outer, names):
    rows = "Day,Name,Study,Work\n" + "".join(
        f"2024-05-0{i + 1},{name},{names[i - 1]};{names[i - 2]},{names[i - 3]};{names[i - 1]}\n"
        for i, name in enumerate(names)
    )
    path = file(title + rows.replace(",", outer))
    with pytest.raises(ValueError, match=r"which of \['Day', 'Name', 'Study', 'Work'\]"):
        read_network(path, header=True)
    with pytest.raises(ValueError, match=r"columns=\['Name', 'Study', 'Work'\]"):
        read_network(path, header=True, layout="nominations")
    graph = read_network(path, layout="nominations", columns=["Name", "Study"], directed=True)
    assert set(graph.edges) == {(names[i], names[i - step]) for i in range(4) for step in (1, 2)}


def test_a_list_is_not_taken_for_a_name_in_silence(file):
    with pytest.warns(UserWarning, match="'Ben;Cleo' is read as one name"):
        read_network(file("from,to\nAna,Ben;Cleo\nDev,Ana\n"))


@pytest.mark.parametrize("top", ["Ties, by class\n", "Ties,2020\na;b;weight\n"])
def test_a_title_does_not_make_a_decimal_comma_the_delimiter(file, top):
    assert list(read_network(file(top + "1;2;0,5\n2;3;1,5\n3;4;0,5\n")).edges) == [(1, 2), (2, 3), (3, 4)]


@pytest.mark.parametrize(
    "text",
    [
        "who whom where\nAna Ben home;work\nBen Cleo work;club\nCleo Ana home;club\n",
        "who,whom,hours\nUma,Vic,lots\nAna,Ben,1\nBen,Cleo,2\nCleo,Ana,2\n",
    ],
)
def test_a_stated_header_is_not_skipped_in_silence(file, text):
    with pytest.raises(UserWarning, match=r"line 1: skipped \['who"):
        read_network(file(text), header=True)


ROWS = ["Cleo,Ben,Ana", "Dev,Ana,Ben", ",Ben,Cleo", "Ana,Cleo,Dev"]


@given(st.permutations(ROWS), st.sampled_from([[], ["friend2,friend1,pupil"]]))
@settings(max_examples=48)
def test_a_row_without_a_first_answer_is_no_header_and_those_above_it_are_no_title(file, rows, top):
    path = file("\n".join([*top, *rows]))
    with pytest.raises(ValueError, match=r"whose row it is.*columns="):
        read_network(path, layout="nominations")
    graph = read_network(path, layout="nominations", columns=[2, 1, 0], directed=True)
    assert set(graph.edges) == {
        (row[2], name) for row in (x.split(",") for x in ROWS) for name in row[:2] if name
    }


def test_data_above_a_header_is_refused(file):
    with pytest.raises(ValueError, match=r"line 1: \['Ana', 'Ben'\] looks like data.*columns=.*skip=\[1\]"):
        read_network(file("Ana,Ben\nSource,Target\nBen,Cleo\nCleo,Dev\n"))


@pytest.fixture
def recipe(tmp_path, monkeypatch):
    """The names that the page's code defines, when it is run on the page's own files."""
    section = PAGE.partition(f"\n## {HEADING}\n")[2].partition("\n## ")[0]
    monkeypatch.chdir(tmp_path)
    for name, text in re.findall(r"`(\w+\.csv)`[^`]*```text\n(.*?)```", section, re.S):
        Path(name).write_text(text)
    names = {}
    with warnings.catch_warnings(action="error"):
        exec("\n".join(re.findall(r"```python\n(.*?)```", section, re.S)), names)
    return names


def test_the_recipe_keeps_villages_and_waves_apart(recipe):
    one, two = recipe["villages"].values()
    assert (list(one), list(one.edges)) == ([1, 2, 3], [(1, 2), (1, 3), (2, 1)])
    assert (list(two), list(two.edges)) == ([1, 2, 7], [(1, 2), (2, 7)])
    assert {type(node) for edge in one.edges for node in edge} == {int}
    society = recipe["society"]
    assert len(society) == 6 and list(society.predecessors("South 2")) == ["South 7"]
    assert tam.simulate(tam.Model(0, 0.5), society, 1, c0=1, seed=1).c[0, 0] == 1


def test_the_recipe_picks_one_relation_and_keeps_everybody(recipe):
    assert set(recipe["friends"]) == {"Ana", "Ben", "Cleo", "Dev"}
    assert list(recipe["friends"].edges) == [("Ana", "Ben"), ("Cleo", "Ana")]


def test_the_recipe_takes_0_for_an_id_unless_told_otherwise(recipe):
    table = recipe["pd"].DataFrame({"id": [0, 1], "friend": [0, 0]})
    assert nx.utils.graphs_equal(recipe["network"](table, "id", ["friend"]), nx.DiGraph([(1, 0)]))

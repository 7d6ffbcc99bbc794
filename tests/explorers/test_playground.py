"""What Python hands to the playground's script. tests/browser/playground runs the script."""

import json
import re

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import tamlib as tam
from tamlib import explorers
from tamlib.explorers import _page

MODEL = tam.Model(0.1, 0.5)


def scene(*arguments, **options):
    html = explorers.playground(*arguments, **options)._repr_html_()
    data = re.search(r'<script type="application/json">(.*?)</script>', html)[1]
    return json.loads(data, parse_constant=pytest.fail)[0]  # NaN and Infinity are not JSON


def test_the_agents_are_those_of_the_first_run_of_simulate():
    model = tam.Model(0.2, stats.norm(0.5, 0.5), anti_thresholds=tam.Beta(2, 2), permanent_roles=True)
    found = scene(model, 50, c0=0.3, seed=7)
    run = tam.simulate(model, 50, 0, c0=0.3, runs=3, seed=7, keep_agents=True).sel(run=0)
    assert found["active"] == run.active.values.tolist()
    assert found["roles"] == run.anticonformist.values.tolist()
    for part, thresholds in (("first", run.threshold), ("second", run.anti_threshold)):
        assert found[part]["reach"] == np.ceil(50 * thresholds.values).clip(0, 51).tolist()


@settings(max_examples=15)
@given(st.integers(0, 100))
def test_a_share_reaches_a_threshold_as_a_person_reads_it(percent):
    found = scene(tam.Model(0, percent / 100), 100, single_updates=True)["first"]
    assert (set(found["reach"]), set(found["exceed"])) == ({percent}, {percent + 1})


def test_a_crowd_stands_in_the_order_of_its_thresholds():
    found = scene(tam.Model(0.1, tam.Beta(2, 2)), 203, seed=1)
    cells, reach = zip(
        *sorted(zip(map(tuple, found["cells"]), found["first"]["reach"], strict=True)), strict=True
    )
    assert len(set(cells)) == 203
    assert list(reach) == sorted(reach)


def test_branches_are_drawn_only_where_the_mean_field_applies():
    assert not scene(MODEL, 100)["smoothed"]
    assert scene(tam.Model(0.1, 0.5, permanent_roles=True), 100)["branches"]
    assert "branches" not in scene(MODEL, nx.cycle_graph(10))
    assert "branches" not in scene(tam.Model(0.1, 0.5, permanent_roles=[3]), 10)


def test_smoothed_branches_are_fixed_points_also_with_agents_who_always_or_never_join():
    values = [*[0] * 50, *stats.beta(5, 8).ppf((np.arange(850) + 0.5) / 850), *[np.inf] * 100]
    found = scene(tam.Model(0.1, tam.PerAgent(values)), 1000)
    assert found["smoothed"] and {branch["kind"] for branch in found["branches"]} == {"stable", "unstable"}
    for branch in found["branches"]:
        p, c = np.array([branch["p"], branch["c"]])
        convinced = (np.array(values) <= c[:, None]).mean(axis=1)
        assert (1 - p) * convinced + p * (1 - convinced) == pytest.approx(c, abs=0.003)


@pytest.mark.parametrize("society", [1, tam.CompleteGraph(1), nx.empty_graph(1), nx.empty_graph(3), 21])
def test_the_smallest_societies_have_a_place_for_each_agent(society):
    found = scene(MODEL, society)
    assert len({tuple(place) for place in found.get("places") or found["cells"]}) == found["n"]


@pytest.mark.parametrize(("ties", "count"), [("active", 2), ("inactive", 3), ("random", 3)])
def test_an_agent_is_shown_to_need_the_count_that_is_sure_to_convince_it(ties, count):
    assert scene(tam.Model(0, 0.5, ties=ties), nx.star_graph(4))["first"]["needed"][0] == count


def test_recruits_are_active_in_the_first_html_and_starred_in_the_still_picture():
    graph = nx.path_graph(["Ann", "Bo", (1, 2)])
    html = explorers.playground(MODEL, graph, active=["Bo"], recruits=[(1, 2), "Bo", "Bo"])._repr_html_()
    assert 'data-active="2"' in html and "2 of 3 agents start active" in html and "have a star" in html
    assert scene(MODEL, graph, recruits=iter(["Bo", "Bo"]), max_recruits=1)["recruits"] == [1]
    assert scene(MODEL, 100, recruits=())["recruits"] == []


def test_a_terminal_says_how_to_see_a_playground():
    assert re.search(r"Jupyter, or \.save\(", repr(explorers.playground(MODEL, 5)))


def test_no_style_needs_what_safari_or_an_older_chrome_ignores():
    still = _page.still(explorers.one_threshold(), "")
    assert still.count("user-select:all") == 2 * still.count("-webkit-user-select:all") == 2
    # Before version 123, Chrome paints the stroke of HTML text over its letters.
    assert "text-stroke" not in explorers.playground(MODEL, 5)._repr_html_()


def test_any_label_names_an_agent():
    labels = [True, (1, 2), "", "x" * 1000, "a\0\nb", "\ud800", 2**70]
    assert scene(MODEL, nx.path_graph(labels))["names"] == ["True", "(1, 2)", "''", *labels[3:6], str(2**70)]


@pytest.mark.parametrize(
    ("society", "options", "message"),
    [
        (10_001, {}, "at most 10,000 agents .* got 10,001. Use simulate"),
        (nx.empty_graph(501), {}, "at most 500 agents .* got 501. Use simulate"),
        (100, {"goal": 1}, "goal needs agents that are drawn"),
        (10, {"goal": 2}, "goal must be a number from 0 to 1, got 2"),
        (10, {"max_recruits": 0}, "max_recruits must be a whole number of at least 1"),
        (10, {"recruits": [3, 10]}, r"recruits names 1 agent\(s\) not in the society: 10"),
        (10, {"recruits": [3, 4, 5], "max_recruits": 2}, "recruits must .* max_recruits = 2 agents, got 3"),
        (100, {"recruits": [0]}, "recruits needs agents that are drawn"),
        (10, {"speed": 0}, "speed must be"),
        (10, {"max_p": 0.05}, "max_p must be a number from 0.1 to 1"),
        (10, {"c0": 1.5}, "c0 must be"),
        (10, {"c0": 0.5, "active": [3]}, "c0 and active"),
        (10, {"active": [10]}, "active names 1 agent"),
        (2, {"positions": {0: (0, 0)}}, "positions must cover every agent"),
    ],
)
def test_bad_arguments_are_named(society, options, message):
    with pytest.raises(ValueError, match=message):
        explorers.playground(MODEL, society, **options)


@pytest.mark.parametrize("choices", [{}, [], {"a": MODEL}])
def test_choices_must_be_playgrounds(choices):
    with pytest.raises(TypeError, match="choices must be a dict"):
        explorers.playgrounds(choices)

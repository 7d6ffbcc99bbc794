import _thread
import math
import signal
import threading
from itertools import combinations

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tamlib as tam
from tamlib.beyond.networks.recruits import why_impossible
from tamlib.societies import as_society

N = 6
SOCIETIES = st.one_of(
    st.builds(nx.gnp_random_graph, st.just(N), st.floats(0.2, 0.7), st.integers(0, 99), st.booleans()),
    st.sampled_from([tam.WellMixed(N), tam.CompleteGraph(N)]),
)
THRESHOLDS = st.lists(st.sampled_from([0, 0.2, 1 / 3, 0.5, 0.6, 2 / 3, 1, 1]), min_size=N, max_size=N)


def simulated_count(thresholds, society, recruits):
    """Recruits are committed agents. In 100 MCS everybody has many turns after each agent who joins."""
    committed = [0 if agent in recruits else r for agent, r in enumerate(thresholds)]
    return round(
        N * tam.simulate(tam.Model(0, tam.PerAgent(committed)), society, 100, seed=1).c[0, -1].item()
    )


@pytest.mark.filterwarnings("ignore:The goal cannot be reached", "ignore:thresholds look like shares")
@settings(max_examples=25)
@given(SOCIETIES, THRESHOLDS, st.integers(0, 2), st.sampled_from(["active", "inactive"]))
def test_the_sets_are_those_that_tip_a_simulation(society, thresholds, size, ties):
    # A threshold of 0 commits an agent only if ties convince, so a lost tie is run as a higher threshold.
    higher = [r if ties == "active" else r + 1e-9 if r < 1 else math.inf for r in thresholds]
    counts = {
        recruits: simulated_count(higher, society, recruits) for recruits in combinations(range(N), size)
    }
    model = tam.Model(0, tam.PerAgent(thresholds), ties=ties)
    for goal in range(N + 1):
        expected = [recruits for recruits, count in counts.items() if count >= goal]
        assert tam.tipping_sets(model, society, size, goal=goal / N) == expected


def test_a_cascade_runs_along_the_edges():
    chain = nx.DiGraph([("Ada", "Bo"), ("Bo", "Cy")])
    assert tam.tipping_sets(tam.Model(0, 0.5), chain, 1) == [("Ada",)]
    assert tam.tipping_sets(tam.Model(0, 0.5), chain.reverse(), 1) == [("Cy",)]


def test_a_blocked_agent_stops_a_cascade_unless_recruited():
    model = tam.Model(0, tam.PerAgent({"c": 0.5, "b": math.inf, "a": 0.5}))
    assert tam.tipping_sets(model, nx.path_graph("abc"), 1) == [("b",)]


def test_a_goal_is_read_as_a_person_reads_it():
    model = tam.Model(0, tam.PerAgent([0] * 55 + [1] * 45))
    assert tam.tipping_sets(model, 100, 0, goal=0.55) == [()]
    with pytest.warns(UserWarning, match="needs 1 of them"):
        assert tam.tipping_sets(model, 100, 0, goal=0.551) == []


def test_a_search_of_several_batches_misses_no_set():
    ring = nx.cycle_graph(160)
    assert tam.tipping_sets(tam.Model(0, 0.5), ring, 2) == list(combinations(ring, 2))


def test_random_ties_are_taken_where_none_can_occur():
    assert tam.tipping_sets(tam.Model(0, 0.4, ties="random"), nx.path_graph(2), 1) == [(0,), (1,)]


@pytest.mark.parametrize(
    ("model", "society", "size", "goal", "name"),
    [
        (tam.Model(0.1, 0.5), 10, 1, 1, "model"),
        (tam.Model(0, tam.Beta(2, 2)), 10, 1, 1, "thresholds"),
        (tam.Model(0, tam.Empirical([0.2, 0.4]), redraw_thresholds=True), 10, 1, 1, "thresholds"),
        (tam.Model(0, 0.5, ties="random"), 10, 1, 1, "ties"),
        (tam.Model(0, 0.5), 10, 11, 1, "size"),
        (tam.Model(0, 0.5), 100, 10, 1, "size"),
        (tam.Model(0, 0.5), 10**6, 500_000, 1, "size"),
        (tam.Model(0, 0.5), 10, 1, 80, "goal"),
    ],
)
def test_refusals(model, society, size, goal, name):
    with pytest.raises(ValueError, match=f"^{name} must"):
        tam.tipping_sets(model, society, size, goal=goal)


def test_too_many_sets_are_refused_with_a_remedy():
    with pytest.raises(ValueError, match="Use find_recruits"):
        tam.tipping_sets(tam.Model(0, 0.5), nx.cycle_graph(200), 10)


def test_agents_who_must_be_recruited_are_named_where_they_put_the_goal_out_of_reach():
    graph = nx.DiGraph([("Ada", "Bo"), ("Bo", "Cy"), ("Bo", "Di")])
    model = tam.Model(0, tam.PerAgent({"Ada": 0.5, "Bo": 0.5, "Cy": math.inf, "Di": 1}))
    with pytest.warns(UserWarning, match=r"with 1 recruit\. .* has 2 \(Ada, Cy\), and the goal needs 2"):
        assert tam.tipping_sets(model, graph, 1) == []
    assert why_impossible(model, as_society(graph), 2, 1) is None
    assert why_impossible(model, as_society(graph), 1, 0.75) is None
    assert "(Ada)" in why_impossible(tam.Model(0, tam.Beta(2, 2)), as_society(graph), 0, 1)
    assert why_impossible(tam.Model(0.1, 0.5), as_society(graph), 0, 1) is None


def reached(graph, needs, recruits):
    active = set(recruits)
    while joining := {v for v in graph if v not in active and len(active & set(graph.pred[v])) >= needs[v]}:
        active |= joining
    return len(active)


def without_redundant(graph, needs, enough, recruits):
    for agent in sorted(recruits, key=graph.out_degree):
        if reached(graph, needs, set(recruits) - {agent}) >= enough:
            recruits.remove(agent)
    return recruits


def hubs_first(graph, needs, enough):
    recruits, waiting = [], sorted(graph, key=lambda v: -graph.out_degree(v))
    while reached(graph, needs, recruits) < enough:
        recruits.append(waiting.pop(0))
    return recruits


def discarding(graph, needs):
    graph, needs, recruits = graph.copy(), dict(needs), []
    while graph:
        seen = graph.in_degree
        agent = next((v for v in graph if needs[v] <= 0), None)
        if agent is None and (agent := next((v for v in graph if needs[v] > seen(v)), None)) is not None:
            recruits.append(agent)
        if agent is None:
            agent = max(graph, key=lambda v: needs[v] / (seen(v) * (seen(v) + 1)))
        else:
            needs.update({v: needs[v] - 1 for v in graph.succ[agent]})
        graph.remove_node(agent)
    return recruits


@settings(max_examples=25)
@given(
    st.integers(1, 40),
    st.sampled_from(["undirected", "directed", "complete", "mixed"]),
    st.integers(0, 999),
    st.sampled_from([0, 0.3, 0.75, 1, 1]),
    st.data(),
)
def test_found_recruits_suffice_are_all_needed_and_are_no_more_than_either_method_finds(
    n, kind, seed, goal, data
):
    levels = st.sampled_from([0, 0.25, 0.5, 0.5, 0.75, 1, math.inf])  # exact in binary
    thresholds = data.draw(st.lists(levels, min_size=n, max_size=n))
    crowd = {"complete": tam.CompleteGraph(n), "mixed": tam.WellMixed(n)}.get(kind)
    graph = nx.gnp_random_graph(n, 1 if crowd else 0.15, seed, kind == "directed").to_directed()
    seen = {v: max(crowd.seen if crowd else graph.in_degree(v), 1) for v in graph}
    needs, enough = {v: math.ceil(min(thresholds[v], 2) * seen[v]) for v in graph}, math.ceil(goal * n)

    model = tam.Model(0, tam.PerAgent(thresholds))
    found = tam.find_recruits(model, crowd or graph, goal=goal)
    assert found == tuple(sorted(set(found))) == tam.find_recruits(model, crowd or graph, goal=goal)
    assert reached(graph, needs, found) >= enough
    assert all(reached(graph, needs, set(found) - {agent}) < enough for agent in found)
    for recruits in (hubs_first(graph, needs, enough), discarding(graph, needs)):
        assert len(found) <= len(without_redundant(graph, needs, enough, recruits))


@pytest.mark.parametrize(
    ("graph", "most"),
    [
        (nx.karate_club_graph(), 3),
        (nx.les_miserables_graph(), 11),
        (nx.barabasi_albert_graph(1000, 3, seed=1), 44),
        (nx.random_regular_graph(6, 500, seed=1), 58),
    ],
)
def test_reference_numbers_of_recruits(graph, most):
    found = tam.find_recruits(tam.Model(0, 0.5), graph)
    assert len(found) <= most
    assert reached(graph.to_directed(), {v: k / 2 for v, k in graph.degree}, found) == len(graph)


def test_a_large_crowd_needs_as_many_recruits_as_its_threshold():
    assert len(tam.find_recruits(tam.Model(0, 0.3), 10**6)) == 300_000


@pytest.mark.parametrize(
    ("model", "goal", "name"),
    [
        (tam.Model(0.1, 0.5), 1, "model"),
        (tam.Model(0, tam.Beta(2, 2)), 1, "thresholds"),
        (tam.Model(0, 0.5), 80, "goal"),
    ],
)
def test_find_recruits_refuses_what_tipping_sets_does(model, goal, name):
    with pytest.raises(ValueError, match=f"^{name} must"):
        tam.find_recruits(model, 10, goal=goal)


def test_an_interrupt_ends_a_long_search():
    graph = as_society(nx.fast_gnp_random_graph(20_000, 3e-4, seed=1))
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores the signal
    timer = threading.Timer(0.2, _thread.interrupt_main)
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            tam.find_recruits(tam.Model(0, 0.5), graph)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, handler)


@pytest.mark.parametrize(
    "tool", [tam.find_recruits, lambda *given: tam.tipping_sets(*given, 1), tam.AgentChain]
)
def test_the_advice_to_take_one_draw_comes_with_its_limit(tool):
    with pytest.raises(ValueError, match=r"one draw as PerAgent.*recruits.*often fails? for another"):
        tool(tam.Model(0, tam.Beta(2, 2)), nx.path_graph(4))

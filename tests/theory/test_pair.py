import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tamlib as tam


@pytest.mark.parametrize(("degree", "p"), [(3, 1 / 10), (4, 5 / 37)])
def test_critical_noise_of_the_majority_vote_model(degree, p):
    """By hand: order sets in when neighbours correlate by 1/(k - 1), and p then balances the mixed links."""
    assert tam.bistable_limit(tam.Model(0, 0.5, ties="random"), degree) == pytest.approx(p, abs=3e-4)


@settings(max_examples=20)
@given(st.floats(0.02, 0.98), st.integers(1, 12), st.floats(0, 1))
def test_uniform_thresholds_make_a_noisy_voter_model(p, degree, c0):
    model = tam.Model(p, tam.Beta(1, 1), redraw_thresholds=True)
    assert tam.pair_approximation(model, degree, c0) == pytest.approx(0.5, abs=1e-7)


def test_many_neighbours_give_the_mean_field():
    model = tam.Model(0.1, tam.Beta(5, 8), redraw_thresholds=True)
    low, _, high = tam.fixed_points(model)
    ends = [tam.pair_approximation(model, 2000, c0) for c0 in (0, 1)]
    assert ends == pytest.approx([low.c, high.c], abs=1e-3)


def test_a_graph_counts_by_its_degrees():
    model, graph = tam.Model(0.1, 0.5), nx.random_regular_graph(5, 20, seed=1)
    regular = tam.pair_approximation(model, 5, 1)
    graph.add_nodes_from(range(20, 40))  # these see nobody, and are active when they anticonform
    assert tam.pair_approximation(model, graph, 1) == pytest.approx(np.mean([regular, 0.1]), abs=1e-8)


@pytest.mark.parametrize(
    ("model", "degree", "name"),
    [
        (tam.Model(0.1, tam.Beta(2, 2)), 4, "model"),
        (tam.Model(0.1, 0.5, permanent_roles=True), 4, "model"),
        (tam.Model(0.1, 0.5), 0, "degree"),
        (tam.Model(0.1, 0.5), "4", "degree"),
        (tam.Model(0.1, 0.5), nx.DiGraph([(0, 1)]), "degree"),
    ],
)
def test_refusals(model, degree, name):
    with pytest.raises((ValueError, TypeError), match=f"^{name} must"):
        tam.pair_approximation(model, degree)


def test_the_least_spark_is_followed_and_none_is_invented():
    assert tam.pair_approximation(tam.Model(1e-12, 0.1), 10) == pytest.approx(1)
    assert tam.pair_approximation(tam.Model(0, 0.1), 10) == pytest.approx(0, abs=1e-100)
    assert tam.pair_approximation(tam.Model(0, 1), 10, 1) == 1

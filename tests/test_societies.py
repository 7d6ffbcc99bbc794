import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import tamlib as tam
from tamlib.societies import as_society


@pytest.mark.parametrize("make", [tam.WellMixed, tam.CompleteGraph, as_society])
@pytest.mark.parametrize("n", [0, -3, 2.5, float("nan"), "10", True, None])
def test_bad_sizes_are_named(make, n):
    with pytest.raises((ValueError, TypeError), match=r"\bn\b.*got"):
        make(n)


def test_a_number_is_a_well_mixed_society():
    assert as_society(1e4) == tam.WellMixed(10_000) != tam.CompleteGraph(10_000)


def test_weights_loops_and_repeats_are_ignored():
    graph = nx.MultiDiGraph([("a", "b"), ("a", "b"), ("b", "b"), ("c", "b")])
    graph.add_edge("b", "c", weight=0)
    graph.add_node(("lonely", 1))
    network = as_society(graph)
    assert dict(zip(network.labels, network.seen, strict=True)) == {"a": 0, "b": 2, "c": 1, ("lonely", 1): 0}


def test_a_matrix_means_the_same_as_its_graph_and_is_left_alone():
    graph = nx.gnp_random_graph(12, 0.3, seed=1, directed=True)
    matrix = sparse.csr_array(-2.0 * nx.to_numpy_array(graph) + np.eye(12))
    before = matrix.toarray()
    assert (as_society(matrix).audience != as_society(graph).audience).nnz == 0
    assert as_society(matrix).seen.tolist() == [degree for _, degree in graph.in_degree]
    assert (matrix.toarray() == before).all()


@pytest.mark.parametrize("society", [nx.Graph(), sparse.eye_array(2, 3), np.eye(3)])
def test_other_things_are_no_society(society):
    with pytest.raises((ValueError, TypeError), match=r"^society must"):
        as_society(society)


def test_unknown_labels_are_listed():
    with pytest.raises(ValueError, match=r"active names 2 agent.*'1', 9\. .* 0, 1, 2"):
        as_society(nx.path_graph(4)).positions([0, "1", 9], "active")

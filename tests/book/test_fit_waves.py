"""The fit of chapter 13, which readers paste and give their own data."""

from itertools import pairwise
from pathlib import Path
from types import SimpleNamespace

import nbformat
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tamlib as tam

CHAPTER = Path(__file__).parents[2] / "notebooks/13-from-behaviour.ipynb"


@pytest.fixture(scope="module")
def pasted():
    """The imports and the three cells that the text calls the whole method."""
    cells = [cell.source for cell in nbformat.read(CHAPTER, as_version=4).cells if cell.cell_type == "code"]
    last = next(i for i, source in enumerate(cells) if "def fit_waves(" in source)
    names = {}
    exec("\n".join([cells[1], *cells[last - 2 : last + 1]]), names)
    return SimpleNamespace(**names)


def waves(p, graph, seed=1):
    model = tam.Model(p, tam.Beta(5, 8))
    data = tam.simulate(model, graph, 3.5, record_every=0.25, c0=0.35, seed=seed, record_agents=True)
    return data.history[0].values.astype(float)


def by_hand(history, graph, p, alpha, beta, step):
    """With at most five neighbours, every share is a multiple of 1/60."""
    states = [dict(zip(graph, row, strict=True)) for row in history]

    def share(agent, state):
        seen = set(graph.predecessors(agent) if graph.is_directed() else graph[agent]) - {agent}
        answers = [state[other] for other in seen if not np.isnan(state[other])]
        return np.mean(answers) if answers else np.nan if seen else 0

    def record(agent, thresholds):
        probability = np.ones(60)
        for before, after in pairwise(states):
            shares = share(agent, before), share(agent, after)
            if not np.isnan([*shares, before[agent], after[agent]]).any():
                turn = np.mean(
                    [np.where((s >= thresholds) == after[agent], 1 - p, p) for s in shares], axis=0
                )
                probability *= np.exp(-step) * (before[agent] == after[agent]) + (1 - np.exp(-step)) * turn
        return probability

    weights = np.diff(stats.beta(alpha, beta).cdf(np.arange(61) / 60))
    return sum(np.log(weights @ record(agent, (np.arange(60) + 0.5) / 60)) for agent in graph)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("seed", range(5))
def test_the_likelihood_is_the_sum_over_all_thresholds(pasted, kind, seed):
    rng, labels = np.random.default_rng(seed), ["Zoë", 7, (0, 1), 2, "b", 0]
    graph = nx.empty_graph([*labels, "alone"], kind)
    graph.add_weighted_edges_from((labels[i], labels[j], w) for i, j, w in rng.integers(6, size=(14, 3)))
    history = rng.choice([0, 1, np.nan], size=(6, 7), p=[0.4, 0.4, 0.2])
    guess = rng.uniform([0, 0.3, 0.3, 0.1], [0.5, 8, 8, 2])
    assert pasted.fixed(history, graph)(*guess) == pytest.approx(by_hand(history, graph, *guess))


def test_arrows_point_in_the_direction_of_influence(pasted):
    graph = nx.gnm_random_graph(1000, 10_000, seed=1, directed=True)
    history = waves(0.05, graph)
    history[np.random.default_rng(1).random(history.shape) < 0.1] = np.nan
    fit = pasted.fit_waves(history, graph)
    assert list(fit) == ["p", "alpha", "beta", "step", "log_likelihood"]
    # The bias and three standard deviations, as measured on twenty such fits.
    assert fit["alpha"] / (fit["alpha"] + fit["beta"]) == pytest.approx(5 / 13, abs=0.035)
    assert fit["p"] == pytest.approx(0.05, abs=0.022) and fit["step"] == pytest.approx(0.25, abs=0.046)
    assert pasted.fit_waves(history, graph.reverse())["log_likelihood"] < fit["log_likelihood"] - 100


def test_a_masked_answer_is_missing(pasted):
    history = np.ma.masked_equal([[0, 1, 9], [1, 1, 0]], 9)
    np.testing.assert_array_equal(pasted.checked(history, nx.path_graph(3)), [[0, 1, np.nan], [1, 1, 0]])


def test_a_long_record_does_not_underflow(pasted):
    history = np.random.default_rng(1).integers(2, size=(1200, 2)).astype(float)
    found = pasted.fixed(history, nx.empty_graph(2))(0.5, 2, 2, 50)
    assert found == pytest.approx(2 * 1199 * np.log(0.5))


def test_a_fit_beyond_the_method_warns(pasted):
    graph = nx.random_regular_graph(10, 300, seed=1)
    with pytest.warns(UserWarning, match="p < 0.5"):
        pasted.fit_waves(waves(0.9, graph), graph)


@pytest.mark.parametrize(
    ("history", "message"),
    [
        (np.eye(3, 2), r"shape \(waves, 3\).*\(3, 2\)"),
        ([0, 1, 0], "shape"),
        ([[0, 1, 0]], "two or more waves"),
        ([[0, 1, 0], [0, 1]], "0, 1 and NaN"),
        ([[0, 1, 0], [0, 9, 1]], "0, 1 and NaN.*9"),
        ([[0, 1, 0], [0, 0.5, np.inf]], "0, 1 and NaN.*0.5"),
        (pd.DataFrame([["yes"] * 3] * 2), "0, 1 and NaN.*yes"),
        (pd.DataFrame(np.eye(3), columns=[2, 0, 1]), "the graph's order"),
        (np.full((4, 3), np.nan), "a change"),
        (np.ones((4, 3), bool), "a change"),
    ],
)
def test_a_wrong_table_is_refused(pasted, history, message):
    with pytest.raises(ValueError, match=f"history must.*{message}"):
        pasted.fit_waves(history, nx.path_graph(3))

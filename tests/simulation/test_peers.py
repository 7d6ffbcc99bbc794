"""The same model in other people's simulators. They run in continuous time, so long runs are compared."""

import importlib
import os

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import tamlib as tam

GRAPH, P = nx.krackhardt_kite_graph(), 0.2
#: Samples this many MCS apart are as good as independent: the kite forgets its state within about 5.
GAP = 40


def peer(name):
    return importlib.import_module(name) if os.environ.get("CI") else pytest.importorskip(name)


def agrees(theirs, model):
    ours = tam.simulate(model, GRAPH, 2 * GAP, runs=20_000, seed=1).c[:, -1] * len(GRAPH)
    table = [np.bincount(np.rint(counts).astype(int), minlength=len(GRAPH) + 1) for counts in (ours, theirs)]
    return stats.chi2_contingency(table).pvalue > 1e-5


def test_sponet():
    sponet = peer("sponet")
    parameters = sponet.CNTMParameters(GRAPH, 1 - 2 * P, 2 * P, threshold_01=0.5, threshold_10=0.5 + 1e-9)
    times = GAP * np.arange(10_001.0)
    _, states = sponet.CNTM(parameters).simulate(times[-1], [0] * 10, times, np.random.default_rng(1))
    assert agrees(states[1:].sum(axis=1), tam.Model(P, 0.5))
    assert not agrees(states[1:].sum(axis=1), tam.Model(P, 0.5, ties="random"))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_eon():
    thresholds = [0.1, 0.25, 0.3, 0.5, 0.5, 0.6, 0.7, 0.75, 0.9, 1.0]
    neighbours = {node: list(GRAPH[node]) for node in GRAPH}

    def rate(graph, node, status, _):
        convinced = sum(status[j] for j in neighbours[node]) / len(neighbours[node]) >= thresholds[node]
        return P if status[node] == convinced else 1 - P

    times = GAP * np.arange(1, 801)
    events, active = peer("EoN").Gillespie_complex_contagion(
        GRAPH,
        rate,
        lambda graph, node, status, _: 1 - status[node],
        lambda graph, node, status, _: neighbours[node],
        dict.fromkeys(GRAPH, 0),
        [1],
        tmax=times[-1],
        parameters=(),
        rng=np.random.default_rng(1),
    )
    theirs = active[np.searchsorted(events, times) - 1]
    assert agrees(theirs, tam.Model(P, tam.PerAgent(thresholds)))
    assert not agrees(theirs, tam.Model(P, tam.PerAgent(thresholds[::-1])))

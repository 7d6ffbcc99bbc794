"""Whole distributions from `simulate`, against the exact chains."""

import json
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from scipy import sparse, stats

import tamlib as tam
from tamlib.simulation import _encoding

REFERENCE = json.loads((Path(__file__).parents[1] / "theory" / "reference_values.json").read_text())
TIES = ["active", "inactive", "random"]
ALL_TO_ALL = [tam.WellMixed(10), tam.CompleteGraph(11)]  # in both, 5 of 10 ties with 0.5
# Naming who starts active calls for the agent-level kernel, where the count would otherwise do.
STARTS = {"counts": lambda n: {"c0": 4 / n}, "agents": lambda n: {"active": range(4)}}


def counts(model, society, mcs, runs=10_000, **options):
    data = tam.simulate(model, society, mcs, runs=runs, seed=1, **options)
    return data.c * (society.n if hasattr(society, "n") else len(society))


@pytest.mark.parametrize("path", STARTS)
@pytest.mark.parametrize("society", ALL_TO_ALL, ids=repr)
@pytest.mark.parametrize("ties", TIES)
@pytest.mark.parametrize("anti", [None, 0.3])
def test_one_threshold_early_and_late(fits, path, society, ties, anti):
    model = tam.Model(0.25, 0.5, ties=ties, anti_thresholds=anti)
    sample, chain = counts(model, society, 100, **STARTS[path](society.n)), tam.Chain(model, society)
    assert fits(sample.sel(time=1), chain.distribution(4, 1))
    assert fits(sample.sel(time=100), chain.stationary())


@pytest.mark.parametrize("path", STARTS)
def test_a_wrong_rule_would_be_rejected(fits, path):
    model, society = tam.Model(0.25, 0.5), tam.WellMixed(10)
    sample = counts(model, society, 100, **STARTS[path](10))
    wrong = [
        tam.Chain(replace(model, ties="inactive"), society),
        tam.Chain(replace(model, ties="random"), society),
        tam.Chain(replace(model, p=0.265), society),
        tam.Chain(model, tam.CompleteGraph(10)),
    ]
    assert not any(fits(sample.sel(time=100), chain.stationary()) for chain in wrong)
    assert not fits(sample.sel(time=1), tam.Chain(model, society).distribution(4, 1.2))


@pytest.mark.parametrize("society", ALL_TO_ALL, ids=repr)
@pytest.mark.parametrize(
    "thresholds",
    [tam.Beta(5, 8), stats.norm(0.3, 0.4), tam.Empirical([0, 0.5, 0.5, 1])],
    ids=["beta", "normal", "empirical"],
)
@pytest.mark.parametrize("anti", [None, tam.Beta(2, 1)], ids=repr)
def test_redrawn_thresholds(fits, society, thresholds, anti):
    model = tam.Model(0.2, thresholds, ties="random", redraw_thresholds=True, anti_thresholds=anti)
    sample, chain = counts(model, society, 60, c0=1), tam.Chain(model, society)
    assert fits(sample.sel(time=2), chain.distribution(society.n, 2))
    assert fits(sample.sel(time=60), chain.distribution(society.n, 60))


def test_fixed_thresholds_are_not_redrawn_ones(fits):
    for redraw in (False, True):
        model = tam.Model(0.25, tam.Beta(2, 2), redraw_thresholds=redraw)
        sample = counts(model, tam.WellMixed(100), 50, 5000, c0=0.5).sel(time=50)
        chain = tam.Chain(replace(model, redraw_thresholds=True), 100)
    assert fits(sample, chain.distribution(50, 50)) == redraw


@pytest.mark.parametrize("path", STARTS)
@pytest.mark.parametrize(("p", "r"), [(0.45, 0.55), (0.7, 0.6)])
def test_a_hundred_agents(fits, path, p, r):
    model = tam.Model(p, r)  # ceil(0.55 * 100) is 56 in floating point
    sample = counts(model, tam.WellMixed(100), 20, **STARTS[path](100))
    assert fits(sample.sel(time=20), tam.Chain(model, 100).distribution(4, 20))


@pytest.mark.parametrize("path", STARTS)
@pytest.mark.parametrize("redraw", [False, True])
def test_a_second_draw_for_the_coin_keeps_the_law(fits, monkeypatch, path, redraw):
    model = tam.Model(0.25, tam.Beta(2, 3) if redraw else 0.5, ties="random", redraw_thresholds=redraw)
    one_draw = counts(model, tam.WellMixed(10), 3, **STARTS[path](10))
    monkeypatch.setattr(_encoding, "MOST_RELATIVE_BIAS", 1e-30)
    two_draws = counts(model, tam.WellMixed(10), 3, **STARTS[path](10))
    assert not one_draw.equals(two_draws)
    assert fits(two_draws.sel(time=3), tam.Chain(model, 10).distribution(4, 3))


@pytest.mark.parametrize("case", REFERENCE["graphs"], ids=["one threshold", "a threshold each"])
def test_the_kite_graph(fits, case):
    thresholds = case["thresholds"]
    model = tam.Model(case["p"], tam.PerAgent(thresholds) if isinstance(thresholds, list) else thresholds)
    assert fits(counts(model, nx.krackhardt_kite_graph(), 100).sel(time=100), case["pi"])


@pytest.mark.parametrize(
    "model",
    [
        tam.Model(0.2, 0.5, ties="random"),
        tam.Model(0.25, tam.Beta(2, 3), redraw_thresholds=True, permanent_roles=[0, 5]),
        tam.Model(0.3, tam.PerAgent(np.linspace(0, 1, 8)), anti_thresholds=0.5, ties="inactive"),
    ],
    ids=["ties", "roles", "anti"],
)
def test_a_directed_graph_with_an_isolated_agent(fits, model):
    graph = nx.gnp_random_graph(7, 0.4, seed=3, directed=True)
    graph.add_node(7)
    sample = counts(model, graph, 100).sel(time=100)
    assert fits(sample, tam.AgentChain(model, graph).stationary(start=0))
    assert not fits(sample, tam.AgentChain(model, graph.reverse()).stationary(start=0))


@pytest.mark.filterwarnings("ignore:.*only one side of its diagonal")
def test_a_hub_with_more_neighbours_than_16_bits_count():
    n = 70_000
    ends = np.arange(1, n), np.zeros(n - 1, int)
    everyone_to_the_hub = sparse.coo_array((np.ones(n - 1), ends), shape=(n, n))
    model = tam.Model(0, tam.PerAgent(np.append(1, np.zeros(n - 1))))
    assert tam.simulate(model, everyone_to_the_hub, 30, seed=1).c[0, -1] == 1


def test_each_run_of_a_sweep_follows_its_own_point_and_start(fits):
    def make(p, thresholds):
        return tam.Model(p, thresholds, redraw_thresholds=True)

    over = {"p": [0.1, 0.7], "thresholds": [0.3, 0.6, tam.Beta(3, 1)]}
    data = tam.sweep(make, 10, 2, over=over, c0=[0.2, 0.9], runs=3001, seed=1)
    for i, j, k in np.ndindex(2, 3, 2):
        chain = tam.Chain(make(over["p"][i], over["thresholds"][j]), 10)
        assert fits(10 * data.c[i, j, k, :, -1], chain.distribution([2, 9][k], 2))


@pytest.mark.parametrize("thresholds", [0.5, tam.Beta(0.05, 0.05)], ids=repr)
@pytest.mark.parametrize("redraw", [False, True])
@pytest.mark.parametrize("c0", [0, 1])
def test_consensus_is_for_ever_without_anticonformity(thresholds, redraw, c0):
    model = tam.Model(0, thresholds, redraw_thresholds=redraw)
    assert (tam.simulate(model, 50, 1000, c0=c0, runs=20, seed=1).c == c0).all()


@pytest.mark.parametrize("path", STARTS)
def test_nobody_conforms_at_p_1(path):
    assert (counts(tam.Model(1, 0), tam.WellMixed(10), 1000, 100, **STARTS[path](10))[:, 50:] == 0).all()


@pytest.mark.parametrize("path", STARTS)
def test_runs_are_independent(fits, path):
    model = tam.Model(0.4, 0.5)
    sample, law = counts(model, tam.WellMixed(6), 1, **STARTS[path](6)).values[:, -1], tam.Chain(model, 6)
    law = law.distribution(4, 1)
    assert fits(7 * sample[::2] + sample[1::2], np.outer(law, law).ravel())

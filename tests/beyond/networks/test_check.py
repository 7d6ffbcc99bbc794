import re
import warnings
from contextlib import nullcontext

import networkx as nx
import numpy as np
import pytest

import tamlib as tam
from tamlib.beyond.networks import _check, pair
from tamlib.beyond.networks._random_network import as_random_network

pytestmark = pytest.mark.filterwarnings("error::tamlib.ApproximationWarning")

BIPARTITE = nx.bipartite.configuration_model([3] * 4000, [12] * 1000, seed=1)
SOLVERS = [
    lambda model, graph, c0, **options: tam.master_equation(model, graph, c0, 100, **options),
    tam.pair_approximation,
]


def numbers_given(caught):
    (warning,) = caught
    assert warning.filename == __file__
    return [float(number) for number in re.findall(r"(?:gives|at|and) (\d\.\d+)", str(warning.message))]


@pytest.mark.parametrize("solve", SOLVERS)
def test_a_cascade_that_does_not_happen_is_reported_with_both_numbers(solve):
    with pytest.warns(tam.ApproximationWarning, match="Use simulate") as caught:
        c = solve(tam.Model(0, 0.3), BIPARTITE, 0.01)
    assert numbers_given(caught) == pytest.approx([1, 0.02], abs=0.015)
    assert solve(tam.Model(0, 0.3), BIPARTITE, 0.01, check=False) == c


def test_the_start_and_the_time_that_are_furthest_off_are_named():
    with pytest.warns(tam.ApproximationWarning, match=r"c0 = 0.01 it gives 1.00 after 100 MCS"):
        tam.master_equation(tam.Model(0, 0.3), BIPARTITE, [[1, 0.01], [0, 0.9]], [1, 100, 0])


def test_a_limit_that_is_too_low_is_reported():
    degrees = np.minimum(2 * ((np.arange(20_000) + 0.5) / 20_000) ** (-1 / 1.6), 50).astype(int)
    degrees[0] += degrees.sum() % 2
    graph = nx.configuration_model(degrees.tolist(), seed=1)
    with pytest.warns(tam.ApproximationWarning, match="end apart") as caught:
        tam.bistable_limit(tam.Model(0, 0.5), graph)
    assert numbers_given(caught) == pytest.approx([0.0003, 0.28, 0.98], abs=0.03)


def test_a_limit_that_is_too_high_is_reported():
    """The majority-vote model on a square lattice loses its order at p = 0.075."""
    model, lattice = tam.Model(0, 0.5, ties="random"), nx.grid_2d_graph(20, 20, periodic=True)
    with pytest.warns(tam.ApproximationWarning, match="end together"):
        assert tam.bistable_limit(model, lattice) == tam.bistable_limit(model, lattice, check=False)


@pytest.mark.parametrize("solve", SOLVERS)
@pytest.mark.parametrize(
    "graph",
    [
        nx.barabasi_albert_graph(1000, 5, seed=1),
        nx.watts_strogatz_graph(1000, 10, 0.1, seed=1),
        nx.karate_club_graph(),
    ],
)
def test_a_right_answer_passes_whatever_the_graph(solve, graph):
    model = tam.Model(0.05, 0.1)
    simulated = tam.simulate(model, graph, 100, c0=1, runs=20, seed=1).c[:, -1].mean().item()
    # Four standard errors for 20 runs of 34 agents.
    assert solve(model, graph, 1) == pytest.approx(simulated, abs=0.034)


def test_times_between_whole_steps_raise_no_false_alarm():
    graph, times = nx.random_regular_graph(4, 1000, seed=1), np.linspace(0, 2, 21)
    assert tam.master_equation(tam.Model(0, 0), graph, 0, times) == pytest.approx(
        1 - np.exp(-times), abs=1e-5
    )


def test_nothing_asked_is_nothing_to_check():
    assert tam.master_equation(tam.Model(0, 0.3), BIPARTITE, [], [1]).shape == (0, 1)


@pytest.mark.parametrize(("time", "most"), [(300, 5e7), (1e9, 2e8)])
def test_the_cost_is_bounded_however_much_is_asked(monkeypatch, time, most):
    updates = []

    def counting(model, graph, mcs, **options):
        updates.append(graph.n * mcs * options["runs"])
        return tam.simulate(model, graph, mcs, **options)

    monkeypatch.setattr(_check, "simulate", counting)
    tam.master_equation(tam.Model(0.3, 0.5), BIPARTITE, np.linspace(0, 1, 30), [1, time])
    assert 0 < sum(updates) <= most


def test_a_close_look_is_not_taken_twice(monkeypatch):
    calls = []
    monkeypatch.setattr(_check, "simulate", lambda *a, **k: calls.append(k) or tam.simulate(*a, **k))
    with pytest.warns(tam.ApproximationWarning):
        tam.master_equation(tam.Model(0.01, tam.Beta(5, 8)), 7, 0, 400)
    assert len(calls) == 1


def test_a_society_that_tips_after_the_quick_look_is_reported():
    model, lattice = tam.Model(0.001, 0.5), nx.grid_2d_graph(150, 150, periodic=True)
    assert tam.master_equation(model, lattice, 0, 100) < 0.01
    with pytest.warns(tam.ApproximationWarning, match="gives 0.00 after 2,000 MCS.*1.00 after 2,000 MCS"):
        tam.master_equation(model, lattice, [0, 1], 2000)


def test_runs_that_meet_after_the_quick_look_are_reported():
    lattice = as_random_network(nx.grid_2d_graph(150, 150, periodic=True))
    with pytest.warns(tam.ApproximationWarning, match="p = 0.0010 .* end together"):
        _check.check_limit(0.021, tam.Model(0, 0.5), lattice, progress=False)


def test_a_plain_degree_is_checked_where_roles_are_permanent():
    model = tam.Model(0.15, 0.4, permanent_roles=True)
    with pytest.warns(tam.ApproximationWarning, match="random graph of degree 10") as caught:
        c = tam.master_equation(model, 10, 0, 100)
    assert numbers_given(caught) == pytest.approx([0.14, 0.85], abs=0.015)
    assert tam.master_equation(model, 10, 0, 100, check=False) == c
    with pytest.warns(tam.ApproximationWarning, match="degree 10. It gives 0.17.* end together"):
        tam.bistable_limit(model, 10)
    with pytest.warns(tam.ApproximationWarning, match="degree 101 is too high to be checked"):
        tam.master_equation(model, 101, 0, 1)


def test_a_plain_degree_is_checked_where_fixed_thresholds_meet_few_neighbours():
    with pytest.warns(tam.ApproximationWarning, match="random graph of degree 7") as caught:
        tam.master_equation(tam.Model(0.01, tam.Beta(5, 8)), 7, 0, 300)
    theory, simulated = numbers_given(caught)
    assert theory > 0.9 > 0.3 > simulated


@pytest.mark.parametrize(("shape", "degree", "most"), [(2, 10, 0.06), (1.2, 30, 0.25)])
def test_a_slow_leak_from_a_state_that_lasts_is_reported(shape, degree, most):
    """Graphs of 40,000 agents stay at 0.03 and 0.1."""
    with pytest.warns(tam.ApproximationWarning, match=f"random graph of degree {degree}") as caught:
        tam.master_equation(tam.Model(0.01, tam.Beta(shape, shape)), degree, 0, 1000)
    theory, simulated = numbers_given(caught)
    assert theory > 0.4 > most > simulated


def test_a_limit_that_a_slow_leak_makes_too_low_is_reported():
    with pytest.warns(tam.ApproximationWarning, match="degree 10. It gives 0.00.* end apart"):
        tam.bistable_limit(tam.Model(0, tam.Beta(2, 2)), 10)


@pytest.mark.parametrize(("degree", "p", "c"), [(10, 0.05, 0.95), (20, 0.092, 0.13)])
def test_a_stand_in_that_tips_a_little_late_or_early_raises_no_false_alarm(degree, p, c):
    assert tam.master_equation(tam.Model(p, tam.Beta(5, 8)), degree, 0, 2000) == pytest.approx(c, abs=0.01)


@pytest.mark.parametrize("ties", ["active", "inactive", "random"])
def test_the_stand_in_keeps_the_rule_for_ties_and_the_second_thresholds(ties):
    model = tam.Model(0.3, tam.Empirical([0, 0.5, 1, np.inf]), anti_thresholds=0.25, ties=ties)
    assert tam.master_equation(model, 8, 0, 9) == tam.master_equation(model, 8, 0, 9, check=False)


@pytest.mark.parametrize(
    ("model", "c0"),
    [
        (tam.Model(0.05, 0.4, permanent_roles=True), [0, 1]),
        (tam.Model(0.25, 0.4, permanent_roles=[0]), 0),
        (tam.Model(0.1, tam.PerAgent([0.1, 0.3])), 0),
        (tam.Model(0, tam.Empirical([0.1, 0.2])), 1e-6),  # less than one agent of the graph
        (tam.Model(1e-6, 0.1, permanent_roles=True), 0),
    ],
)
def test_a_right_answer_for_a_plain_degree_passes(model, c0):
    with warnings.catch_warnings(action="error"):
        assert np.max(tam.master_equation(model, 7, c0, 50)) > 0.7


def test_the_bar_of_a_limit_moves_within_each_halving(monkeypatch):
    shares = []
    monkeypatch.setattr(pair, "progress_bar", lambda *_: nullcontext(shares.append))
    tam.bistable_limit(tam.Model(0, tam.Beta(5, 8)), 10, check=False)
    assert np.abs(np.diff([0, *shares, 1])).max() < 0.5 / 13

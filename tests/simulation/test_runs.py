"""What `simulate` returns, what its numbers depend on, and what it refuses."""

from unittest.mock import patch

import networkx as nx
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import tamlib as tam
from tamlib._support import memory
from tamlib.simulation import _plan, _request, _runner

ONE, BETA = tam.Model(0.2, 0.5), tam.Model(0.2, tam.Beta(5, 8))
RICH = tam.Model(0.2, tam.Beta(5, 8), anti_thresholds=tam.Beta(2, 2), permanent_roles=True)
REDRAWN = tam.Model(0.2, tam.Beta(5, 8), redraw_thresholds=True)
KARATE = nx.karate_club_graph()


@pytest.mark.parametrize(
    ("mcs", "every", "times"),
    [
        (0, None, [0]),
        (0, 5, [0]),
        (7, 3, [0, 3, 6, 7]),
        (7, 10**30, [0, 7]),
        (1000, None, range(1001)),
        (1e4, None, range(0, 10_001, 10)),
    ],
)
def test_recorded_times(mcs, every, times):
    data = tam.simulate(BETA, 7, mcs, c0=0.3, runs=2, record_every=every)
    assert data.c.dims == ("run", "time")
    assert data.time.values.tolist() == list(times)
    assert (data.c.sel(time=0) == 2 / 7).all()


@pytest.mark.filterwarnings("ignore:.* makes nobody")  # among one agent
@given(
    model=st.sampled_from([ONE, BETA, RICH, REDRAWN, tam.Model(0.3, 0.5, ties="random")]),
    society=st.sampled_from([1, 37, 1500, tam.CompleteGraph(1), tam.CompleteGraph(21), KARATE]),
    runs=st.integers(1, 20),
    mcs=st.integers(0, 12),
    options=st.fixed_dictionaries(
        {"record_every": st.integers(1, 13), "workers": st.integers(1, 9), "keep_agents": st.booleans()}
    ),
    slice_size=st.sampled_from([1, 1000, 2**22]),
)
def test_a_run_depends_only_on_the_seed_and_its_index(model, society, runs, mcs, options, slice_size):
    whole = tam.simulate(model, society, 12, c0=0.4, runs=20, seed=5, workers=1)
    with patch.object(_runner, "_SLICE", slice_size):
        part = tam.simulate(model, society, mcs, c0=0.4, runs=runs, seed=5, **options)
    xr.testing.assert_equal(part.c, whole.c.sel(run=part.run, time=part.time))


@pytest.mark.parametrize("model", [ONE, RICH], ids=["counts", "agents"])
def test_many_small_runs_at_any_number_of_workers(model):
    first, second = (
        tam.simulate(model, 30, 5, runs=3000, seed=1, keep_agents=True, workers=workers) for workers in (1, 7)
    )
    xr.testing.assert_identical(first, second)


def test_a_drawn_seed_is_recorded():
    first, second = (tam.simulate(BETA, 100, 20) for _ in range(2))
    assert not first.equals(second)
    for seed in (first.attrs["seed"], int(first.attrs["seed"])):
        xr.testing.assert_identical(tam.simulate(BETA, 100, 20, seed=seed), first)


@pytest.mark.parametrize(
    ("model", "names"),
    [
        (ONE, {"threshold"}),
        (tam.Model(0.1, 0.5, anti_thresholds=0.2), {"threshold", "anti_threshold"}),
        (RICH, {"threshold", "anti_threshold", "anticonformist"}),
        (REDRAWN, set()),
    ],
)
def test_what_is_kept_of_the_agents(model, names):
    data = tam.simulate(model, 20, 3, runs=2, keep_agents=True)
    assert set(data.data_vars) == {"c", "active"} | names
    assert all(data[name].dims == ("run", "agent") for name in names | {"active"})


def test_thresholds_and_roles_are_drawn_anew_for_each_run():
    data = tam.simulate(RICH, 70_000, 0, runs=2, seed=1, keep_agents=True)
    assert np.unique([data.threshold, data.anti_threshold]).size == 4 * 70_000
    assert (data.anticonformist.sum("agent") == 14_000).all()
    assert (data.anticonformist[0] != data.anticonformist[1]).any()


def test_the_kept_thresholds_are_those_that_acted():
    data = tam.simulate(tam.Model(0, tam.Beta(0.5, 0.5)), 200, 300, c0=0.3, runs=5, seed=1, keep_agents=True)
    assert (data.active == (data.c.isel(time=-1) >= data.threshold)).all()


@pytest.mark.parametrize(
    "labels", [["Zoë", "b", "c"], [30, 10, 20], [(0, 1), (1, 0), (1, 1)], [1, "1", frozenset([2])]], ids=repr
)
def test_agents_keep_their_labels(tmp_path, labels):
    graph = nx.path_graph(labels)
    model = tam.Model(0, tam.PerAgent(dict(zip(labels[::-1], [1, 1, 0.5], strict=True))))
    data = tam.simulate(model, graph, 0, active=labels[1:2], keep_agents=True)
    assert data.agent.values.tolist() == labels
    assert [data.active.sel(agent=label).item() for label in labels] == [False, True, False]
    assert data.threshold.values.tolist() == [[0.5, 1, 1]]

    if data.agent.dtype == object:
        data = data.assign_coords(agent=[str(label) for label in data.agent.values])
    data.to_netcdf(tmp_path / "run.nc")
    loaded = xr.load_dataset(tmp_path / "run.nc")
    xr.testing.assert_identical(loaded, data)
    assert tam.simulate(model, graph, 0, resume=loaded).active.values.tolist() == [[False, True, False]]


def test_a_sparse_matrix_is_its_graph():
    matrix = nx.to_scipy_sparse_array(KARATE)
    xr.testing.assert_identical(tam.simulate(BETA, matrix, 9, seed=1), tam.simulate(BETA, KARATE, 9, seed=1))


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("model", [0.1, None]),
        ("society", [0, 2.5, "10", None]),
        ("mcs", [-1, 0.001, np.nan, np.inf, "5", 1e18]),
        ("c0", [-0.1, 1.1, np.nan, "0", [0, 1]]),
        ("runs", [0, 1.5, True]),
        ("seed", [-1, 0.5, "one", np.random.default_rng(1)]),
        ("record_every", [0, -0.5, 0.001, True, np.inf]),
        ("workers", [0, -1, "2"]),
        ("active", [[10], "0", 3, [True, False]]),
        ("keep_agents", ["yes"]),
        ("progress", ["no"]),
        ("resume", [5, xr.Dataset()]),
    ],
)
def test_bad_arguments_are_named(name, values):
    for value in values:
        with pytest.raises((TypeError, ValueError), match=f"^{name}"):
            tam.simulate(**{"model": ONE, "society": 10, "mcs": 1, name: value})


def test_two_starts_conflict():
    with pytest.raises(ValueError, match="c0 and active"):
        tam.simulate(ONE, 10, 1, c0=0.0, active=[1])


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ({"society": 1e12, "mcs": 1}, "9 TB.*Lower n"),
        ({"society": 1e9, "mcs": 1}, "9 GB.*1 GB is free.*Lower n"),
        ({"society": 10, "mcs": 1e8, "runs": 1000, "record_every": 1}, "807 GB.*Raise record_every"),
        ({"society": 1e6, "mcs": 1, "runs": 1e6, "keep_agents": True}, "9 TB.*keep_agents"),
    ],
)
def test_what_cannot_fit_is_refused(monkeypatch, arguments, advice):
    monkeypatch.setattr(memory, "free_memory", lambda: 10**9)
    with pytest.raises(MemoryError, match=advice):
        tam.simulate(BETA, **arguments)


def test_scarce_memory_means_fewer_workers(monkeypatch):
    monkeypatch.setattr(memory, "free_memory", lambda: 10**9)
    request = _request.Request.checked(10**7, 1, None, runs=100, seed=1, workers=64, progress=None)
    assert _plan.affordable_workers(request, runs=100, n=10**7, working=9) == 11


@pytest.mark.parametrize(
    ("call", "text"),
    [
        (lambda: tam.simulate(tam.Model(0, 0.5), 34, 1, c0=0.01), "c0 = 0.01 makes nobody active.*1/34"),
        (lambda: tam.simulate(tam.Model(0, 0.5), 34, 1, c0=0.99), "c0 = 0.99 makes everybody active"),
        (lambda: tam.sweep(lambda: tam.Model(0, 0.5), 34, 1, over={}, c0=[0, 0.01]), "nobody active"),
        (lambda: tam.hysteresis_loop(lambda p: tam.Model(p, 0.5), 34, 1, p=[0], c0=0.01), "nobody active"),
        (lambda: tam.simulate(tam.Model(0.01, 0.5, permanent_roles=True), 34, 1), "nobody an anticonformist"),
    ],
)
def test_a_share_of_less_than_half_an_agent_is_pointed_out(call, text):
    with pytest.warns(UserWarning, match=text):
        call()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("c0", "count"), [(0, 0), (0.02, 1), (0.98, 33), (1, 34)])
def test_other_starts_are_taken_in_silence(c0, count):
    assert tam.simulate(tam.Model(0, 0.5), 34, 0, c0=c0).c.item() == count / 34

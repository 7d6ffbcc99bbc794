"""The shape of a sweep, and its numbers on every kind of executor."""

import multiprocessing
import os
import pickle
import time
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import tamlib as tam

GRAPH = nx.random_regular_graph(10, 2000, seed=1)


def mixed_sweep(society=30, **options):
    """Points for each kernel, and one with a distribution that plain pickle cannot send."""

    class Ramp(stats.rv_continuous):
        def _cdf(self, x):
            return x**2

        def _ppf(self, q):
            return np.sqrt(q)

    over = {"p": [0, 1e-15, 0.2], "thresholds": [0.4, 0.5, tam.Beta(5, 8), Ramp(a=0, b=1, name="ramp")()]}
    options = {"over": over, "c0": [0.3, 0.5], "runs": 5, "seed": 1} | options
    return tam.sweep(lambda p, thresholds: tam.Model(p, thresholds), society, 6, **options)


def test_dimensions_and_netcdf(tmp_path):
    over = {"p": np.linspace(0, 1, 400), "ties": ("active", "random"), "anti": [None, tam.Beta(2, 2)]}

    def make(anti, ties, p):
        return tam.Model(p, 0.5, ties=ties, anti_thresholds=anti)

    data = tam.sweep(make, 10, 1, over=over, c0=0.5, runs=1)
    assert dict(data.c.sizes) == {"p": 400, "ties": 2, "anti": 2, "c0": 1, "run": 1, "time": 2}
    assert data.c.dims == ("p", "ties", "anti", "c0", "run", "time")
    assert data.anti.values.tolist() == ["None", "Beta(alpha=2.0, beta=2.0)"]
    assert data.attrs["model"].splitlines()[-1] == repr(make(tam.Beta(2, 2), "random", 1))
    data.to_netcdf(tmp_path / "sweep.nc")
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "sweep.nc"), data)


def test_a_sweep_over_starts_alone():
    data = tam.sweep(lambda: tam.Model(0.1, 0.5), 10, 0, over={}, c0=np.arange(11) / 10)
    assert (data.c == data.c0).all()


def test_equal_points_get_different_numbers():
    data = tam.sweep(lambda copy: tam.Model(0.3, 0.5), 100, 30, over={"copy": [0, 1]}, c0=[0, 0], seed=1)
    assert len(np.unique(data.c.values.reshape(40, -1), axis=0)) == 40


def test_a_larger_sweep_contains_a_smaller_one():
    def run(p, c0, runs, **options):
        return tam.sweep(
            lambda p: tam.Model(p, 0.5), 50, 9, over={"p": p}, c0=c0, runs=runs, seed=1, **options
        )

    small, large = run([0.1, 0.2], [0], 1, record_every=4), run([0.1, 0.2, 0.3], [0, 1], 70)
    xr.testing.assert_equal(small, large.sel(small.coords))


@pytest.mark.parametrize("workers", [2, 7, 500])
def test_any_number_of_workers(workers):
    xr.testing.assert_identical(mixed_sweep(workers=workers), mixed_sweep(workers=1))


class Metered(Executor):
    """Passes tasks on, and notes how many bytes each takes."""

    def __init__(self, executor):
        self.executor, self.sizes = executor, []

    def submit(self, *task):
        self.sizes.append(len(pickle.dumps(task)))
        return self.executor.submit(*task)


def check_two_remote_workers(executor):
    xr.testing.assert_identical(mixed_sweep(executor=executor), mixed_sweep())
    metered = Metered(executor)
    xr.testing.assert_identical(mixed_sweep(GRAPH, executor=metered, workers=120), mixed_sweep(GRAPH))
    assert len(metered.sizes) >= 120
    assert 1 <= sum(size > 2 * GRAPH.number_of_edges() for size in metered.sizes) <= 12


def test_a_process_pool():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        check_two_remote_workers(pool)


def test_a_dask_cluster():
    distributed = pytest.importorskip("distributed")
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        check_two_remote_workers(client.get_executor())


def test_the_callers_executor_stays_open():
    with ThreadPoolExecutor(3) as pool:
        xr.testing.assert_identical(mixed_sweep(executor=pool), mixed_sweep())
        assert pool.submit(abs, -1).result() == 1


def test_an_error_in_a_worker_reaches_the_caller(monkeypatch):
    monkeypatch.setattr(tam.Beta, "draw", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        mixed_sweep()


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("make_model", [tam.Model(0.1, 0.5), lambda p: p, lambda q: None]),
        ("over", [[0.1], {1: [0.1]}, {"p": 0.1}, {"p": np.array(0.1)}, {"p": []}, {"p": "ab"}, {"p": {0.1}}]),
        ("over", [{"c0": [0]}, {"time": [0]}]),
        ("c0", [[], [2], [[0, 1]], "0"]),
        ("executor", [2]),
        ("checkpoint", [True]),
    ],
)
def test_bad_arguments_are_named(name, values):
    good = {"make_model": lambda p: tam.Model(p, 0.5), "society": 10, "mcs": 1, "over": {"p": [0.1]}}
    for value in values:
        with pytest.raises((TypeError, ValueError), match=name):
            tam.sweep(**good | {name: value})


def test_a_sweep_that_cannot_fit_makes_no_model():
    with pytest.raises(MemoryError, match="record_every"):
        tam.sweep(lambda a, b, d: 1 / 0, 10, 1000, over=dict.fromkeys("abd", range(10_000)))


@pytest.mark.parametrize("holder", [np.asarray, list, pd.Series, pd.Index, pd.Categorical, xr.DataArray])
def test_narrow_floats_keep_their_ties(holder):
    r = np.float32([0.55])
    data = tam.sweep(lambda r: tam.Model(0, r), 100, 20, over={"r": holder(r)}, c0=0.55, seed=1)
    assert data.c.sel(r=r[0]).equals(data.c.sel(r=0.55))
    assert (data.c.isel(time=-1) == 1).all()


def test_views_of_a_dict_are_lists():
    names = {"active": 0.1, "random": 0.2}
    over = {"ties": names.keys(), "p": names.values()}
    data = tam.sweep(partial(tam.Model, thresholds=0.5), 10, 1, over=over, c0=names.values())
    assert (data.ties.values.tolist(), data.p.values.tolist()) == (list(names), [0.1, 0.2])


def test_no_coordinate_holds_an_address():
    histograms = [stats.rv_histogram((counts, [0, 0.5, 1]), density=False) for counts in ([1, 2], [2, 1])]
    values = [*histograms, (histograms[0], 1), lambda: 1, lambda: 2, object(), nx.path_graph(2)]
    texts = tam.sweep(lambda x: tam.Model(0.1, 0.5), 10, 0, over={"x": values}).x.values.tolist()
    assert len(set(texts)) == len(values)
    assert not any("0x" in text for text in texts)


def test_chosen_seeds():
    def make(r):
        return tam.Model(0, tam.PerAgent({"a": 0, "b": r, "c": r, "d": np.inf}))

    data = tam.sweep(make, nx.path_graph("abcd"), 60, over={"r": [0.5, 0.6]}, active=["a"], seed=1)
    assert data.c0.values.tolist() == [0.25]
    assert (data.c.isel(time=-1) == xr.DataArray([0.75, 0.25], dims="r")).all()
    with pytest.raises(ValueError, match="c0 and active"):
        tam.sweep(make, 4, 1, over={"r": [0.5]}, c0=0, active=[1])


@pytest.mark.timeout(120)
def test_no_worker_waits_for_the_first_batch_of_another(tmp_path):
    class Gated(tam.Beta):
        def draw(self, rng, n):
            (tmp_path / str(os.getpid())).touch()
            deadline = time.monotonic() + 60
            while len(list(tmp_path.iterdir())) < 2:
                assert time.monotonic() < deadline, "the other worker never began"
                time.sleep(0.01)
            return super().draw(rng, n)

    # One process is still busy when the other is offered every batch.
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for task in [pool.submit(time.sleep, 0.5) for _ in range(2)]:
            task.result()
        pool.submit(time.sleep, 3)
        tam.sweep(lambda: tam.Model(0.1, Gated(2, 2)), 10, 1, over={}, workers=8, executor=pool)
    assert len(list(tmp_path.iterdir())) == 2

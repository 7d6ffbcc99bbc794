"""Time finer than one MCS."""

from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from multiprocessing import get_context

import networkx as nx
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import tamlib as tam
from tamlib.simulation import _runner

N = 34
ALIKE, FIXED = tam.Model(0.3, 0.5), tam.Model(0.3, tam.Beta(2, 3))
REDRAWN = tam.Model(0.3, tam.Beta(2, 3), redraw_thresholds=True)
KARATE = nx.karate_club_graph()
#: One case for each path through the kernels.
CASES = [
    (ALIKE, N),
    (ALIKE, tam.CompleteGraph(N)),
    (FIXED, N),
    (REDRAWN, N),
    (FIXED, KARATE),
    (REDRAWN, KARATE),
]


@pytest.mark.parametrize(
    ("mcs", "every", "times"),
    [
        (0.7, 0.1, [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]),
        (np.float32(0.4), np.float32(0.1), [0, 0.1, 0.2, 0.3, 0.4]),
        (1, 0.3, [0, 0.3, 0.6, 0.9, 1]),
        (2, 1 / 3, [k / 3 for k in range(7)]),
        (Fraction(5, 7), Fraction(1, 7), [k / 7 for k in range(6)]),
        (3 * 0.2, 0.2, [0, 0.2, 0.4, 3 * 0.2]),
        (2.5, None, [0, 1, 2, 2.5]),
        (0.5, None, [0, 0.5]),
        (0.5, 7, [0, 0.5]),
        (1.001, 1, [0, 1, 1.001]),
    ],
)
def test_times_are_as_they_were_asked_for(mcs, every, times):
    assert tam.simulate(ALIKE, N, mcs, record_every=every).time.values.tolist() == times


@given(st.floats(1 / N, 3), st.integers(1, 40))
def test_a_multiple_of_any_step_gives_that_many_records(step, waves):
    time = tam.simulate(ALIKE, N, waves * step, record_every=step).time.values
    assert (time.size, time[1], time[-1]) == (waves + 1, step, waves * step)


@pytest.mark.parametrize("n", [1, 3, 49, 107, 12_347])  # 1 / 49 * 49 is less than 1
def test_every_update_can_be_recorded(n):
    data = tam.simulate(tam.Model(0.5, 0.5), n, 1, record_every=1 / n, seed=1)
    assert data.time.values.tolist() == [k / n for k in range(n + 1)]
    assert np.abs(np.diff(np.rint(data.c * n))).max() <= 1


def test_whole_numbers_give_integer_times_however_they_are_written():
    floats = tam.simulate(FIXED, N, 4.0, record_every=np.float64(2), seed=1, keep_agents=True)
    assert floats.time.dtype == np.int64
    xr.testing.assert_identical(floats, tam.simulate(FIXED, N, 4, record_every=2, seed=1, keep_agents=True))


@given(
    st.sampled_from(CASES),
    st.floats(1 / N, 6) | st.sampled_from([2.001, 2.25]),
    st.floats(1 / N, 3) | st.sampled_from([0.25, 1]),
    st.booleans(),
    st.integers(1, 3),
)
def test_a_record_is_the_state_at_the_nearest_update(case, mcs, every, record_agents, workers):
    options = {"c0": 0.5, "runs": 5, "seed": 3}
    fine = tam.simulate(*case, mcs, record_every=1 / N, record_agents=True, **options)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_runner, "_SLICE", 1)  # the kernels pause as often as they can
        data = tam.simulate(
            *case, mcs, record_every=every, record_agents=record_agents, workers=workers, **options
        )
    nearest = [round(time * N) for time in data.time.values.tolist()]
    assert np.array_equal(data.c, fine.c.isel(time=nearest))
    if record_agents:
        assert np.array_equal(data.history, fine.history.isel(time=nearest))
        assert np.array_equal(data.history.mean("agent"), data.c)
    whole = tam.simulate(*case, int(mcs), **options)
    assert np.array_equal(whole.c, fine.c.isel(time=whole.time.values * N))


@pytest.mark.parametrize("model", [tam.Model(0, 0), tam.Model(0, tam.PerAgent([0] * 9 + [1e-9]))])
def test_a_fraction_is_so_many_updates(model):
    """Everybody who has had a turn is active, and 3 updates miss an agent with chance 0.9³."""
    c = tam.simulate(model, 10, 0.34, active=[0], runs=4000, seed=1).c.sel(time=0.34)
    mean, error = tam.mean_and_error(c)
    assert abs(mean - (1 - 0.9 * 0.9**3)) < 4 * error


def test_resume_from_a_file(tmp_path):
    first = tam.simulate(FIXED, KARATE, 0.7, record_every=0.1, runs=3, seed=1, keep_agents=True)
    first.to_netcdf(tmp_path / "first.nc")
    stored = xr.load_dataset(tmp_path / "first.nc")
    xr.testing.assert_equal(stored.c.sel(time=0.3), first.c.isel(time=3))
    fine = tam.simulate(FIXED, KARATE, 0.6, record_every=0.1, seed=1, resume=stored.sel(time=0.7))
    coarse = tam.simulate(FIXED, KARATE, 0.6, record_every=0.3, seed=1, resume=first)
    xr.testing.assert_equal(fine.sel(time=[0, 0.3, 0.6]), coarse)
    assert np.array_equal(fine.c.sel(time=0), first.c.sel(time=0.7))
    with pytest.raises(ValueError, match="end of its runs"):
        tam.simulate(FIXED, KARATE, 1, resume=stored.sel(time=0.6))


def test_a_sweep_in_other_processes_and_from_a_checkpoint(tmp_path, monkeypatch):
    def sweep(mcs=2.5, record_every=0.25, **options):
        options |= {"over": {"p": [0.1, 0.4]}, "seed": 1, "record_every": record_every}
        return tam.sweep(lambda p: tam.Model(p, 0.5), N, mcs, **options)

    plain, path = sweep(), tmp_path / "checkpoint"
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        xr.testing.assert_identical(sweep(executor=pool, checkpoint=path), plain)
    monkeypatch.delattr(_runner.Runner, "run")
    xr.testing.assert_identical(sweep(Fraction(5, 2), np.float32(0.25), checkpoint=path), plain)
    with pytest.raises(ValueError, match=r"record_every \(0.25 there, 0.26 here"):
        sweep(record_every=0.26, checkpoint=path)


def test_a_hysteresis_loop_with_short_steps():
    loop = tam.hysteresis_loop(lambda p: tam.Model(p, 0), 1000, 0.25, p=[0], runs=20, seed=1)
    mean, error = tam.mean_and_error(loop.c.sel(p=0))
    assert (abs(mean - (1 - 0.999 ** np.array([250, 500]))) < 4 * error).all()


@pytest.mark.parametrize("name", ["mcs", "record_every"])
def test_less_than_one_update_is_refused(name):
    with pytest.raises(
        ValueError, match=f"{name} must be .* at least 1/34, the time of one update, got 0.02"
    ):
        tam.simulate(ALIKE, N, **{"mcs": 1, name: 0.02})

import numpy as np
import pytest
import xarray as xr

import tamlib as tam


def test_count_law_survives_rounding():
    law = tam.count_law([[0.29, 0.57], [0.57, 1.0]], 100)  # 0.29 * 100 and 0.57 * 100 fall just short
    assert {int(k): law[k] for k in np.flatnonzero(law)} == {29: 0.25, 57: 0.5, 100: 0.25}


@pytest.mark.parametrize("c", [[0.25], [], [1.5]])
def test_count_law_refuses_shares_of_another_society(c):
    with pytest.raises(ValueError, match=r"^c must be"):
        tam.count_law(c, 10)


def test_total_variation():
    assert tam.total_variation([0.5, 0.5, 0], [0.2, 0.5, 0.3]) == pytest.approx(0.3)
    with pytest.raises(ValueError, match="one shape"):
        tam.total_variation([1], [0.5, 0.5])


def test_sampling_noise_of_a_coin():
    sigma = 0.5 / np.sqrt(10_000)
    typical, rare = tam.sampling_noise([0.5, 0.5], 10_000)
    assert typical == pytest.approx(sigma * np.sqrt(2 / np.pi), abs=4 * 0.6 * sigma / np.sqrt(5000))
    assert rare == pytest.approx(3.29 * sigma, abs=4 * 0.13 * sigma)  # the quantile's own standard error


def test_mean_and_error():
    mean, error = tam.mean_and_error(xr.DataArray([[1.0, 3.0], [2.0, 2.0]], dims=["p", "run"]))
    assert (mean.values.tolist(), error.values.tolist()) == ([2, 2], [pytest.approx(1), 0])


def test_masked_runs_do_not_count():
    c = xr.DataArray([[0.1, 0.3, *[0.9] * 16], [0.1, 0.3] * 9], dims=["p", "run"])
    mean, error = tam.mean_and_error(c.where(c < 0.5))
    assert mean.values == pytest.approx([0.2, 0.2])
    assert error.values == pytest.approx([0.1, 0.1 / np.sqrt(17)])


@pytest.mark.parametrize("values", [np.ones(3), xr.DataArray([0.1, 0.2], dims="time")])
def test_mean_and_error_needs_runs(values):
    with pytest.raises(ValueError, match=r'^values must be .*"run"'):
        tam.mean_and_error(values)

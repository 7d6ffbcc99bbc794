import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tamlib as tam


@given(
    st.floats(0.02, 0.98), st.floats(0.1, 0.9) | st.builds(tam.Beta, st.floats(0.3, 30), st.floats(0.3, 30))
)
def test_the_quasi_potential_is_the_limit_of_the_stationary_law(p, thresholds):
    model, n = tam.Model(p, thresholds), 20_000
    law = tam.Chain(model, n).stationary(log=True)[:: n // 10]
    # What remains is the prefactor, of order log(n) / n.
    assert tam.quasi_potential(model, np.linspace(0, 1, 11)) == pytest.approx(
        (law[0] - law) / n, abs=2 * math.log(n) / n
    )


@given(st.floats(0.01, 0.29), st.floats(0.3, 0.7))
def test_the_barrier_of_one_threshold_is_a_relative_entropy(p, r):
    def divergence(a, b):
        return a * math.log(a / b) + (1 - a) * math.log((1 - a) / (1 - b))

    assert tam.barrier(tam.Model(p, r), p, 1 - p) == pytest.approx(divergence(r, p), abs=1e-11)
    assert tam.barrier(tam.Model(p, r), 1, 0.5 * (p + r)) == pytest.approx(divergence(r, 1 - p), abs=1e-11)


@pytest.mark.parametrize(("start", "target"), [(0.1, 0.9), (0.9, 0.1)])
def test_passage_times_grow_at_the_rate_of_the_barrier(start, target):
    model = tam.Model(0.1, tam.Beta(5, 8))
    small, large = (
        tam.Chain(model, n).passage_time(round(start * n), round(target * n), log=True)
        for n in (20_000, 40_000)
    )
    assert (large - small) / 20_000 == pytest.approx(tam.barrier(model, start, target), abs=1e-6)


@pytest.mark.parametrize(("r", "expected"), [(0.4, [0.8]), (0.5, [0.2, 0.8]), (0.6, [0.2])])
def test_the_threshold_alone_picks_the_winner(r, expected):
    assert tam.dominant_states(tam.Model(0.2, r)) == pytest.approx(expected)
    assert tam.takeover_points(r) == []


def test_at_a_takeover_the_chain_moves_its_weight():
    thresholds, anti = tam.Beta(4, 4), tam.Beta(20, 20)
    (p,) = tam.takeover_points(thresholds, anti_thresholds=anti)
    before, after = (
        tam.Chain(tam.Model(p + step, thresholds, anti_thresholds=anti), 100_000)
        .stationary()[45_000:55_000]
        .sum()
        for step in (-3e-4, 3e-4)
    )
    assert before < 0.01
    assert after > 0.99


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (tam.Model(0, 0.5), "^p must be"),
        (tam.Model(0.1, 0.3, anti_thresholds=0.7), "one direction"),
        (tam.Model(0.1, 0.5, permanent_roles=True), "^permanent_roles"),
    ],
)
def test_refusals(model, message):
    with pytest.raises(ValueError, match=message):
        tam.quasi_potential(model, 0.9)

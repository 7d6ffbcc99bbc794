import math
from fractions import Fraction
from itertools import groupby, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tamlib as tam


def exact_weights(n, p, r):
    weights = [Fraction(1)]
    for k in range(n):
        up = (n - k) * (1 - p if Fraction(k, n) >= r else p)
        down = (k + 1) * (p if Fraction(k + 1, n) >= r else 1 - p)
        weights.append(weights[-1] * up / down)
    return weights


def peaks_of(weights):
    plateaus = [
        (height, next(run)[0]) for height, run in groupby(enumerate([-1, *weights, -1], -1), lambda x: x[1])
    ]
    triples = zip(plateaus, plateaus[1:], plateaus[2:], strict=False)
    return tuple(k for (left, _), (height, k), (right, _) in triples if left < height > right)


@pytest.mark.parametrize("n", [1, 2, 3, 4, 9, 10, 19, 20, 33])
def test_peaks_and_their_ratio_equal_exact_fractions(n):
    twentieths = [Fraction(k, 20) for k in range(21)]
    for p, r in product(twentieths[1:-1], twentieths):
        weights, arguments = exact_weights(n, p, r), (n, float(p), float(r))
        peaks = peaks_of(weights)
        assert tam.peak_positions(*arguments) == peaks, arguments
        if len(peaks) == 2:
            assert tam.peak_ratio(*arguments) == pytest.approx(weights[peaks[1]] / weights[peaks[0]]), (
                arguments
            )
        else:
            with pytest.raises(ValueError, match="two peaks"):
                tam.peak_ratio(*arguments)


@given(st.integers(50, 5000), st.floats(0.02, 0.25), st.floats(0.3, 0.7))
def test_peak_ratio_equals_the_chains(n, p, r):
    low, high = tam.Chain(tam.Model(p, r), n).stationary(log=True)[list(tam.peak_positions(n, p, r))]
    assert tam.peak_ratio(n, p, r, log=True) == pytest.approx(high - low, abs=1e-8)


def test_number_of_minima_counts_the_steady_states():
    for p, r in product([k / 20 for k in range(21)], repeat=2):
        steady = [point for point in tam.fixed_points(tam.Model(p, r)) if point.kind != "pinned"]
        assert tam.number_of_minima(r, p) == len(steady), (r, p)


@given(st.floats(1.01, 80))
def test_critical_point_is_the_papers(alpha):
    printed = 0.5 - math.gamma(alpha) ** 2 / (2 ** (1 - 2 * (alpha - 1)) * math.gamma(2 * alpha))
    (pitchfork,) = tam.tipping_points(tam.Beta(alpha, alpha))
    assert (tam.critical_point(alpha), pitchfork.p) == pytest.approx((printed, printed), abs=1e-11)


def test_no_critical_point_without_a_peak():
    assert tam.critical_point(1) is None
    assert tam.critical_point(0.5) is None

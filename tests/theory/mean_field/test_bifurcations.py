import numpy as np
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from scipy import stats

import tamlib as tam

shapes = st.floats(np.log(0.05), np.log(1e4)).map(np.exp)
hundredths = st.integers(0, 100).map(lambda k: k / 100)
laws = (
    hundredths
    | st.lists(hundredths, min_size=2, max_size=5).map(tam.Empirical)
    | st.builds(tam.Beta, shapes, shapes)
    | shapes.map(lambda shape: tam.Beta(shape, shape))
    | st.sampled_from([stats.norm(0.25, 0.1), stats.uniform(0.25, 0.5), stats.uniform(0.2, 0.3)])
)


# Laws with round numbers, for which the drift vanishes on a jump or just beside it.
quarters = st.sampled_from([0, 0.25, 0.5, 0.5, 0.75, 1, np.inf])
round_laws = st.lists(quarters, min_size=1, max_size=4).map(tam.Empirical) | st.sampled_from(
    [tam.Beta(1, 1), tam.Beta(2, 2), tam.Beta(2, 1), stats.uniform(0.5, 0.5), stats.uniform(-1, 2)]
)


@example(tam.Empirical([0.1, 0.5]), tam.Beta(2, 2), 10)
@example(tam.Empirical([0.5, 0.9]), tam.Beta(2, 2), 10)
@example(tam.Beta(2, 2), tam.Empirical([0.1, 0.5]), 10)
@example(tam.Beta(2, 2), 0, 10)
@example(stats.uniform(-1, 2), tam.Empirical([np.inf]), 20)
@example(tam.Empirical([0.5, 0.9]), None, 10)
@example(tam.Empirical([0.5, 0.9]), None, 40)
@example(tam.Empirical([0.2, 0.5, 0.8, 0.9]), None, 10)
@example(tam.Beta(50, 2), 1, 10)
@example(tam.Beta(1, 1), 1, 0)
@settings(max_examples=300)
@given(laws | round_laws, st.none() | laws | round_laws, st.integers(0, 49))
def test_branches_hold_the_fixed_points_of_every_p(thresholds, anti, step):
    p = 0.01371 + step / 50  # never on a tipping point of these step distributions
    crossed = sorted(
        (np.interp(p, branch.p, branch.c), branch.kind)
        for branch in tam.branches(thresholds, anti_thresholds=anti)
        if branch.p[0] < p < branch.p[-1]
    )
    points = tam.fixed_points(tam.Model(p, thresholds, anti_thresholds=anti))
    assert [kind for _, kind in crossed] == [point.kind for point in points]
    assert [c for c, _ in crossed] == pytest.approx([point.c for point in points], abs=0.01)


@settings(max_examples=300)
@given(shapes, shapes)
def test_beta_thresholds_tip_once_if_both_shapes_exceed_one(alpha, beta):
    assume(min(abs(alpha - 1), abs(beta - 1)) > 1e-6)
    law = tam.Beta(alpha, beta)
    points = tam.tipping_points(law)
    assert len(points) == (alpha > 1 and beta > 1)
    for point in points:
        if 1e-6 < point.c < 1 - 1e-6:
            assert tam.drift(tam.Model(point.p, law), point.c) == pytest.approx(0, abs=1e-12)
            assert (1 - 2 * point.p) * stats.beta.pdf(point.c, alpha, beta) == pytest.approx(1, abs=1e-7)


@pytest.mark.parametrize("beta", [4.001, 4 + 1e-7])
def test_the_least_asymmetry_turns_the_pitchfork_into_a_fold(beta):
    assert [point.kind for point in tam.tipping_points(tam.Beta(4, beta))] == ["fold"]


@pytest.mark.parametrize("asymmetry", [1e-13, 1e-12, 2e-11, -6e-11, 2e-10, -1e-9, 1e-8])
@pytest.mark.parametrize("shape", [0.3, 1.001, 5, 3000])
def test_shapes_that_are_all_but_equal(shape, asymmetry):
    law = tam.Beta(shape, shape * (1 + asymmetry))
    found = tam.branches(law)
    for p in (1e-4, 0.11, 0.31, 0.499, 0.75, 0.9999):
        crossed = sorted((np.interp(p, b.p, b.c), b.kind) for b in found if b.p[0] < p < b.p[-1])
        points = tam.fixed_points(tam.Model(p, law))
        assert [kind for _, kind in crossed] == [point.kind for point in points]
        assert [c for c, _ in crossed] == pytest.approx([point.c for point in points], abs=0.01)
    pitchfork = (1 - 1 / stats.beta.pdf(0.5, shape, shape)) / 2
    assert [point.p for point in tam.tipping_points(law)] == pytest.approx(
        [pitchfork] * (shape > 1), abs=1e-5
    )


@pytest.mark.parametrize(
    ("r", "expected"), [(0.6, [0.4, 0.6]), (0.5, [0.5]), (0.3, [0.3, 0.7]), (0, []), (1, [])]
)
def test_one_threshold_has_borders(r, expected):
    assert tam.tipping_points(r) == [tam.TippingPoint(p, r, "border") for p in expected]


def test_a_fold_too_near_the_end_to_write_down():
    assert [point.kind for point in tam.tipping_points(tam.Beta(1e4, 1.001))] == ["fold"]

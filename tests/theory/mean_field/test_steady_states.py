import math
import re

import mpmath
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import special, stats

import tamlib as tam

pytestmark = pytest.mark.filterwarnings("error::tamlib.ApproximationWarning")

shapes = st.floats(np.log(0.05), np.log(1e4)).map(np.exp)
chances = st.sampled_from([0, 1e-6, 0.5, 1]) | st.floats(1e-4, 1)


def states(model):
    return [(round(point.c, 12), point.kind) for point in tam.fixed_points(model)]


@settings(max_examples=300)
@given(chances, shapes, shapes)
def test_every_sign_change_is_found_and_nothing_else(p, alpha, beta):
    assume(max(abs(alpha - 1), abs(beta - 1)) > 1e-4)

    def drift(c):
        return p + (1 - 2 * p) * special.betainc(alpha, beta, c) - c

    points = tam.fixed_points(tam.Model(p, tam.Beta(alpha, beta)))
    roots = np.array([point.c for point in points])
    grid = special.expit(np.linspace(-20, 20, 4000))
    signs = np.sign(drift(grid))
    for i in np.flatnonzero(signs[:-1] * signs[1:] < 0):
        assert ((grid[i] <= roots) & (roots <= grid[i + 1])).any()
    assert 1 <= len(points) <= 3
    for point in points:
        if 1e-8 < point.c < 1 - 1e-8:
            expected = [1, -1] if point.kind == "stable" else [-1, 1]
            assert np.sign(drift(point.c + np.array([-1e-9, 1e-9]))).tolist() == expected


@settings(max_examples=200)
@given(chances, shapes, shapes)
def test_swapping_the_shapes_mirrors_everything(p, alpha, beta):
    assume(max(abs(alpha - 1), abs(beta - 1)) > 1e-4)
    law, mirror = tam.Beta(alpha, beta), tam.Beta(beta, alpha)
    points, images = (tam.fixed_points(tam.Model(p, each)) for each in (law, mirror))
    assert [point.c for point in points] == pytest.approx([1 - image.c for image in images[::-1]], abs=1e-9)
    assert [point.kind for point in points] == [image.kind for image in images[::-1]]
    tips, images = tam.tipping_points(law), tam.tipping_points(mirror)
    assert [tip.p for tip in tips] == pytest.approx([image.p for image in images], abs=1e-9)
    assert [tip.c for tip in tips] == pytest.approx([1 - image.c for image in images], abs=1e-9)


@pytest.mark.parametrize(("alpha", "beta"), [(5, 8), (8, 5), (2, 3), (200, 300)])
def test_roots_close_together_beside_a_fold(alpha, beta):
    (fold,) = tam.tipping_points(tam.Beta(alpha, beta))
    with mpmath.workdps(40):

        def p_at(c):
            f = mpmath.betainc(alpha, beta, 0, c, regularized=True)
            return (f - c) / (2 * f - 1)

        p = float(p_at(mpmath.mpf(fold.c) + 5e-6))
        pair = [
            float(mpmath.findroot(lambda c: p_at(c) - p, (fold.c + d, fold.c + 1.1 * d)))
            for d in (-5e-6, 5e-6)
        ]
    near = [point.c for point in tam.fixed_points(tam.Model(p, tam.Beta(alpha, beta)))]
    assert [c for c in near if abs(c - fold.c) < 1e-3] == pytest.approx(pair, abs=1e-9)
    assert "marginal" in [point.kind for point in tam.fixed_points(tam.Model(fold.p, tam.Beta(alpha, beta)))]
    assert len(tam.fixed_points(tam.Model(fold.p + 1e-10, tam.Beta(alpha, beta)))) == 1


def test_roots_close_to_the_ends():
    assert states(tam.Model(1e-6, tam.Beta(4, 4))) == [
        (1e-6, "stable"),
        (0.5, "unstable"),
        (1 - 1e-6, "stable"),
    ]
    assert [kind for _, kind in states(tam.Model(0, tam.Beta(1e4, 1.1)))] == ["stable", "unstable", "stable"]


def test_the_critical_point_is_marginal_but_attracts():
    (point,) = tam.fixed_points(tam.Model(1 / 6, tam.Beta(2, 2)))
    assert (point.c, point.kind, point.attracts) == (pytest.approx(0.5, abs=1e-9), "marginal", True)
    assert len(tam.fixed_points(tam.Model(1 / 6 - 1e-9, tam.Beta(2, 2)))) == 3


@pytest.mark.parametrize(
    ("model", "interval"),
    [(tam.Model(0, tam.Beta(1, 1)), "0 to 1"), (tam.Model(0.25, stats.uniform(0.25, 0.5)), "0.25 to 0.75")],
)
def test_a_continuum_is_named(model, interval):
    with pytest.raises(tam.ContinuumError, match=f"{interval} .*continuum"):
        tam.fixed_points(model)
    assert tam.critical_mass(model) is None
    assert tam.trajectory(model, 0.4, 10) == 0.4


@pytest.mark.parametrize(
    ("p", "r", "ties", "expected", "mass"),
    [
        (0.2, 0.6, "active", [(0.2, "stable"), (0.8, "stable")], 0.6),
        (0.4, 0.6, "active", [(0.4, "stable"), (0.6, "marginal")], 0.6),
        (0.45, 0.6, "active", [(0.45, "stable")], None),
        (0.6, 0.6, "active", [(0.6, "pinned")], None),
        (0.8, 0.6, "active", [(0.6, "pinned")], None),
        (0.5, 0.3, "active", [(0.5, "stable")], None),
        (0.7, 0.3, "active", [(0.3, "stable")], None),
        (0.2, 0.5, "random", [(0.2, "stable"), (0.5, "unstable"), (0.8, "stable")], 0.5),
        (0, 0, "active", [(1, "stable")], None),
        (0, 0, "inactive", [(0, "unstable"), (1, "stable")], None),
        (1, 0, "active", [(0, "stable")], None),
        (1, 1, "active", [(1, "pinned")], None),
    ],
)
def test_one_threshold(p, r, ties, expected, mass):
    model = tam.Model(p, r, ties=ties)
    assert (states(model), tam.critical_mass(model)) == (expected, mass)


def test_three_basins():
    model = tam.Model(0.1, tam.Empirical([0.3, 0.7]))
    assert states(model) == [(0.1, "stable"), (0.5, "stable"), (0.9, "stable")]
    assert (tam.basin_borders(model), tam.critical_mass(model)) == ([0.3, 0.7], 0.3)


def test_a_fine_histogram_hides_no_root():
    counts, edges = np.histogram(np.random.default_rng(0).beta(3, 3, 2001), 1000, (0, 1))
    thresholds = stats.rv_histogram((counts, edges), density=True)
    drift = 0.1217 + (1 - 2 * 0.1217) * thresholds.cdf(edges) - edges  # linear between the edges
    assert len(tam.fixed_points(tam.Model(0.1217, thresholds))) == np.count_nonzero(np.diff(drift > 0)) == 5


@pytest.mark.parametrize("p", [1e-11, 1e-13, 1e-15, 1e-17, 1e-300])
@pytest.mark.parametrize(
    ("thresholds", "expected"),
    [
        (tam.Beta(0.5, 0.5), [0.5]),
        (tam.Beta(3, 1), [0]),
        (tam.Beta(1, 3), [1]),
        (tam.Beta(4, 4), [0, 0.5, 1]),
        (stats.uniform(0.2, 0.8), [0]),
        (tam.Empirical([0, 0.5, 1]), [1 / 3, 2 / 3]),
        (1, [0]),
    ],
)
def test_the_least_anticonformity_ends_an_unstable_consensus(p, thresholds, expected):
    assert [c for c, _ in states(tam.Model(p, thresholds))] == pytest.approx(expected, abs=1e-9)


def test_the_drift_keeps_a_tiny_p_at_both_ends():
    assert tam.drift(tam.Model(1e-20, tam.Beta(3, 3)), [0, 1]).tolist() == [1e-20, -1e-20]


@pytest.mark.parametrize(
    ("counts", "borders"),
    [
        ([0, 2, 1, 2, 0], [0.4]),  # the flow leaves the interval on both sides
        ([0, 2, 1, 0, 2], [0.4]),  # only below it
        ([2, 0, 1, 2, 0], [0.6]),  # only above it
        ([2, 0, 1, 0, 2], []),
    ],
)
def test_a_continuum_can_part_two_basins(counts, borders):
    model = tam.Model(0, stats.rv_histogram((counts, np.linspace(0, 1, 6))))
    assert tam.basin_borders(model) == pytest.approx(borders)
    assert tam.critical_mass(model) == pytest.approx(borders[0] if borders else None)


def test_a_step_between_two_answers_does_not_pass_for_the_tipping_point():
    model = tam.Model(0.02, tam.Empirical(np.random.default_rng(2).beta(2, 3, 1000)))
    borders = np.array(tam.basin_borders(model))
    jumps = tam.trajectory(model, borders + 1e-9, 1e3) - tam.trajectory(model, borders - 1e-9, 1e3)
    assert 0.15 < borders[jumps.argmax()] < 0.25
    with pytest.warns(
        tam.ApproximationWarning, match=f"jump is at {borders[jumps.argmax()]:.4g},.*basin_borders"
    ):
        assert tam.critical_mass(model) == pytest.approx(0.027, abs=5e-4)


def test_committed_and_blocked_agents():
    # Of ten agents, two are always active and one never is. The others have the threshold 1/2.
    own, anti = [0, 0, math.inf] + [0.5] * 7, [math.inf, math.inf, 0] + [0.5] * 7
    model = tam.Model(0.1, tam.PerAgent(own), anti_thresholds=tam.PerAgent(anti))
    assert states(model) == [(0.27, "stable"), (0.83, "stable")]
    assert tam.critical_mass(model) == 0.5
    assert tam.trajectory(model, [0, 1], 50) == pytest.approx([0.27, 0.83])
    assert tam.dominant_states(model) == pytest.approx([0.83])
    law = tam.AgentChain(model, 10).stationary()
    others = tam.Chain(tam.Model(0.1, 3 / 7), 7).stationary()  # who need three more of their own
    assert law == pytest.approx([0, 0, *others, 0], abs=1e-12)


def test_two_jumps_that_are_nearly_equal_are_shown_to_differ():
    beta = stats.make_distribution(stats.beta)
    model = tam.Model(0.1, stats.Mixture([beta(a=12, b=36), beta(a=36, b=14)]))
    with pytest.warns(tam.ApproximationWarning) as caught:
        tam.critical_mass(model)
    low, middle, high = (point.c for point in tam.fixed_points(model) if point.attracts)
    larger, smaller = map(float, re.findall(r"changes by (0\.\d+)", str(caught[0].message)))
    assert larger > smaller
    assert [larger, smaller] == pytest.approx([high - middle, middle - low], abs=5e-4)

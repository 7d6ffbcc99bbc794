from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tamlib as tam
from tamlib.rule import cutoffs


@pytest.mark.parametrize(
    ("threshold", "seen", "expected"),
    [
        (0.55, 100, (55, 56)),
        (1 / 3, 3, (1, 2)),
        (0.1 + 0.2, 10, (3, 4)),
        (0.41, 10, (5, 5)),
        (0.3333, 3, (1, 1)),
        (0, 7, (0, 1)),
        (1e-200, 7, (1, 1)),
        (1, 7, (7, 8)),
        (-0.5, 7, (0, 0)),
        (1.5, 7, (8, 8)),
        (0, 0, (0, 1)),
        (0.5, 0, (1, 1)),
    ],
)
def test_cutoffs_read_as_a_person_would(threshold, seen, expected):
    assert cutoffs(threshold, seen) == expected


@given(st.fractions(0, 1, max_denominator=1000), st.integers(1, 2**31))
def test_cutoffs_equal_exact_fractions(threshold, seen):
    reach, exceed = map(int, cutoffs(float(threshold), seen))
    assert Fraction(reach - 1, seen) < threshold <= Fraction(reach, seen)
    assert Fraction(exceed - 1, seen) <= threshold < Fraction(exceed, seen)


@given(st.fractions(0, 1, max_denominator=100), st.integers(1, 300))
def test_shares_and_counts_give_the_same_verdict(threshold, seen):
    counts = np.arange(seen + 1)
    for ties, cutoff in zip(("active", "inactive"), cutoffs(float(threshold), seen), strict=True):
        verdicts = tam.Model(0, float(threshold), ties=ties).activation(counts / seen)
        assert (verdicts == (counts >= cutoff)).all()

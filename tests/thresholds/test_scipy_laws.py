import pickle
import re

import cloudpickle
import numpy as np
import pytest
from scipy import stats

import tamlib as tam
from tamlib.thresholds import as_law

if not hasattr(stats, "Binomial"):
    pytest.skip("needs scipy's newer distributions", allow_module_level=True)

SHARES = np.linspace(0, 1, 21)
TWO_CAMPS = stats.Mixture([stats.Uniform(a=0.2, b=0.4), stats.Uniform(a=0.6, b=0.8)], weights=[0.25, 0.75])
TWINS = {
    "Normal": (stats.Normal(mu=0.4, sigma=0.1), stats.norm(0.4, 0.1)),
    "shifted": (0.4 + 0.1 * stats.Normal(), stats.norm(0.4, 0.1)),
    "truncated": (stats.truncate(stats.Normal(mu=0.4, sigma=0.2), 0, 1), stats.truncnorm(-2, 3, 0.4, 0.2)),
    "made": (stats.make_distribution(stats.beta)(a=5, b=8), stats.beta(5, 8)),
    "Mixture": (TWO_CAMPS, stats.rv_histogram(([0, 1, 0, 3, 0], np.linspace(0, 1, 6)))),
    "Binomial": (stats.Binomial(n=3, p=0.3), stats.binom(3, 0.3)),
}


@pytest.mark.parametrize(("newer", "older"), TWINS.values(), ids=TWINS)
def test_newer_distributions_give_what_their_older_twins_give(newer, older):
    def results(thresholds):
        model = tam.Model(0.07, thresholds, redraw_thresholds=True)
        points = [point.c for point in tam.fixed_points(model)]
        return [*points, *tam.Chain(model, 20).stationary(), *tam.potential(model, SHARES)]

    assert results(newer) == pytest.approx(results(older), abs=1e-9)


@pytest.mark.parametrize(("newer", "older"), TWINS.values(), ids=TWINS)
def test_their_draws_are_seeded_and_follow_the_law(newer, older):
    law, n = as_law(newer), 20_000
    copy = pickle.loads(cloudpickle.dumps(law))
    draws = law.draw(np.random.default_rng(1), n)
    bound = np.sqrt(np.log(2 / 1e-6) / (2 * n))  # Dvoretzky–Kiefer–Wolfowitz, at a level of 1e-6
    assert (draws <= SHARES[:, None]).mean(axis=1) == pytest.approx(older.cdf(SHARES), abs=bound)
    assert copy.draw(np.random.default_rng(1), n).tolist() == draws.tolist()
    assert repr(copy) == repr(law)
    assert re.fullmatch(r"(?!.*0x).+ #[0-9a-f]{16}", repr(law))


def test_a_family_of_ones_own():
    class Wedge:
        __make_distribution_version__ = "1.16.0"
        parameters, support = {"power": (0, np.inf)}, (0, 1)

        def pdf(self, x, power):
            return power * x ** (power - 1)

    law = as_law(stats.make_distribution(Wedge())(power=2))
    assert law.convinced(SHARES) == pytest.approx(SHARES**2)
    assert "0x" not in repr(law)


@pytest.mark.parametrize(
    ("thresholds", "message"),
    [
        (stats.vonmises(2), "cdf stays from 0 to 1"),
        (stats.vonmises(2, loc=0.5, scale=0.1), "cdf stays from 0 to 1"),
        (stats.Normal(mu=0, sigma=-1), "valid parameters"),
        (stats.Normal(mu=[0.2, 0.4], sigma=1), "one distribution"),
        (stats.Normal, "with its parameters"),
        (stats.make_distribution(stats.beta), "with its parameters"),
    ],
)
def test_what_is_no_single_distribution_is_refused(thresholds, message):
    with pytest.raises((ValueError, TypeError), match=f"^anti_thresholds must be .*{message}"):
        tam.Model(0.1, 0.5, anti_thresholds=thresholds)


def test_the_remedy_for_vonmises_works():
    assert tam.critical_mass(tam.Model(0.1, stats.vonmises_line(2, 0.5, 0.1))) == pytest.approx(0.5)

"""How thresholds are spread over a society."""

from numbers import Real
from typing import Any

from tamlib import _checks
from tamlib.thresholds.law import Law
from tamlib.thresholds.smooth import Beta, ScipyLaw
from tamlib.thresholds.steps import Empirical, PerAgent, Steps

__all__ = ["Beta", "Empirical", "Law", "PerAgent", "Steps", "as_law"]


def as_law(thresholds: Any, name: str = "thresholds") -> Law:
    """Turn anything that may stand for thresholds into a `Law`. Errors call the argument `name`."""
    if isinstance(thresholds, Law):
        return thresholds
    if isinstance(thresholds, Real) or getattr(thresholds, "ndim", None) == 0:
        return Steps([_checks.share(name, thresholds)], [1.0])

    from scipy import stats  # slow to import, and whoever passes a distribution has imported it already

    if isinstance(thresholds, stats.rv_continuous | stats.rv_discrete) and thresholds.numargs == 0:
        thresholds = thresholds()
    family = getattr(thresholds, "dist", None)
    if not isinstance(family, stats.rv_continuous | stats.rv_discrete):
        allowed = (
            "a number from 0 to 1, Beta, Empirical, PerAgent "
            "or a frozen scipy.stats distribution, such as norm(0.3, 0.1)"
        )
        raise TypeError(_checks.complaint(name, allowed, thresholds))
    chance = thresholds.cdf(0.5)
    if chance.ndim or not 0 <= chance <= 1:
        raise ValueError(
            f"{name} must be one distribution with valid parameters, "
            f"got {family.name} with {thresholds.args} and {thresholds.kwds}"
        )
    return ScipyLaw(thresholds) if isinstance(family, stats.rv_continuous) else Steps.from_scipy(thresholds)

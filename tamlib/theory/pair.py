"""The pair approximation on a random network.

It follows the share of active agents of each degree, and the share of links that join an inactive
agent to an active one. Given an agent's state, its neighbours are taken to be independent.
"""

from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
from scipy import special

from tamlib import _checks
from tamlib._checks import Floats, Ints
from tamlib._jit import jit
from tamlib.model import Model, as_model
from tamlib.societies import Network, as_society

_MOST_NEIGHBOURS = 10**4


def _degree_shares(degree: Any) -> tuple[Ints, Floats]:
    if isinstance(degree, Real) or getattr(degree, "ndim", None) == 0:
        return np.array([_checks.whole("degree", degree, 1, _MOST_NEIGHBOURS)]), np.ones(1)
    try:
        network = as_society(degree)
    except TypeError:
        network = None
    if not isinstance(network, Network):
        raise TypeError(_checks.complaint("degree", "a whole number or an undirected graph", degree))
    if not network.audience.nnz or (network.audience != network.audience.T).nnz:
        raise ValueError(_checks.complaint("degree", "an undirected graph with edges, if a graph", degree))
    degrees, counts = np.unique(network.seen, return_counts=True)
    return degrees, counts / network.n


def _long_run(model: Model, degrees: Ints, weights: Floats, c0: float) -> float:
    if not as_model(model).agents_are_alike:
        raise ValueError(
            "model must have one threshold or redraw_thresholds=True, and no permanent_roles, for the pair "
            f"approximation, got {model}. Use simulate instead"
        )
    k, m = degrees.repeat(degrees + 1), np.concatenate([np.arange(degree + 1) for degree in degrees])
    log_choices = special.gammaln(k + 1) - special.gammaln(m + 1) - special.gammaln(k - m + 1)
    return _settle(degrees, weights, log_choices, model.activation(m / np.maximum(k, 1)), c0)


def pair_approximation(model: Model, degree: Any, c0: float = 0.0) -> float:
    """The long-run share of active agents on a large random network, from a random start `c0`.

    The equations are followed until they rest, or for 10,000 MCS.

    Parameters
    ----------
    model
        One threshold, or thresholds that are redrawn; no permanent roles.
    degree
        Every agent's number of neighbours, or an undirected graph, of which only the degrees are used.
    """
    return _long_run(model, *_degree_shares(degree), _checks.share("c0", c0))


def bistable_limit(model: Model, degree: Any) -> float:
    """The p, at most 1/2, up to which `pair_approximation` ends apart from c0 = 0 and c0 = 1.

    Found by bisection, which takes the range to begin at p = 0, and good to about 3e-4.
    The model's own p plays no part.
    """
    degrees, weights = _degree_shares(degree)
    low, high = 0.0, 0.5
    while high - low > 1e-4:
        trial = replace(as_model(model), p=(low + high) / 2)
        apart = _long_run(trial, degrees, weights, 1.0) - _long_run(trial, degrees, weights, 0.0) > 0.02
        low, high = (trial.p, high) if apart else (low, trial.p)
    return low


@jit
def _settle(degrees: Ints, weights: Floats, log_choices: Floats, activation: Floats, c0: float) -> float:
    """Euler steps, whose resting points are those of the equations. The tables run over degree, then m."""
    step, tiny = 0.5 / np.sqrt(degrees.max() + 4), 1e-300  # the flow steepens with the root of the degree
    link_weights = degrees * weights / (degrees * weights).sum()
    mean_degree = (degrees * weights).sum()
    active, mixed = np.full(degrees.size, c0), c0 * (1 - c0)
    for _ in range(int(10_000 / step)):
        active_ends = (link_weights * active).sum()
        # The chance that a neighbour is active, for an inactive and for an active agent.
        near_inactive, near_active = mixed / max(1 - active_ends, tiny), 1 - mixed / max(active_ends, tiny)
        chances = np.array([near_inactive, 1 - near_inactive, near_active, 1 - near_active])
        logs = np.log(np.minimum(np.maximum(chances, tiny), 1.0))
        mixed_change, fastest, entry = 0.0, 0.0, 0
        for i, k in enumerate(degrees):
            change = 0.0
            for m in range(k + 1):
                among_inactive = np.exp(log_choices[entry] + m * logs[0] + (k - m) * logs[1])
                among_active = np.exp(log_choices[entry] + m * logs[2] + (k - m) * logs[3])
                net = (1 - active[i]) * among_inactive * activation[entry]
                net -= active[i] * among_active * (1 - activation[entry])
                change += net
                mixed_change += weights[i] * net * (k - 2 * m) / mean_degree
                entry += 1
            active[i] += step * change
            fastest = max(fastest, abs(change))
        mixed += step * mixed_change
        # Rest is relative to the minority, since a tiny seed grows slowly.
        if max(fastest, abs(mixed_change)) < active_ends * (1e-10 * (1 - active_ends) + 1e-14) + 1e-200:
            break
    return (weights * active).sum()

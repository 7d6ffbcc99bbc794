"""The pair approximation on a random network.

It follows the share of active agents of each degree, and the share of links that join an inactive
agent to an active one. Given an agent's state, its neighbours are taken to be independent.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from tamlib._support import checks
from tamlib._support.checks import Floats, Ints
from tamlib._support.jit import jit
from tamlib._support.progress import progress_bar
from tamlib.beyond.networks._check import check_limit, check_shares
from tamlib.beyond.networks._integrate import follow, smallest_spark
from tamlib.beyond.networks._random_network import RandomNetwork, as_random_network
from tamlib.beyond.networks.master import MasterEquation
from tamlib.model import Model, as_model

_LONG_RUN = np.array([10_000.0])  # MCS
_HALVINGS = 13
_APART = 0.02  # two long-run shares that differ by more are two states

# For degrees from 2 to 10, the two theories are far apart in a few cases out of 100 up to p = 0.05, and in
# none from p = 0.08 on.
_LITTLE_NOISE = 0.08
_MOST_CHECKED_DEGREE = 1000  # beyond it neighbours are a fair sample, and the master equation is slow


def pair_approximation(
    model: Model, degree: Any, c0: float = 0.0, *, check: bool = True, progress: bool | None = None
) -> float:
    """The long-run share of active agents on a large random network, by the pair approximation.

    The equations are followed for 10,000 MCS. They misplace a tipping point slightly, so right next to
    one the answer can be the wrong state. Near p = 0 they predict cascades that do not happen. Like
    `master_equation`, they can fail on scale-free and bipartite graphs, and where there are many triangles.
    Pass a graph to have the answer checked by simulation.

    Parameters
    ----------
    model
        One threshold, or thresholds that are redrawn; the same goes for `anti_thresholds`. Any rule for
        `ties`. No permanent roles. `master_equation` takes the other models.
    degree
        Every agent's number of neighbours, or an undirected graph, of which only the degrees are used.
    c0
        The share of agents, chosen at random, who start active.
    check
        False skips the checks behind the warnings below, which can take much longer than the answer.
    progress
        Whether to show a progress bar. By default only a long computation shows one.

    Warns
    -----
    ApproximationWarning
        Given a graph, if a seeded simulation of it differs from the answer by more than 0.1. That lasts
        2,000 MCS, or less on a large graph, as for `master_equation`. Given a degree of up to 1,000, if the
        master equation differs by more than 0.05. That comparison is made only where agents can be almost
        sure of their choice, as for p within 0.08 of 0 or 1.

    Examples
    --------
    With ten neighbours each, the start matters:

    >>> import tamlib as tam
    >>> [round(tam.pair_approximation(tam.Model(0.1, 0.6), 10, c0), 2) for c0 in (0, 1)]
    [0.1, 0.9]
    """
    network, c0, check = as_random_network(degree), checks.share("c0", c0), checks.flag("check", check)
    if not as_model(model).agents_are_alike:
        raise ValueError(
            "model must have one threshold or redraw_thresholds=True, and no permanent_roles, for the "
            f"pair approximation, got {model}. Use master_equation or simulate instead"
        )
    flips = network.flip_probabilities(model)
    with progress_bar("Pair approximation", progress) as report:
        c = _long_run(flips, network, c0, report)
    if check and network.graph is not None:
        check_shares(
            "pair_approximation", model, network, np.array([c0]), _LONG_RUN, np.array([[c]]), progress
        )
    elif check and flips.min() < _LITTLE_NOISE and network.degrees[0] <= _MOST_CHECKED_DEGREE:
        with progress_bar("Checking by the master equation", progress) as report:
            better = MasterEquation(model, network).solve(c0, _LONG_RUN, report)[0]
        if abs(c - better) > 0.05:
            checks.warn(
                f"pair_approximation is unreliable at p = {model.p:g}, where there is too little noise to "
                f"make neighbours independent: it gives {c:.3f}. "
                f"Use master_equation, which gives {better:.3f}"
            )
    return c


def bistable_limit(model: Model, degree: Any, *, check: bool = True, progress: bool | None = None) -> float:
    """The p, at most 1/2, up to which a large random network ends apart from c0 = 0 and from c0 = 1.

    The ends are those of `pair_approximation`; on regular graphs the master equation would put the limit up
    to 0.01 lower. For fixed thresholds that differ, and for ``permanent_roles=True``, they are those of
    `master_equation`, which takes much longer: about a minute on a graph with hubs. The limit fails where
    these theories do.

    It is found by bisection, to about 3e-4, assuming that the bistable range begins at p = 0. The model's own
    p plays no part. The arguments are those of `pair_approximation`.

    Warns
    -----
    ApproximationWarning
        Unless seeded simulations from the two starts end apart at a p that is 0.02 below the limit, and
        together at one that is 0.02 above it. `master_equation` says how long they last, and when a plain
        degree is checked. Without roles, a plain degree above 7 is tried only above the limit.

    Examples
    --------
    >>> import tamlib as tam
    >>> round(tam.bistable_limit(tam.Model(0, 0.5), 3), 2)
    0.1
    >>> round(tam.bistable_limit(tam.Model(0, tam.Beta(5, 8)), 10), 2)
    0.05
    """
    model, network, check = as_model(model), as_random_network(degree), checks.flag("check", check)
    if not isinstance(model.permanent_roles, bool):
        allowed = "True or False, since bistable_limit varies the number of anticonformists"
        raise ValueError(checks.complaint("permanent_roles", allowed, model.permanent_roles))
    low, high = 0.0, 0.5
    with progress_bar("Bistable limit", progress) as report:
        for halving in range(_HALVINGS):
            p = (low + high) / 2
            gap = _gap(replace(model, p=p), network, lambda done, i=halving: report((i + done) / _HALVINGS))
            low, high = (p, high) if gap > _APART else (low, p)
    if check:
        check_limit(low, model, network, progress)
    return low


def _gap(model: Model, network: RandomNetwork, report: Callable[..., None]) -> float:
    """How much higher the share ends from everybody active than from nobody."""
    first, second = lambda done: report(done / 2), lambda done: report(0.5 + done / 2)
    if model.agents_are_alike:
        flips = network.flip_probabilities(model)
        return _long_run(flips, network, 1.0, first) - _long_run(flips, network, 0.0, second)
    equation = MasterEquation(model, network)
    return float(equation.solve(1.0, _LONG_RUN, first)[0] - equation.solve(0.0, _LONG_RUN, second)[0])


def _long_run(flips: Floats, network: RandomNetwork, c0: float, report: Callable[[float], None]) -> float:
    """The state holds the inactive share of each degree, the active share of each, and the mixed links.

    Both shares are kept, and treated alike, so that a tiny minority of either kind is not lost to rounding.
    """
    degrees, weights = network.degrees, network.weights
    link_weights = np.tile(degrees * weights / (degrees @ weights), 2)
    # The degrees affect each other only through three shares of link ends: inactive, active and mixed.
    to_ends = np.eye(3).repeat([degrees.size, degrees.size, 1], axis=1) * np.append(link_weights, 1)

    def flow(state: Floats) -> Floats:
        return _flow(state, to_ends.dot(state), degrees, link_weights, flips)

    def jacobian(state: Floats, _time: float) -> Floats:
        """From five passes over the degrees, where the integrator would make two passes for each degree."""
        ends, change, matrix = to_ends @ state, flow(state), np.zeros((state.size, state.size))
        flipping, mixing = _rates(ends, degrees, flips)
        matrix[:-1, :-1] = np.roll(np.diag(flipping), degrees.size, axis=0) - np.diag(flipping)
        matrix[-1, :-1] = link_weights * mixing
        steps = 1e-7 * np.abs(ends) + 1e-200
        nudged = np.array(
            [_flow(state, ends + step, degrees, link_weights, flips) for step in np.diag(steps)]
        )
        return matrix + (nudged - change).T / steps @ to_ends

    start = np.append(np.repeat([1 - c0, c0], degrees.size), c0 * (1 - c0))
    of_active = np.concatenate([0 * weights, weights, [0]])
    options = {"Dfun": jacobian if degrees.size > 1 else None, "atol": 1e-9 * smallest_spark(c0, flips)}
    return float(follow(flow, start, _LONG_RUN, of_active, report, rtol=1e-6, **options)[0])


@jit
def _flow(state: Floats, ends: Floats, degrees: Ints, link_weights: Floats, flips: Floats) -> Floats:
    rates, change = _rates(ends, degrees, flips), np.zeros(state.size)
    for i, share in enumerate(state[:-1]):
        change[i] -= rates[0, i] * share
        change[(i + degrees.size) % (2 * degrees.size)] += rates[0, i] * share
        change[-1] += link_weights[i] * rates[1, i] * share
    return change


@jit
def _rates(ends: Floats, degrees: Ints, flips: Floats) -> Floats:
    """The two rates of `_flipping`, for inactive agents of each degree and then for active ones."""
    rates, mixed = np.empty((2, 2 * degrees.size)), max(ends[2], 1e-300)
    for active in (0, 1):
        odds, first = mixed / max(ends[active] - mixed, 1e-300), 0  # that a neighbour disagrees
        for i, k in enumerate(degrees):
            by_active = flips[active, first : first + k + 1]
            by_disagreeing = by_active[::-1] if active else by_active
            place = active * degrees.size + i
            rates[0, place], rates[1, place] = _flipping(by_disagreeing, odds)
            first += k + 1
    return rates


@jit
def _flipping(flips: Floats, odds: float) -> tuple[float, float]:
    """The rate at which an agent flips, and at which that adds to the mixed share of its links.

    It flips with probability ``flips[j]`` if j neighbours disagree. The binomial sum over j goes outwards
    from the likeliest j, and stops where its terms no longer count.
    """
    k = flips.size - 1
    likeliest = min(int((k + 1) / (1 + 1 / odds)), k)
    total, flipping, mixing = 1.0, flips[likeliest], flips[likeliest] * (k - 2 * likeliest)
    for step in (1, -1):
        j, weight = likeliest, 1.0
        while weight > 1e-18 and 0 <= j + step <= k:
            weight *= (k - j) * odds / (j + 1) if step > 0 else j / ((k - j + 1) * odds)
            j += step
            total += weight
            flipping += weight * flips[j]
            mixing += weight * flips[j] * (k - 2 * j)
    return flipping / total, mixing / total / max(k, 1)

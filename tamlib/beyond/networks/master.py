"""The approximate master equation on a random network: Gleeson, Phys. Rev. X 3, 021004 (2013).

It follows the share of agents by state, class and number m of active neighbours. These shares change when an
agent flips, or one of its neighbours does. The one assumption is that the rate at which a neighbour flips
depends only on the states at the two ends of the link.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from tamlib._support import checks
from tamlib._support.checks import Floats
from tamlib._support.progress import progress_bar
from tamlib.beyond.networks._check import check_shares
from tamlib.beyond.networks._classes import sort_into_classes
from tamlib.beyond.networks._integrate import follow, smallest_spark
from tamlib.beyond.networks._random_network import RandomNetwork, as_random_network
from tamlib.model import Model, as_model

_LATEST = 10**9  # MCS. Rounding errors keep the integrator's steps from growing much beyond this.


def master_equation(
    model: Model,
    degree: Any,
    c0: ArrayLike,
    times: ArrayLike,
    *,
    check: bool = True,
    progress: bool | None = None,
) -> Floats:
    """The share of active agents on a large random network, by Gleeson's approximate master equation.

    It sorts agents by their state, their degree, their threshold and their number of active neighbours.
    Unlike `pair_approximation` it therefore holds for cascades, at p = 0 and near it, and for thresholds
    that differ and stay fixed.

    It is known to fail next to a tipping point, and where hubs are linked mainly to agents with few
    neighbours, as on some scale-free and bipartite graphs. Triangles and communities can mislead it too.
    With fixed thresholds it can slowly leave a state that lasts, if neighbours are few or the law is broad.
    With permanent roles it can misplace a tipping point by 0.04 in p, and in between give the wrong state.

    Parameters
    ----------
    model
        Any model. Among agents with many neighbours, nearly equal thresholds are merged to save time, which
        can move the answer by up to about 0.01 while the society tips.
    degree
        Every agent's number of neighbours, or an undirected graph. The equations use only its degrees, and
        which `PerAgent` thresholds and named roles go with them.
    c0
        The share of agents, chosen at random, who start active. An array gives one row for each start.
    times
        In MCS, up to 1e9, in any order.
    check
        False skips the simulation behind the warning below.
    progress
        Whether to show a progress bar. By default only a long computation shows one.

    Warns
    -----
    ApproximationWarning
        If a seeded simulation of the graph differs from the answer by more than 0.1. Up to five of the starts
        are checked, for up to 2,000 MCS, or 2e8 / (agents + edges / 5) MCS if that is less: 100 MCS for a
        million agents of degree 10. Later answers are compared with the end of the simulation, so whatever
        tips after that goes unseen.

        A plain degree of up to 100 is checked on a random graph of 5,000 agents if roles are permanent, or
        thresholds differ and stay fixed. Without roles and above degree 7, the runs are at p ± 0.01, and the
        nearest counts. Seeds and roles below 0.2% go unchecked. Above degree 100, roles always warn.

    Raises
    ------
    MemoryError
        At once, if the equations cannot fit in memory.

    Examples
    --------
    Everybody has four neighbours and needs two. A seed of 17% shrinks, and one of 30% takes over:

    >>> import tamlib as tam
    >>> tam.master_equation(tam.Model(0, 0.5), 4, [0.17, 0.3], [0, 100]).round(2)
    array([[0.17, 0.09],
           [0.3 , 1.  ]])

    With ten neighbours, fixed thresholds tip a society that redrawn ones do not:

    >>> models = [tam.Model(0.06, tam.Beta(5, 8), redraw_thresholds=redraw) for redraw in (False, True)]
    >>> [round(tam.master_equation(model, 10, 0, 200).item(), 2) for model in models]
    [0.94, 0.09]
    """
    model, network, check = as_model(model), as_random_network(degree), checks.flag("check", check)
    starts, times = checks.shares("c0", c0), checks.numbers("times", times, 0, _LATEST)
    equation = MasterEquation(model, network)
    stops, order = np.unique(times.ravel(), return_inverse=True)
    paths: list[Floats] = []
    with progress_bar("Master equation", progress) as report:
        for start in starts.flat:
            path = equation.solve(start, stops, lambda done: report((len(paths) + done) / starts.size))
            paths.append(path[order])
    if check:
        check_shares(
            "master_equation", model, network, starts.ravel(), times.ravel(), np.array(paths), progress
        )
    return np.reshape(paths, starts.shape + times.shape)[()]


class MasterEquation:
    """The equations. Their tables have the columns of `Classes`, and a row for each state, inactive first.

    The integrator gets them column by column, so that shares which exchange agents lie at most two apart.
    """

    def __init__(self, model: Model, network: RandomNetwork) -> None:
        classes = sort_into_classes(model, network)
        self._flips, self._weights = classes.flips, classes.weights
        self._neighbours = np.array([classes.k - classes.m, classes.m], dtype=float)
        self._mean_flips = network.flip_probabilities(model)
        # With many classes, most hold few agents and need fewer digits.
        self._rtol, self._atol = 1e-7, np.array(1e-10)
        if not model.agents_are_alike:
            self._rtol, self._atol = 1e-6, 1e-9 / self._weights.clip(1e-6).repeat(2)
        self._link_ends = (self._weights * self._neighbours).T

    def solve(self, c0: float, times: Floats, report: Callable[[float], None]) -> Floats:
        """The share of active agents at increasing `times`."""
        inactive, active = self._neighbours
        log_choices = -np.log1p(inactive + active) - special.betaln(inactive + 1, active + 1)
        binomial = np.exp(log_choices + special.xlogy(active, c0) + special.xlog1py(inactive, -c0))
        start, weights = np.outer(binomial, [1 - c0, c0]).ravel(), np.outer(self._weights, [0, 1]).ravel()
        tolerances = {"rtol": self._rtol, "atol": self._atol * smallest_spark(c0, self._mean_flips)}
        return follow(self._flow, start, times, weights, report, Dfun=self._bands, ml=2, mu=2, **tolerances)

    def _neighbour_flips(self, shares: Floats) -> Floats:
        """The rates at which an agent of each class gains an active neighbour, and loses one."""
        # As a state dies out, only rounding errors are left of it. Without negative shares each ratio is
        # still a mean of probabilities, and so stays between 0 and 1.
        shares = np.maximum(shares, 0)
        rates = (shares * self._flips) @ self._link_ends / np.maximum(shares @ self._link_ends, 1e-300)
        return rates[:, :, None] * self._neighbours[:, None]

    def _flow(self, state: Floats) -> Floats:
        shares = state.reshape(-1, 2).T.copy()
        flipping, (gaining, losing) = self._flips * shares, self._neighbour_flips(shares) * shares
        change = flipping[::-1] - flipping - gaining - losing
        change[:, 1:] += gaining[:, :-1]  # nobody moves to the next class: at m = k nothing is gained
        change[:, :-1] += losing[:, 1:]
        return change.T.ravel()

    def _bands(self, state: Floats, _time: float) -> Floats:
        """The Jacobian's five diagonals at fixed neighbour rates: enough to allow long steps despite hubs."""
        gain, loss = self._neighbour_flips(state.reshape(-1, 2).T)
        to_active, to_inactive = self._flips * np.eye(2)[:, :, None]
        bands = np.array([loss, to_inactive, -self._flips - gain - loss, to_active, gain])
        return bands.transpose(0, 2, 1).reshape(5, -1)

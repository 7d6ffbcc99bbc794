"""Cascades at p = 0, where whoever joins stays active, so that the order of updates does not matter."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from tamlib._support import checks
from tamlib._support.checks import Ints
from tamlib._support.jit import jit
from tamlib.model import Model
from tamlib.rule import needed
from tamlib.societies import Network, Society


def agents_needed(goal: float, society: Society) -> int:
    return int(needed(checks.share("goal", goal), society.n, "active"))


def needs_of(model: Model, society: Society) -> Ints:
    """How many active agents each agent must see to be convinced."""
    if model.p:
        raise ValueError(
            f"model must have p = 0 for a cascade to have a definite end, got p = {model.p}. "
            "Set p to 0, or use simulate"
        )
    own = model.per_agent_thresholds(society)[0]
    if own is None and model.law.single is None:
        raise ValueError(
            f"thresholds must be a number or PerAgent for a cascade to have a definite end, "
            f"got {model.law!r}. Use simulate, or pass one draw as PerAgent, but recruits found for one draw "
            "often fail for another"
        )
    thresholds = np.full(society.n, model.law.single) if own is None else own
    needs = needed(thresholds, society.seen, model.ties)
    if model.ties == "random" and (needs != needed(thresholds, society.seen, "active")).any():
        allowed = '"active" or "inactive" for a cascade to have a definite end, since a tie can occur'
        raise ValueError(checks.complaint("ties", allowed, model.ties))
    return needs


class Cascade:
    """Tells which recruits make `enough` agents active.

    A state holds the number of active agents that each agent still lacks: 0 or less for an active one.
    """

    def __init__(self, needs: Ints, society: Society, enough: int) -> None:
        if isinstance(society, Network):
            edges, watchers = society.audience.indptr.astype(np.int64), society.audience.indices
            starts, stops = edges[:-1], edges[1:]
        else:
            starts, stops = np.zeros(society.n, np.int64), np.full(society.n, society.n)
            watchers = np.arange(society.n)
        self._audiences = starts, stops, watchers.astype(np.uint32)
        #: The work of a cascade that reaches everybody.
        self.visits = society.n + int((stops - starts).sum())
        # Agents who need nothing join in every cascade, so start from the state that they lead to.
        self._start = np.maximum(needs, 1).astype(np.int32)
        self._missing = enough - _spread(self._start, np.flatnonzero(needs == 0), *self._audiences)

    def tips(self, sets: Ints) -> NDArray[np.bool_]:
        """Whether each row of recruits is enough."""
        return _spread_each(self._start, sets, *self._audiences) >= self._missing

    def without_redundant(self, recruits: Ints, report: Callable[[float], None] = lambda done: None) -> Ints:
        """Go through recruits who are enough, first to last, and drop each one that the rest can do without.

        Halving the list gives the same result as one cascade for each recruit, but shares most of the work.
        """

        def keep(first: int, stop: int, state: NDArray[np.int32], missing: int) -> Ints:
            """Who stays of ``recruits[first:stop]``, given the state that all other recruits lead to."""
            if missing <= 0:
                return recruits[:0]
            if stop - first == 1:
                report(first / recruits.size)
                return recruits[first:stop]
            middle, with_later = (first + stop) // 2, state.copy()
            joined = _spread(with_later, recruits[middle:stop], *self._audiences)
            earlier = keep(first, middle, with_later, missing - joined)
            joined = _spread(state, earlier, *self._audiences)
            return np.concatenate([earlier, keep(middle, stop, state, missing - joined)])

        recruits = np.ascontiguousarray(recruits)
        return keep(0, recruits.size, self._start.copy(), self._missing)


@jit
def _spread(lacking: NDArray[np.int32], recruits: Ints, starts: Ints, stops: Ints, watchers: Ints) -> int:
    """Add recruits to a state, and count who joins. Agent i is seen by ``watchers[starts[i]:stops[i]]``."""
    queue, joined, told = np.empty(lacking.size, np.uint32), 0, 0
    for agent in recruits:
        if lacking[agent] > 0:
            lacking[agent] = 0
            queue[joined], joined = agent, joined + 1
    while told < joined:
        for link in range(starts[queue[told]], stops[queue[told]]):
            agent = watchers[link]
            lacking[agent] -= 1
            if lacking[agent] == 0:
                queue[joined], joined = agent, joined + 1
        told += 1
    return joined


@jit
def _spread_each(lacking: NDArray[np.int32], sets: Ints, starts: Ints, stops: Ints, watchers: Ints) -> Ints:
    return np.array([_spread(lacking.copy(), recruits, starts, stops, watchers) for recruits in sets])

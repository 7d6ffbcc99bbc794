"""The Markov chain of who is active, for very small societies."""

import math
from collections.abc import Hashable, Iterable
from itertools import combinations
from typing import Any

import numpy as np
from scipy import sparse

from tamlib._support import checks, memory
from tamlib._support.checks import Floats
from tamlib._support.labels import chosen
from tamlib.beyond._sparse_chain import long_run_distribution
from tamlib.model import Model, as_model
from tamlib.societies import Network, as_society
from tamlib.thresholds import Law, Steps

MOST_AGENTS = 16
_MOST_CONFIGURATIONS = 2**20  # over all the ways to assign permanent roles


class AgentChain:
    """The exact Markov chain on all 2**n configurations of up to 16 agents, in any society.

    Ten agents take a fraction of a second. Sixteen take up to some tens of seconds, depending on the graph.

    Parameters
    ----------
    model
        Its thresholds must be known: a number, `PerAgent`, or a distribution with `redraw_thresholds`.
        With ``permanent_roles=True`` results are averaged over all the ways to assign the roles.
        Any rule for `ties` is allowed.
    society
        Any society.

    Examples
    --------
    Three agents, of whom the first is always convinced and the last never:

    >>> import math, tamlib as tam
    >>> model = tam.Model(0.1, tam.PerAgent([0, 0.3, math.inf]))
    >>> int(tam.AgentChain(model, 3).stationary().argmax())  # the likeliest count
    2
    """

    def __init__(self, model: Model, society: Any) -> None:
        self.model, self.society = as_model(model), as_society(society)
        self.n = self.society.n
        if self.n > MOST_AGENTS:
            raise ValueError(
                f"society must have at most {MOST_AGENTS} agents for an AgentChain, got {self.n}. "
                "Use simulate instead"
            )
        own, own_anti = model.per_agent_thresholds(self.society)
        self._thresholds = self._by_agent(model.law, own, "thresholds")
        self._anti_thresholds = self._by_agent(model.anti_law, own_anti, "anti_thresholds")
        self._role_assignments = self._assign_roles()

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle from an earlier release has other private names."""
        vars(self).update(vars(AgentChain(state["model"], state["society"])))

    def _by_agent(self, law: Law, own: Floats | None, name: str) -> list[Law]:
        if own is not None:
            return [Steps([threshold], [1.0]) for threshold in own]
        if law.single is None and not self.model.redraw_thresholds:
            raise ValueError(
                f"{name} must be a number or PerAgent for an AgentChain, got {law!r}, which every run "
                "draws anew. Set redraw_thresholds=True, use simulate, or pass one draw as PerAgent. "
                "What holds for one draw, such as which recruits tip the society, often fails for another"
            )
        return [law] * self.n

    def _assign_roles(self) -> list[Floats]:
        """Each agent's probability of anticonforming, for every equally likely assignment of roles."""
        agents, count = np.arange(self.n), self.model.anticonformist_count(self.n)
        if not self.model.has_roles:
            return [np.full(self.n, self.model.p)]
        if (named := self.model.named_anticonformists(self.society)) is not None:
            return [np.isin(agents, named).astype(float)]
        if (ways := math.comb(self.n, count)) * 2**self.n > _MOST_CONFIGURATIONS:
            raise ValueError(
                f"permanent_roles must name the anticonformists here, got True: the {ways} ways to choose "
                f"{count} of {self.n} agents are too many to solve. Name them, or use simulate"
            )
        return [np.isin(agents, some).astype(float) for some in combinations(range(self.n), count)]

    def _sees(self) -> Floats:
        """Entry (j, i) is 1 if agent i sees agent j."""
        if isinstance(self.society, Network):
            return self.society.audience.toarray().astype(float)
        return np.ones((self.n, self.n)) - np.eye(self.n) * (self.society.seen < self.n)

    def stationary(self, *, start: int | None = None, active: Iterable[Hashable] | None = None) -> Floats:
        """The long-run distribution of the count of active agents, 0 to n.

        Where the long run depends on the start, as it can at p = 0 or with permanent roles, give one of:

        Parameters
        ----------
        start
            This many agents, chosen at random, begin active.
        active
            Who begins active: labels, or states by label, as in `simulate`.

        Examples
        --------
        >>> import tamlib as tam
        >>> tam.AgentChain(tam.Model(0, 0.5), 3).stationary(active=[0, 1]).tolist()
        [0.0, 0.0, 0.0, 1.0]
        """
        purpose = f"the moves between its {2**self.n:,} configurations. Use fewer agents, or simulate"
        memory.require({purpose: 200 * self.n * 2**self.n}, "This chain")
        configurations = np.arange(2**self.n)
        states = ((configurations[:, None] >> np.arange(self.n)) & 1).astype(bool)  # a bit for each agent
        counts = states.sum(axis=1)
        checks.only_one("who starts active", start=start, active=active)
        first = None
        if start is not None:
            first = counts == checks.whole("start (a count of active agents)", start, 0, self.n)
        if active is not None:
            first = configurations == (1 << chosen(active, self.society)).sum()

        shares = (states @ self._sees() / np.maximum(self.society.seen, 1)).T
        # A convinced agent flips if it conforms and is inactive, or if it anticonforms and is active.
        conforming = self._flip_probabilities(self._thresholds, shares, ~states.T)
        anticonforming = self._flip_probabilities(self._anti_thresholds, shares, states.T)
        flipped = (configurations[:, None] ^ (1 << np.arange(self.n))).ravel()
        total = np.zeros(self.n + 1)
        for p in self._role_assignments:
            flips = ((1 - p) * conforming + p * anticonforming).ravel()
            moves = sparse.csr_array((flips, (configurations.repeat(self.n), flipped)))
            total += np.bincount(counts, long_run_distribution(moves, counts, first), self.n + 1)
        return total / len(self._role_assignments)

    def _flip_probabilities(self, thresholds: list[Law], shares: Floats, flips_if_convinced: Any) -> Floats:
        """For every configuration and agent, the probability that an update flips the agent."""
        ties = self.model.ties
        columns = [
            np.where(flips, threshold.convinced(share, ties), threshold.unconvinced(share, ties))
            for threshold, share, flips in zip(thresholds, shares, flips_if_convinced, strict=True)
        ]
        return np.column_stack(columns)

"""What the pair approximation and the master equation know of a network."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from tamlib._support import checks
from tamlib._support.checks import Floats, Ints
from tamlib.model import Model
from tamlib.societies import Network, as_society

_MOST_NEIGHBOURS = 10**4


@dataclass(frozen=True)
class RandomNetwork:
    """A large network in which the shares `weights` of agents have `degrees` neighbours, met at random.

    It stands in for `graph`, if one was given.
    """

    degrees: Ints
    weights: Floats
    graph: Network | None = None

    def __str__(self) -> str:
        return f"a random graph of degree {self.degrees[0]}" if self.graph is None else "this graph"

    def neighbourhoods(self) -> tuple[Ints, Ints]:
        """Each degree k with each number m of active neighbours, from 0 to k. Tables run in this order."""
        return self.degrees.repeat(self.degrees + 1), np.concatenate([np.arange(k + 1) for k in self.degrees])

    def flip_probabilities(self, model: Model) -> Floats:
        """The tables of q(m/k), for an inactive agent, and of 1 - q(m/k), for an active one."""
        k, m = self.neighbourhoods()
        seen = m / np.maximum(k, 1)
        return np.array([model.activation(seen), model.deactivation(seen)])


def as_random_network(degree: Any) -> RandomNetwork:
    if isinstance(degree, Real) or getattr(degree, "ndim", None) == 0:
        return RandomNetwork(np.array([checks.whole("degree", degree, 1, _MOST_NEIGHBOURS)]), np.ones(1))
    try:
        graph = as_society(degree)
    except TypeError:
        graph = None
    if not isinstance(graph, Network):
        raise TypeError(checks.complaint("degree", "a whole number or an undirected graph", degree))
    if not graph.audience.nnz or (graph.audience != graph.audience.T).nnz:
        allowed = "a whole number, or a graph that is undirected and has edges"
        raise ValueError(checks.complaint("degree", allowed, degree))
    degrees, counts = np.unique(graph.seen, return_counts=True)
    return RandomNetwork(degrees, counts / graph.n, graph)

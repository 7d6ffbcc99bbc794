"""Who sees whom."""

import sys
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from numbers import Integral, Real
from typing import Any

import numpy as np
from scipy import sparse

from tamlib import _checks
from tamlib._checks import Ints


class Society:
    """`n` agents, who bear the labels 0 to n - 1 unless a graph names them."""

    n: int

    @property
    def labels(self) -> Sequence[Hashable]:
        return range(self.n)

    @property
    def seen(self) -> int | Ints:
        """How many agents each agent sees."""
        raise NotImplementedError

    def _position(self, label: Any) -> int | None:
        return int(label) if isinstance(label, Integral) and 0 <= int(label) < self.n else None

    def positions(self, labels: Iterable[Hashable], name: str) -> Ints:
        """Where the agents with these labels stand, in the order given. Errors call the argument `name`."""
        labels = as_labels(labels, name)
        found = [self._position(label) for label in labels]
        unknown = [label for label, position in zip(labels, found, strict=True) if position is None]
        if unknown:
            raise ValueError(
                f"{name} names {len(unknown)} agent(s) not in the society: "
                f"{', '.join(map(repr, unknown[:5]))}. "
                f"Its labels look like {', '.join(map(repr, self.labels[:3]))}"
            )
        return np.array(found, dtype=np.int64)


def as_labels(labels: Any, name: str) -> tuple[Hashable, ...]:
    """A collection of agents' labels, each once."""
    allowed = "a list of agents' labels"
    if isinstance(labels, str | bytes):
        raise TypeError(_checks.complaint(name, allowed, labels))
    try:
        distinct = tuple(dict.fromkeys(x.item() if isinstance(x, np.generic) else x for x in labels))
    except TypeError:
        raise TypeError(_checks.complaint(name, allowed, labels)) from None
    if any(isinstance(label, bool) for label in distinct):  # a mask would pass for the agents 0 and 1
        raise TypeError(_checks.complaint(name, f"{allowed}, not of True and False", labels))
    return distinct


@dataclass(frozen=True)
class _AllToAll(Society):
    n: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", _checks.whole("n", self.n, 1))


class WellMixed(_AllToAll):
    """`n` agents who all see the same share k/n, themselves included. A plain int means this society.

    The paper's transition probabilities describe it.
    """

    @property
    def seen(self) -> int:
        return self.n


class CompleteGraph(_AllToAll):
    """`n` agents who each see the n - 1 others, as the paper's definition says. Stores no edges."""

    @property
    def seen(self) -> int:
        return self.n - 1


class Network(Society):
    """Agents on a graph, without weights, self-loops or repeated edges.

    Row j of the boolean CSR array `audience` lists the agents who see agent j.
    """

    def __init__(self, adjacency: Any, labels: Sequence[Hashable] | None = None) -> None:
        if adjacency.ndim != 2 or adjacency.shape[0] != adjacency.shape[1] or not adjacency.shape[0]:
            raise ValueError(
                "society must have a square adjacency matrix and at least one agent, "
                f"got shape {adjacency.shape}"
            )
        self.n = adjacency.shape[0]
        self._labels = labels
        edges = sparse.csr_array(adjacency.astype(bool))  # a copy, so the user's matrix stays as it is
        edges.sum_duplicates()
        sources = np.repeat(np.arange(self.n, dtype=edges.indices.dtype), np.diff(edges.indptr))
        edges.data &= sources != edges.indices
        edges.eliminate_zeros()
        self.audience = edges

    @classmethod
    def from_networkx(cls, graph: Any) -> "Network":
        labels = list(graph)
        position = {label: i for i, label in enumerate(labels)}
        rows = dict(graph.adjacency())
        ends = np.cumsum([0, *(len(rows[label]) for label in labels)])
        index_type = np.int32 if max(ends[-1], len(labels)) < 2**31 else np.int64
        targets = map(position.__getitem__, chain.from_iterable(rows[label] for label in labels))
        parts = np.ones(ends[-1], bool), np.fromiter(targets, index_type, ends[-1]), ends.astype(index_type)
        return cls(sparse.csr_array(parts, shape=(len(labels), len(labels))), labels)

    def __repr__(self) -> str:
        return f"Network({self.n} agents, {self.audience.nnz} directed links)"

    @property
    def labels(self) -> Sequence[Hashable]:
        return super().labels if self._labels is None else self._labels

    @cached_property
    def seen(self) -> Ints:
        return np.bincount(self.audience.indices, minlength=self.n)

    @cached_property
    def _position_of(self) -> dict[Hashable, int]:
        return {label: i for i, label in enumerate(self.labels)}

    def _position(self, label: Any) -> int | None:
        return super()._position(label) if self._labels is None else self._position_of.get(label)


def as_society(society: Any) -> Society:
    """Turn anything that may stand for a society into one. Costs O(nodes + edges)."""
    if isinstance(society, Society):
        return society
    if isinstance(society, Real):
        return WellMixed(_checks.whole("society (the number of agents, n)", society, 1))
    if sparse.issparse(society):
        return Network(society)
    networkx = sys.modules.get("networkx")  # whoever has a graph has imported it
    if networkx and isinstance(society, networkx.Graph):
        return Network.from_networkx(society)
    allowed = "a number of agents n, WellMixed, CompleteGraph, a networkx graph or a scipy.sparse matrix"
    raise TypeError(_checks.complaint("society", allowed, society))

"""The arrays and integers that the compiled loops read and write."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

u32: TypeAlias = np.uint32
u64: TypeAlias = np.uint64
ZERO, ONE = u64(0), u64(1)

Words = NDArray[u64]
Marks = NDArray[np.bool_]
Indices = NDArray[Any]  # unsigned, and as narrow as they can be
State = tuple[u64, u64, u64, u64]


class Links(NamedTuple):
    """Who sees whom. `starts` and `audience` are a graph's CSR arrays, and empty if all see all."""

    n: u64
    on_graph: bool
    blind_to_self: bool
    starts: NDArray[np.int64]
    audience: Indices


class Rule(NamedTuple):
    """The probabilities in an update."""

    #: A coin below this makes the agent anticonform.
    anticonformity: u64
    #: If thresholds are redrawn, the coins below which an agent ends up active. Else empty.
    chances: Words
    #: Whether the coin needs random bits of its own.
    second_draw: bool


class Agents(NamedTuple):
    """The agents of some runs, with a row for each run."""

    active: NDArray[np.uint8]
    #: A pair for each agent: to conform, and to anticonform. With `Rule.chances`, where its own begin.
    responses: NDArray[u32]
    #: On a graph, the number of active agents that each one sees. Else without columns.
    seen: Indices


class Record(NamedTuple):
    """What is written down, over (run, time)."""

    #: The number of updates before each record.
    updates: NDArray[np.int64]
    counts: NDArray[np.int32]
    #: Each agent's state along a third axis, which is empty unless that was asked for.
    history: Marks
    due: int = 1  # the record that comes next

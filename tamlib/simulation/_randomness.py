"""Random numbers that depend on the seed and on a run's place in the result, and on nothing else."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tamlib import _checks

#: Making a generator costs as much as thousands of draws, so small runs share one, in blocks that
#: are always drawn whole. Changing either size changes the numbers that a seed gives.
_BLOCK = 2**12
_CHUNK = 2**16


class Purpose(IntEnum):
    """Each use has numbers of its own, so that no option shifts those of another."""

    UPDATES = 0
    ACTIVE = 1
    ROLES = 2
    THRESHOLDS = 3
    ANTI_THRESHOLDS = 4


def as_seed(seed: Any) -> int:
    """A seed as given, or as a result's attributes spell it. None draws a fresh one."""
    if seed is None:
        return int.from_bytes(np.random.default_rng().bytes(16))
    return int(seed) if isinstance(seed, str) and seed.isdecimal() else _checks.whole("seed", seed)


def chunks(size: int) -> Iterator[slice]:
    """Pieces of a long row that are quick to handle and need little scratch memory."""
    return (slice(first, min(first + _CHUNK, size)) for first in range(0, size, _CHUNK))


@dataclass(frozen=True)
class Source:
    """The random numbers of some consecutive `runs` at one `place` of a result."""

    seed: int
    place: tuple[int, ...]
    runs: range

    def draws(
        self, purpose: Purpose, width: int, draw: Callable[[np.random.Generator, int], NDArray[Any]]
    ) -> Iterator[tuple[slice, slice, NDArray[Any]]]:
        """`width` values for each run, piece by piece: the rows, the columns and their values."""
        size, runs = max(1, _BLOCK // width), self.runs
        for block in range(runs.start // size, (runs.stop - 1) // size + 1):
            key = np.random.SeedSequence(self.seed, spawn_key=(purpose, block, *self.place))
            rng = np.random.Generator(np.random.SFC64(key))
            first, stop = max(runs.start, block * size), min(runs.stop, (block + 1) * size)
            for columns in chunks(width):
                values = draw(rng, size * (columns.stop - columns.start)).reshape(size, -1)
                rows = slice(first - runs.start, stop - runs.start)
                yield rows, columns, values[first - block * size : stop - block * size]

    def streams(self, purpose: Purpose) -> NDArray[np.uint64]:
        """A state of the kernels' generator for each run: three random words, and a counter."""
        states = np.ones((len(self.runs), 4), np.uint64)
        for rows, columns, words in self.draws(purpose, 3, lambda rng, n: rng.bit_generator.random_raw(n)):
            states[rows, columns] = words
        return states

"""The arguments that `simulate` and `sweep` share, checked, and whether the machine has room for them."""

import math
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import psutil

from tamlib import _checks
from tamlib._checks import Ints
from tamlib.simulation._kernels import MOST_AGENTS
from tamlib.simulation._randomness import as_seed

_USUAL_RECORDS = 1000
_MOST_UPDATES = 2**61  # the kernels count them, and look one record ahead, in signed 64-bit integers


class TooLargeError(MemoryError, ValueError):
    """A request that is refused for its size."""


@dataclass(frozen=True)
class Request:
    mcs: int
    every: int
    runs: int
    seed: int
    workers: int
    progress: bool | None

    @classmethod
    def checked(cls, n: int, mcs: Any, every: Any, runs: Any, seed: Any, workers: Any, progress: Any) -> Self:
        if n > MOST_AGENTS:
            raise TooLargeError(
                f"society must have at most n = {MOST_AGENTS:,} agents, got {n:,}, which would take "
                f"{_size(9 * n)} of memory a run. Lower n, or use trajectory, the limit of large n"
            )
        mcs = _checks.whole("mcs", mcs, 0, _MOST_UPDATES // n)
        every = -(-mcs // _USUAL_RECORDS) if every is None else _checks.whole("record_every", every, 1)
        return cls(
            mcs=mcs,
            every=max(1, min(every, mcs)),
            runs=_checks.whole("runs", runs, 1),
            seed=as_seed(seed),
            workers=_cores() if workers is None else _checks.whole("workers", workers, 1),
            progress=None if progress is None else _checks.flag("progress", progress),
        )

    @property
    def records(self) -> int:
        return 1 - (-self.mcs // self.every)

    @property
    def times(self) -> Ints:
        return np.minimum(np.arange(self.records, dtype=np.int64) * self.every, self.mcs)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _size(amount: float) -> str:
    power = min(int(math.log10(max(amount, 1))) // 3, 6)
    return f"{amount / 1000**power:.3g} {' kMGTPE'[power].strip()}B"


def free_memory() -> int:
    """In bytes. A container, such as a hosted notebook's, may allow less than the machine has."""
    free = psutil.virtual_memory().available
    with suppress(OSError, ValueError):
        allowed = int(Path("/sys/fs/cgroup/memory.max").read_text())
        free = min(free, allowed - psutil.Process().memory_info().rss)
    return max(free, 0)


def affordable_workers(request: Request, runs: int, n: int, working: int, kept: int = 0) -> int:
    """How many runs can be under way at once, or an error if not even one fits beside the result.

    `working` and `kept` are the bytes an agent takes while its run lasts, and in the result.
    """
    values = runs * request.records
    stored = {
        f"recording {values:,} values. Raise record_every, or lower the number of runs": (
            8 * (values + request.records)
        ),
        f"keeping {runs * n:,} agents. Lower runs or n, or leave out keep_agents": runs * n * kept,
    }
    each = n * working + 4 * request.records * min(runs, 16)  # a worker may record 16 runs side by side
    parts = stored | {f"a run of n = {n:,} agents. Lower n": each}
    free = free_memory()
    if sum(parts.values()) > free:
        raise TooLargeError(
            f"This simulation needs {_size(sum(parts.values()))} of memory, and {_size(free)} is free. "
            f"Most of it is for {max(parts, key=parts.__getitem__)}"
        )
    return min(request.workers, (free - sum(stored.values())) // each)

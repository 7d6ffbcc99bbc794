"""The first stage: the arguments that all simulations share, checked."""

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from tamlib._support import checks, memory
from tamlib._support.checks import Ints
from tamlib.model import Model
from tamlib.simulation._kernels.rule import MOST_AGENTS

_DIMENSIONS = ("c", "c0", "run", "time")
_USUAL_RECORDS = 1000
_MOST_UPDATES = 2**61  # the kernels count them in signed 64-bit integers
_ALMOST_ONE = 1 - Fraction(1, 10**12)  # forgives the rounding in 1 / n, or in 14 * 0.2


@dataclass(frozen=True)
class Request:
    n: int
    mcs: float  # an int if it is whole, and so is `every`
    every: float
    runs: int
    seed: int
    workers: int
    progress: bool | None
    keep_agents: bool = False
    record_agents: bool = False

    @classmethod
    def checked(cls, n: int, mcs: Any, every: Any, runs: Any, seed: Any, workers: Any, progress: Any) -> Self:
        if n > MOST_AGENTS:
            raise memory.TooLargeError(
                f"society must have at most n = {MOST_AGENTS:,} agents, got {n:,}, which would take "
                f"{memory.size(9 * n)} of memory a run. Lower n, or use trajectory, the limit of large n"
            )
        mcs = _duration("mcs", mcs, n, or_zero=True, longest=_MOST_UPDATES // n)
        every = math.ceil(mcs / _USUAL_RECORDS) if every is None else _duration("record_every", every, n)
        return cls(
            n=n,
            mcs=mcs,
            every=min(every, mcs) or 1,
            runs=checks.whole("runs", runs, 1),
            seed=_as_seed(seed),
            workers=_cores() if workers is None else checks.whole("workers", workers, 1),
            progress=None if progress is None else checks.flag("progress", progress),
        )

    @property
    def records(self) -> int:
        slack = 1 if isinstance(self.mcs + self.every, int) else _ALMOST_ONE
        return 1 + math.ceil(Fraction(self.mcs) / Fraction(self.every) * slack)

    @property
    def times(self) -> NDArray[Any]:
        """The times as they were asked for: the multiples of `every`, and then `mcs`."""
        steps = np.arange(self.records - 1, dtype=np.int64)
        if isinstance(self.every, int):
            return np.append(steps * self.every, self.mcs)
        every = _as_written(self.every, self.n)
        return np.append(steps * float(every.numerator) / float(every.denominator), self.mcs)

    @property
    def updates(self) -> Ints:
        """The number of updates before each record. It rises, except that the last two may be equal."""
        return (self.times * self.n).round().astype(np.int64, copy=False)


def _duration(name: str, value: Any, n: int, or_zero: bool = False, longest: float = math.inf) -> float:
    """A time in MCS that holds at least one update."""
    allowed = f"{'0, or ' * or_zero}a number of MCS of at least 1/{n}, the time of one update"
    value = checks.real(name, value, allowed)
    if value * n < _ALMOST_ONE and not (or_zero and value == 0):
        raise ValueError(checks.complaint(name, allowed, value))
    if value > longest:
        raise ValueError(checks.complaint(name, f"at most {longest} for n = {n}", value))
    return int(value) if value == int(value) else float(value)


def _as_written(value: float, n: int) -> Fraction:
    """1/10 for 0.1 and 1/3 for 1 / 3, so that three times 0.1 is 0.3, and not 0.30000000000000004."""
    readings = Fraction(f"{value:.12g}"), Fraction(value).limit_denominator(max(n, 10**4)), Fraction(value)
    return next(reading for reading in readings if float(reading) == value)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _as_seed(seed: Any) -> int:
    """A seed as given, or as a result's attributes spell it. None draws a fresh one."""
    if seed is None:
        return int.from_bytes(np.random.default_rng().bytes(16))
    return int(seed) if isinstance(seed, str) and seed.isdecimal() else checks.whole("seed", seed)


def warn_if_rounded_away(name: str, share: float, n: int, role: str) -> None:
    """A share that is meant as "a few", or "all but a few", may stand for less than half an agent."""
    count = round(share * n)
    if 0 < share < 1 and count in (0, n):
        checks.warn(
            f"{name} = {share:g} makes {'everybody' if count else 'nobody'} {role}, since {share * n:.6g} of "
            f"{n:,} agents rounds to {count:,}. One agent is a share of 1/{n}",
            UserWarning,
        )


def first_count(c0: Any, n: int) -> int:
    """How many agents start active."""
    share = checks.share("c0", c0)
    warn_if_rounded_away("c0", share, n, "active at the start")
    return round(share * n)


def as_grid(over: Any) -> dict[str, list[Any]]:
    if not isinstance(over, Mapping) or not all(isinstance(name, str) for name in over):
        raise TypeError(checks.complaint("over", 'a dict of names and values, such as {"p": [0, 0.1]}', over))
    grid = {}
    for name, values in over.items():
        if name in _DIMENSIONS:
            raise ValueError(checks.complaint("a key of over", f"none of {', '.join(_DIMENSIONS)}", name))
        if not checks.is_list(values) or isinstance(values, set | frozenset):  # a set has no fixed order
            raise TypeError(checks.complaint(f"over[{name!r}]", "a list of values", values))
        is_narrow = hasattr(values, "dtype") and np.asarray(values).dtype in (np.float32, np.float16)
        grid[name] = list(np.asarray(values) if is_narrow else values)  # pandas would widen them
        if not grid[name]:
            raise ValueError(checks.complaint(f"over[{name!r}]", "a list of at least one value", values))
    return grid


def model_from(make_model: Callable[..., Model], /, *values: Any, **keywords: Any) -> Model:
    """The model that a user's function returns."""
    if not callable(make_model):
        allowed = "a function that returns a Model, such as lambda p: Model(p, 0.5)"
        raise TypeError(checks.complaint("make_model", allowed, make_model))
    try:
        model = make_model(*values, **keywords)
    except Exception as error:
        error.add_note(f"make_model was called with {keywords or values}")
        raise
    if not isinstance(model, Model):
        raise TypeError(checks.complaint("what make_model returns", "a Model", model))
    return model

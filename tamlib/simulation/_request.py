"""The first stage: the arguments that all simulations share, checked."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, Self

import numpy as np

from tamlib import _checks, _memory
from tamlib._checks import Ints
from tamlib._labelled import by_label
from tamlib.model import Model
from tamlib.simulation._kernels import MOST_AGENTS
from tamlib.societies import Society

_DIMENSIONS = ("c", "c0", "run", "time")
_USUAL_RECORDS = 1000
_MOST_UPDATES = 2**61  # the kernels count them, and look one record ahead, in signed 64-bit integers


@dataclass(frozen=True)
class Request:
    mcs: int
    every: int
    runs: int
    seed: int
    workers: int
    progress: bool | None
    keep_agents: bool = False
    record_agents: bool = False

    @classmethod
    def checked(cls, n: int, mcs: Any, every: Any, runs: Any, seed: Any, workers: Any, progress: Any) -> Self:
        if n > MOST_AGENTS:
            raise _memory.TooLargeError(
                f"society must have at most n = {MOST_AGENTS:,} agents, got {n:,}, which would take "
                f"{_memory.size(9 * n)} of memory a run. Lower n, or use trajectory, the limit of large n"
            )
        mcs = _checks.whole("mcs", mcs, 0, _MOST_UPDATES // n)
        every = -(-mcs // _USUAL_RECORDS) if every is None else _checks.whole("record_every", every, 1)
        return cls(
            mcs=mcs,
            every=max(1, min(every, mcs)),
            runs=_checks.whole("runs", runs, 1),
            seed=_as_seed(seed),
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


def _as_seed(seed: Any) -> int:
    """A seed as given, or as a result's attributes spell it. None draws a fresh one."""
    if seed is None:
        return int.from_bytes(np.random.default_rng().bytes(16))
    return int(seed) if isinstance(seed, str) and seed.isdecimal() else _checks.whole("seed", seed)


def _is_list(values: Any) -> bool:
    return (
        isinstance(values, Iterable)
        and not isinstance(values, str | bytes)
        and getattr(values, "ndim", 1) > 0
    )


def as_grid(over: Any) -> dict[str, list[Any]]:
    if not isinstance(over, Mapping) or not all(isinstance(name, str) for name in over):
        raise TypeError(
            _checks.complaint("over", 'a dict of names and values, such as {"p": [0, 0.1]}', over)
        )
    grid = {}
    for name, values in over.items():
        if name in _DIMENSIONS:
            raise ValueError(_checks.complaint("a key of over", f"none of {', '.join(_DIMENSIONS)}", name))
        if not _is_list(values) or isinstance(values, set | frozenset):  # a set has no fixed order
            raise TypeError(_checks.complaint(f"over[{name!r}]", "a list of values", values))
        is_narrow = getattr(values, "dtype", None) in (np.float32, np.float16)  # pandas would widen them
        grid[name] = list(np.asarray(values) if is_narrow else values)
        if not grid[name]:
            raise ValueError(_checks.complaint(f"over[{name!r}]", "a list of at least one value", values))
    return grid


def made(make_model: Callable[..., Model], /, *values: Any, **keywords: Any) -> Model:
    """The model that a user's function returns."""
    if not callable(make_model):
        allowed = "a function that returns a Model, such as lambda p: Model(p, 0.5)"
        raise TypeError(_checks.complaint("make_model", allowed, make_model))
    try:
        model = make_model(*values, **keywords)
    except Exception as error:
        error.add_note(f"make_model was called with {keywords or values}")
        raise
    if not isinstance(model, Model):
        raise TypeError(_checks.complaint("what make_model returns", "a Model", model))
    return model


def only_one_start(**starts: Any) -> None:
    given = [name for name, value in starts.items() if value is not None]
    if len(given) > 1:
        raise ValueError(f"{' and '.join(given)} each say who starts active: give only one of them")


def _is_state(value: Any) -> bool:
    return isinstance(value, Real | np.bool_) and value in (0, 1)


def first_active(active: Any, society: Society) -> Ints:
    """The positions of the agents who start active, from their labels or from states by label."""
    if labelled := by_label(active, "active", default=society.labels):
        labels, values = labelled[0], [_checks.plain(value) for value in labelled[1]]
        if _holds_states(active, labels, values, society):
            if wrong := {k: v for k, v in zip(labels, values, strict=True) if not _is_state(v)}:
                raise ValueError(_checks.complaint("the states in active", "0, 1, True or False", wrong))
            return society.positions(labels, "active")[np.array(values, bool)]
        active = labels if isinstance(active, Mapping) else values
    elif _is_list(active):
        active = list(map(_checks.plain, active)) if hasattr(active, "dims") else list(active)
        if len(active) == society.n > 2 and all(map(_is_state, active)):
            allowed = "a list of labels, or states by label, such as dict(zip(labels, states))"
            raise ValueError(_checks.complaint("active", allowed, active) + ", which looks like bare states")
    return society.positions(active, "active")


def _holds_states(active: Any, labels: Iterable[Any], values: list[Any], society: Society) -> bool:
    """A mapping may be a mere collection of labels, as ``graph.nodes`` is, and so may a table's column."""
    if isinstance(active, Mapping):
        return not all(value is None or isinstance(value, Mapping) for value in values)
    if any(isinstance(value, bool) for value in values):
        return True
    if not all(map(_is_state, values)):  # a code for every agent, such as 1 or 2, is no list of labels
        return len(set(map(repr, values))) < len(values) == society.n and set(labels) == set(society.labels)
    if not 0 < len(set(values)) == len(values) or not set(values) <= set(society.labels):
        return True
    is_column = list(labels) in (values, list(range(len(values))))
    _checks.warn(
        f"active holds {values}, which are taken as {'labels' if is_column else 'states'}. "
        "To leave no doubt, give states as True and False, and labels as a list",
        UserWarning,
    )
    return not is_column

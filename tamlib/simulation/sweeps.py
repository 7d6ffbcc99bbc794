"""Runs of many models, over a grid of parameters and starts."""

import math
from collections.abc import Callable, Iterable, Mapping, Set
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from itertools import product
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from tamlib import _checks
from tamlib.model import Model
from tamlib.simulation._checkpoint import Checkpoint
from tamlib.simulation._encoding import Links
from tamlib.simulation._job import Job
from tamlib.simulation._request import Request, affordable_workers
from tamlib.simulation._results import coordinate, dataset, describe, gather, points_of, within_memory
from tamlib.societies import as_society
from tamlib.thresholds import as_law
from tamlib.thresholds.law import digest

if TYPE_CHECKING:
    from xarray import Dataset

_TAKEN = ("c", "c0", "run", "time")


def sweep(
    make_model: Callable[..., Model],
    society: Any,
    mcs: float,
    *,
    over: Mapping[str, Iterable[Any]],
    c0: ArrayLike = (0.0, 1.0),
    runs: int = 10,
    seed: int | str | None = None,
    record_every: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    checkpoint: str | PathLike[str] | None = None,
    progress: bool | None = None,
) -> "Dataset":
    """Simulate every combination of some parameters, from each of several starts.

    A run's numbers depend on the seed and on its place in the result, and not on `record_every`,
    `workers`, `executor` or `checkpoint`.

    Parameters
    ----------
    make_model
        Returns the `Model` for one combination, which it gets as keyword arguments. It is called
        in this process, before any run starts, so a lambda works with every executor.
    society, mcs, seed, record_every, progress
        As for `simulate`.
    over
        The values of each parameter, such as ``{"p": [0.1, 0.2], "ties": ["active", "random"]}``.
        A value that is neither a number nor text stands in the result's coordinate as its `repr`.
    c0
        The share, or shares, of agents who start active.
    runs
        The number of runs for each combination and start.
    workers
        The number of threads, by default one for each core. With an executor, the fewest tasks to cut
        the work into; a long sweep is cut into tasks of a second or so, or of one run, anyway.
    executor
        Any `concurrent.futures.Executor`, such as a process pool or Dask's ``client.get_executor()``.
        The society and the models go to a worker when it first needs them, not with every task.
    checkpoint
        A file that keeps finished runs. The same call, made again after an interruption or a crash, does
        only the rest and gives the numbers of an unbroken sweep, also without a seed. The file of a
        different sweep is refused, and left as it is.

    Returns
    -------
    xarray.Dataset
        ``c``, the share of active agents, over a dimension for each key of `over`, then ``c0``, ``run``
        and ``time``. The attributes record the models (one a line), the society, the seed and the versions.

    Raises
    ------
    MemoryError
        At once, if the request cannot fit in memory.

    Examples
    --------
    >>> data = sweep(lambda p: Model(p, 0.5), 1000, 50, over={"p": [0.1, 0.2]}, seed=1)
    >>> data.c.isel(time=-1).mean("run").round(1).values.tolist()
    [[0.1, 0.9], [0.2, 0.8]]
    """
    if not callable(make_model):
        allowed = "a function that returns a Model, such as lambda p: Model(p, 0.5)"
        raise TypeError(_checks.complaint("make_model", allowed, make_model))
    if executor is not None and not isinstance(executor, Executor):
        allowed = "a concurrent.futures.Executor (from a Dask client: client.get_executor())"
        raise TypeError(_checks.complaint("executor", allowed, executor))
    society, grid, starts = as_society(society), _as_grid(over), np.atleast_1d(_checks.shares("c0", c0))
    if starts.ndim != 1 or not starts.size:
        raise ValueError(_checks.complaint("c0", "a share, or a flat list of at least one", c0))
    request = Request.checked(society.n, mcs, record_every, runs, seed, workers, progress)
    shape = (*map(len, grid.values()), starts.size)
    affordable_workers(request, math.prod(shape) * request.runs, society.n, 0)  # before making any model

    models = [_made(make_model, dict(zip(grid, values, strict=True))) for values in product(*grid.values())]
    first_counts = [round(start * society.n) for start in starts.tolist()]
    job = Job(request, Links.of(society), points_of(models, society), first_counts, shape)
    job = within_memory(job, here=isinstance(executor, ThreadPoolExecutor | ProcessPoolExecutor | None))
    attributes = {"model": "\n".join(map(repr, models)), "society": describe(society)}
    if checkpoint is None:
        results = gather(job, executor)
    else:
        with closing(
            Checkpoint(checkpoint, _fingerprint(job, grid, attributes["society"]), seed is None)
        ) as file:
            job = replace(job, request=replace(job.request, seed=file.seed))
            results = gather(job, executor, file)
    axes = {name: _axis(values) for name, values in grid.items()}
    return dataset(job, results, axes | {"c0": starts}, attributes)


def _as_grid(over: Any) -> dict[str, list[Any]]:
    if not isinstance(over, Mapping) or not all(isinstance(name, str) for name in over):
        raise TypeError(
            _checks.complaint("over", 'a dict of names and values, such as {"p": [0, 0.1]}', over)
        )
    grid = {}
    for name, values in over.items():
        if name in _TAKEN:
            raise ValueError(_checks.complaint("a key of over", f"none of {', '.join(_TAKEN)}", name))
        is_list = isinstance(values, Iterable) and getattr(values, "ndim", 1) > 0
        if not is_list or isinstance(values, str | bytes | Set):  # a set's order may change between processes
            raise TypeError(_checks.complaint(f"over[{name!r}]", "a list of values", values))
        grid[name] = [value.item() if getattr(value, "ndim", None) == 0 else value for value in values]
        if not grid[name]:
            raise ValueError(_checks.complaint(f"over[{name!r}]", "a list of at least one value", values))
    return grid


def _made(make_model: Callable[..., Model], keywords: dict[str, Any]) -> Model:
    try:
        model = make_model(**keywords)
    except Exception as error:
        error.add_note(f"make_model was called with these keywords from over: {keywords}")
        raise
    if not isinstance(model, Model):
        raise TypeError(_checks.complaint("what make_model returns", "a Model", model))
    return model


def _axis(values: list[Any]) -> Any:
    """A coordinate that netCDF can store."""
    plain = coordinate(values)
    return plain if plain.dtype != object else list(map(_as_text, values))


def _as_text(value: Any) -> str:
    if hasattr(value, "dist") and hasattr(value, "cdf"):  # scipy's own repr shows only an address
        value = as_law(value)
    return value if isinstance(value, str) else repr(value)


def _fingerprint(job: Job, grid: dict[str, list[Any]], society: str) -> dict[str, str]:
    """All that decides a sweep's numbers."""
    request = job.request
    named = {id(array): array for point in job.points for array in point.given.values()}
    digests = {key: digest(array.astype("<f8")) for key, array in named.items()}
    return {
        "model": "\n".join(repr(point.model) for point in job.points),
        "society": society,
        "over": "\n".join(f"{len(values)} values of {name}" for name, values in grid.items()),
        "c0": "\n".join(f"{count} active" for count in job.first_counts),
        "labels": "\n".join(digests[id(array)] for point in job.points for array in point.given.values()),
        "mcs": str(request.mcs),
        "record_every": str(request.every),
        "runs": str(request.runs),
        "seed": str(request.seed),
    }

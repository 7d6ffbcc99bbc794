"""Runs of many models, over a grid of parameters and starts."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from itertools import product
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from tamlib._support import checks
from tamlib._support.labels import chosen
from tamlib.model import Model
from tamlib.simulation._dataset import axis, dataset
from tamlib.simulation._plan import Plan, affordable_workers, marked
from tamlib.simulation._request import Request, as_grid, first_count, model_from
from tamlib.simulation._schedule import carry_out
from tamlib.simulation._storage.checkpoint import Checkpoint
from tamlib.simulation._storage.identity import describe, fingerprint
from tamlib.societies import as_society

if TYPE_CHECKING:
    from xarray import Dataset


def sweep(
    make_model: Callable[..., Model],
    society: Any,
    mcs: float,
    *,
    over: Mapping[str, Iterable[Any]],
    c0: ArrayLike | None = None,
    active: Iterable[Hashable] | None = None,
    runs: int = 10,
    seed: int | str | None = None,
    record_every: float | None = None,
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
        A value that is neither a number nor text stands in the result's coordinate as text.
    c0
        The share, or shares, of agents who start active. By default 0 and 1.
    active
        Who starts active, as for `simulate`, instead of `c0`. The result's ``c0`` then holds their share.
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
    >>> import tamlib as tam
    >>> data = tam.sweep(lambda p: tam.Model(p, 0.5), 1000, 50, over={"p": [0.1, 0.2]}, seed=1)
    >>> data.c.isel(time=-1).mean("run").round(1).values.tolist()
    [[0.1, 0.9], [0.2, 0.8]]
    """
    if executor is not None and not isinstance(executor, Executor):
        allowed = "a concurrent.futures.Executor (from a Dask client: client.get_executor())"
        raise TypeError(checks.complaint("executor", allowed, executor))
    society, grid = as_society(society), as_grid(over)
    request = Request.checked(society.n, mcs, record_every, runs, seed, workers, progress)
    checks.only_one("who starts active", c0=c0, active=active)
    named = None if active is None else marked(chosen(active, society), society.n)
    if named is not None:
        c0 = named.mean()
    starts = np.atleast_1d(checks.shares("c0", (0, 1) if c0 is None else c0))
    if starts.ndim != 1 or not starts.size:
        raise ValueError(checks.complaint("c0", "a share, or a flat list of at least one", c0))
    sizes = {name: len(values) for name, values in grid.items()}
    shape = (*sizes.values(), starts.size)
    affordable_workers(request, math.prod(shape) * request.runs, society.n)  # before making any model
    combinations = product(*(map(checks.plain, values) for values in grid.values()))
    models = [model_from(make_model, **dict(zip(grid, values, strict=True))) for values in combinations]

    first_counts = [first_count(start, society.n) for start in starts.tolist()]
    plan = replace(Plan.of(request, society, models, first_counts, named), shape=shape)
    plan = plan.within_memory(here=isinstance(executor, ThreadPoolExecutor | ProcessPoolExecutor | None))
    axes = {name: axis(values) for name, values in grid.items()} | {"c0": starts}
    attributes = {"model": "\n".join(map(repr, models)), "society": describe(society)}

    if checkpoint is None:
        return dataset(plan, carry_out(plan, executor), axes, attributes)
    with closing(Checkpoint(checkpoint, plan, fingerprint(plan, society, sizes), seed is None)) as file:
        return dataset(file.plan, file.outcomes(executor), axes, attributes)

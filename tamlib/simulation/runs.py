"""Runs of one model."""

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

from tamlib import _checks
from tamlib.model import Model, as_model
from tamlib.simulation._encoding import Links
from tamlib.simulation._job import Job
from tamlib.simulation._request import Request
from tamlib.simulation._results import dataset, describe, gather, marked, points_of, within_memory
from tamlib.simulation._resume import as_earlier_result, inheritance, laws_of
from tamlib.societies import as_society

if TYPE_CHECKING:
    from xarray import Dataset

# Defaults that can be told from the same numbers given on purpose, which may conflict with other arguments.
_NOBODY: float = type("Default", (float,), {})(0.0)
_ONE_RUN: int = type("Default", (int,), {})(1)


def simulate(
    model: Model,
    society: Any,
    mcs: float,
    *,
    c0: float = _NOBODY,
    runs: int = _ONE_RUN,
    seed: int | str | None = None,
    record_every: int | None = None,
    workers: int | None = None,
    active: Iterable[Hashable] | None = None,
    keep_agents: bool = False,
    resume: "Dataset | None" = None,
    progress: bool | None = None,
) -> "Dataset":
    """Simulate the model by random sequential updating, with no approximation.

    An update takes a few nanoseconds, plus, on a graph, time in proportion to the degree if the agent
    flips. A run under way takes about 9 bytes an agent, and up to 4 more on a graph.

    Parameters
    ----------
    model
        Thresholds and permanent roles are drawn once a run, and anew for each run.
    society
        A number of agents n (up to 1e9), `WellMixed`, `CompleteGraph`, a networkx graph or a sparse matrix.
    mcs
        The whole number of Monte Carlo steps. Each is n updates of agents drawn with replacement.
    c0
        ``round(c0 * n)`` agents, chosen at random, start active.
    runs
        The number of independent runs.
    seed
        A whole number, or the ``seed`` attribute of an earlier result. A run's numbers depend on the seed
        and on its index, and not on `runs`, `record_every`, `workers` or `keep_agents`.
    record_every
        The MCS between records. By default 1, or as many as keep the records to about 1000.
    workers
        The number of threads, each of which takes whole runs. By default, one for each core.
    active
        The labels of the agents who start active, instead of `c0`.
    keep_agents
        Add each agent's final state, and what it kept throughout the run, to the result.
    resume
        A result with agents, on the same society, instead of `c0`, `active` and `runs`. Each run goes on
        from its agents under `model`, with time counted from 0 and fresh random numbers, whatever the
        seed, and its agents are kept again. They keep their thresholds, unless `model` redraws them or
        states others as a number or `PerAgent`; another distribution is refused. With
        ``permanent_roles=True`` they keep their roles, but for as few, chosen at random, as a new p needs.
    progress
        Whether work that lasts more than a second or two shows a bar. By default it does so in a terminal
        and in Jupyter. It never does if the environment variable ``TAMLIB_BOOK`` is 1.

    Returns
    -------
    xarray.Dataset
        ``c``, the share of active agents, over ``(run, time)``; ``time`` always holds 0 and `mcs`.
        The attributes record the model, the society, the seed and the versions.
        With `keep_agents`, also ``active`` and, where they exist and stay fixed, ``threshold``,
        ``anti_threshold`` and ``anticonformist``, over ``(run, agent)`` with the agents' labels.
        netCDF has no place for labels such as tuples, so save those as text, which `resume` accepts:
        ``data.assign_coords(agent=[str(label) for label in data.agent.values]).to_netcdf(path)``.

    Raises
    ------
    MemoryError
        At once, if the request cannot fit in memory.

    Examples
    --------
    >>> data = simulate(Model(0.1, 0.5), 1000, 50, c0=0.6, runs=20, seed=1)
    >>> round(data.c.sel(time=50).mean().item(), 1)
    0.9
    """
    model, society = as_model(model), as_society(society)
    keep_agents = _checks.flag("keep_agents", keep_agents) or resume is not None
    starts = {"c0": c0 is not _NOBODY, "active": active is not None, "resume": resume is not None}
    if sum(starts.values()) > 1:
        names = " and ".join(name for name, is_given in starts.items() if is_given)
        raise ValueError(f"{names} each say who starts active: give only one of them")
    leg, given = 0, {}
    if resume is not None:
        earlier = as_earlier_result(resume, society)
        if runs is not _ONE_RUN and _checks.whole("runs", runs, 1) != earlier.sizes["run"]:
            raise ValueError(
                _checks.complaint("runs", f"left out, or {earlier.sizes['run']} as in resume", runs)
            )
        runs, leg, given = earlier.sizes["run"], int(earlier.attrs["leg"]) + 1, inheritance(earlier, model)
    request = Request.checked(society.n, mcs, record_every, runs, seed, workers, progress)
    if active is not None:
        given["active"] = marked(society.positions(active, "active"), society.n)

    points = points_of([model], society)
    points[0].given.update(given)
    first_counts = [round(_checks.share("c0", c0) * society.n)]
    job = within_memory(Job(request, Links.of(society), points, first_counts, (), keep_agents, leg))
    attributes: dict[str, Any] = {"model": repr(model), "society": describe(society)}
    if keep_agents:
        attributes |= laws_of(model) | {"leg": leg}
    data = dataset(job, gather(job), {}, attributes, society.labels)
    return (
        data
        if resume is None or "run" not in earlier.coords
        else data.assign_coords(run=earlier["run"].values)
    )

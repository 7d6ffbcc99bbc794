"""Runs of one model."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from tamlib._support import checks
from tamlib._support.labels import chosen
from tamlib.model import Model, as_model
from tamlib.simulation._dataset import dataset
from tamlib.simulation._plan import Plan, marked
from tamlib.simulation._request import Request, first_count
from tamlib.simulation._schedule import carry_out
from tamlib.simulation._storage.identity import describe
from tamlib.simulation._storage.resume import as_earlier_result, resumed, threshold_attributes
from tamlib.societies import as_society

if TYPE_CHECKING:
    from xarray import Dataset


def simulate(
    model: Model,
    society: Any,
    mcs: float,
    *,
    c0: float | None = None,
    runs: int | None = None,
    seed: int | str | None = None,
    record_every: float | None = None,
    workers: int | None = None,
    active: Iterable[Hashable] | None = None,
    keep_agents: bool = False,
    record_agents: bool = False,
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
        A number of agents n (up to 1e9), `WellMixed`, `CompleteGraph`, a graph from networkx or igraph,
        or a square matrix: an array, a sparse matrix or a DataFrame with labels.
    mcs
        The number of Monte Carlo steps. Each is n updates of agents drawn with replacement. A fraction,
        such as 2.5, is rounded to the nearest whole update, in each call anew.
    c0
        ``round(c0 * n)`` agents, chosen at random, start active. By default nobody does.
        A share that rounds to nobody, or to everybody, gives a warning.
    runs
        The number of independent runs, by default 1.
    seed
        A whole number, or the ``seed`` attribute of an earlier result. A run's numbers depend on the seed
        and on its index, and not on `runs`, `record_every`, `workers` or what is kept of the agents.
    record_every
        The MCS between records. By default 1, or as many as keep the records to about 1000. It may be a
        fraction, down to ``1 / n``: each record is then taken at the nearest whole update.
    workers
        The number of threads, each of which takes whole runs. By default, one for each core.
    active
        Who starts active, instead of `c0`: a list of labels, or states by label (0 and 1, or False and True)
        in a dict, a pandas Series or a DataArray. Agents who are left out start inactive.
    keep_agents
        Add each agent's final state, and what it kept throughout the run, to the result.
    record_agents
        Add each agent's state at every recorded time.
    resume
        A result with agents, on the same society, instead of `c0`, `active` and `runs`. Each run goes on
        from its agents under `model`, with time counted from 0 and fresh random numbers, whatever the
        seed, and its agents are kept again. They keep their thresholds, unless `model` redraws them or
        states others as a number or `PerAgent`; another distribution is refused. With
        ``permanent_roles=True`` they keep their roles, but for as few, chosen at random, as a new p needs.
        A run keeps its index, so ``data.sel(run=3)`` goes on as it would among the others.
    progress
        Whether work that lasts more than a second or two shows a bar. By default it does so in a terminal
        and in Jupyter. It never does if the environment variable ``TAMLIB_BOOK`` is 1.

    Returns
    -------
    xarray.Dataset
        ``c``, the share of active agents, over ``(run, time)``; ``time`` always holds 0 and `mcs`.
        Times are as they were asked for, so ``.sel(time=0.3)`` works, and are integers if all are whole.
        The attributes record the model, the society, the seed and the versions.
        With `keep_agents`, also ``active`` and, where they exist and stay fixed, ``threshold``,
        ``anti_threshold`` and ``anticonformist``, over ``(run, agent)`` with the agents' labels.
        With `record_agents`, also ``history``, True or False over ``(run, time, agent)``.
        netCDF has no place for labels such as tuples, so save those as text, which `resume` accepts:
        ``data.assign_coords(agent=[str(label) for label in data.agent.values]).to_netcdf(path)``.

    Raises
    ------
    MemoryError
        At once, if the request cannot fit in memory.

    Examples
    --------
    >>> import tamlib as tam
    >>> data = tam.simulate(tam.Model(0.1, 0.5), 1000, 50, c0=0.6, runs=20, seed=1)
    >>> round(data.c.sel(time=50).mean().item(), 1)
    0.9
    """
    model, society = as_model(model), as_society(society)
    checks.only_one("who starts active", c0=c0, active=active, resume=resume)
    earlier = None if resume is None else as_earlier_result(resume, society)
    stored_runs = 1 if earlier is None else earlier.sizes["run"]
    request = replace(
        Request.checked(
            society.n, mcs, record_every, stored_runs if runs is None else runs, seed, workers, progress
        ),
        keep_agents=checks.flag("keep_agents", keep_agents) or earlier is not None,
        record_agents=checks.flag("record_agents", record_agents),
    )
    if earlier is not None and request.runs != stored_runs:
        raise ValueError(checks.complaint("runs", f"left out, or {stored_runs} as in resume", runs))
    count = 0 if c0 is None else first_count(c0, society.n)
    named = None if active is None else marked(chosen(active, society), society.n)

    plan = Plan.of(request, society, [model], [count], named)
    attributes: dict[str, Any] = {"model": repr(model), "society": describe(society)}
    if request.keep_agents:
        attributes |= threshold_attributes(plan.encoded_models[0])
        if earlier is not None:
            plan = resumed(plan, earlier, attributes, is_seeded=seed is not None)
        attributes |= {"leg": plan.leg, "mcs": request.mcs}
    plan = plan.within_memory()

    data = dataset(plan, carry_out(plan), {}, attributes, society.labels)
    return data if earlier is None else data.assign_coords(run=earlier["run"].values)

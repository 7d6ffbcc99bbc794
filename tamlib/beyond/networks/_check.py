"""Checking a theory's answer by simulating the graph. The simulation only decides whether to warn."""

from dataclasses import replace
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from tamlib._support import checks
from tamlib._support.checks import Floats
from tamlib._support.jit import import_late
from tamlib.beyond.networks._random_network import RandomNetwork
from tamlib.model import Model
from tamlib.simulation import simulate
from tamlib.societies import Network, as_society
from tamlib.thresholds import Empirical, PerAgent

_FAR_OFF = 0.1  # in the share of active agents
_FAR_OFF_IN_P = 0.02
_MOST_STARTS, _MOST_RUNS = 5, 100
_LINKS_AN_UPDATE = 10  # links cost time only when an agent flips
_STAND_IN_AGENTS, _MOST_NEIGHBOURS = 5000, 100
_FEW_NEIGHBOURS = 7  # with more, fixed thresholds mislead the theory less than its size does the stand-in


class _Effort(NamedTuple):
    updates: float
    mcs: int
    #: The number of starts among which the runs are divided.
    shared_by: int = 1

    def affordable(self, graph: Network) -> float:
        """The MCS of all runs together."""
        return self.updates / (graph.n + graph.audience.nnz / _LINKS_AN_UPDATE)

    def reach(self, graph: Network) -> int:
        return max(int(min(self.mcs, self.affordable(graph))), 1)


class _Case(NamedTuple):
    model: Model
    graph: Network
    name: str


# Most answers pass a quick look. Only those in doubt pay for a close one.
_QUICK, _CLOSE = _Effort(1e7, 300), _Effort(2e8, 2000)


def check_shares(
    method: str,
    model: Model,
    network: RandomNetwork,
    starts: Floats,
    times: Floats,
    shares: Floats,
    progress: bool | None,
) -> None:
    """Warn if the `shares`, a row for each start and a column for each time, are far from a simulation's."""
    rows = np.argsort(starts)
    if network.graph is None:
        rows = rows[~_is_too_few(starts[rows])]
    if not rows.size or not times.size or not (case := _to_simulate(method, model, network)):
        return

    @cache
    def simulated(row: int, effort: _Effort) -> tuple[Floats, Floats]:
        return _mean_path(case.model, case.graph, starts[row], times, effort, progress)

    rows = np.unique(rows[np.linspace(0, rows.size - 1, _MOST_STARTS).round().astype(int)])
    # A look that ends early proves nothing, since the society may yet tip.
    first_look = _QUICK if times.max() <= _QUICK.reach(case.graph) else _CLOSE._replace(shared_by=rows.size)
    gaps = {row: np.abs(simulated(row, first_look)[0] - shares[row]).max() for row in rows}
    row = max(gaps, key=gaps.__getitem__)
    if gaps[row] < _FAR_OFF / 2:
        return
    path, reached = simulated(row, _CLOSE)
    worst = np.abs(path - shares[row]).argmax()
    if abs(path[worst] - shares[row, worst]) > _FAR_OFF:
        checks.warn(
            f"{method} may be far off for {case.name}. From c0 = {starts[row]:g} it gives "
            f"{shares[row, worst]:.2f} after {times[worst]:,g} MCS, but a short simulation gives "
            f"{path[worst]:.2f} after {reached[worst]:,g} MCS. Use simulate for the graph itself"
        )


def check_limit(limit: float, model: Model, network: RandomNetwork, progress: bool | None) -> None:
    """Warn unless runs from c0 = 0 and c0 = 1 end apart below `limit`, and together above it."""
    if not (case := _to_simulate("bistable_limit", replace(model, p=0.5), network)):
        return
    # Runs that have met stay together, but those that are apart after a quick look may yet meet.
    for p, efforts in ((limit + _FAR_OFF_IN_P, [_QUICK, _CLOSE]), (limit - _FAR_OFF_IN_P, [_CLOSE])):
        if not 0 < p < 0.5 or (network.graph is None and _is_too_few(p)):
            continue
        for effort in efforts:
            (low, _), (high, reached) = (
                _mean_path(replace(case.model, p=p), case.graph, c0, np.array([effort.mcs]), effort, progress)
                for c0 in (0, 1)
            )
            if (high[0] - low[0] > _FAR_OFF) == (p < limit):
                break
        else:
            checks.warn(
                f"bistable_limit may be far off for {case.name}. It gives {limit:.4f}, but at p = {p:.4f} "
                f"short simulations from c0 = 0 and c0 = 1 end {'together' if p < limit else 'apart'}, at "
                f"{low[0]:.2f} and {high[0]:.2f} after {reached[0]:,g} MCS. Use sweep for the graph itself"
            )
            return


def _to_simulate(method: str, model: Model, network: RandomNetwork) -> _Case | None:
    """The graph that was given. For a plain degree a random one stands in, where the theory can fail."""
    if network.graph is not None:
        return _Case(model, network.graph, "this graph")
    degree = int(network.degrees[0])
    if model.agents_are_alike or (_is_too_few(model.p) if model.has_roles else degree > _FEW_NEIGHBOURS):
        return None
    if degree > _MOST_NEIGHBOURS:
        checks.warn(
            f"{method} can misplace a tipping point by 0.02 in p where roles are permanent, and degree "
            f"{degree} is too high to be checked. Use simulate on a graph, or pass check=False"
        )
        return None
    own, anti = (
        Empirical(each.values) if isinstance(each, PerAgent) else each
        for each in (model.law, model.anti_thresholds)
    )
    unnamed = replace(model, thresholds=own, anti_thresholds=anti, permanent_roles=model.has_roles)
    return _Case(unnamed, _regular_graph(degree), f"a random graph of degree {degree}")


def _is_too_few(share: Any) -> Any:
    """Whether the graph that stands in would have so small a minority that chance decides."""
    return (share > 0) & (share < 1) & (np.minimum(share, 1 - share) * _STAND_IN_AGENTS < 10)


@lru_cache(maxsize=8)
def _regular_graph(degree: int) -> Any:
    return as_society(import_late("networkx").random_regular_graph(degree, _STAND_IN_AGENTS, seed=0))


def _mean_path(
    model: Model, graph: Network, c0: float, times: Floats, effort: _Effort, progress: bool | None
) -> tuple[Floats, Floats]:
    """The mean share in seeded runs, and the times: as given, but no later than `effort` allows."""
    mcs = int(np.clip(np.ceil(times.max()), 1, effort.reach(graph)))
    runs = int(np.clip(effort.affordable(graph) / mcs / effort.shared_by, 1, _MOST_RUNS))
    data = simulate(model, graph, mcs, c0=c0, runs=runs, seed=0, record_every=1, progress=progress)
    reached = np.minimum(times, mcs)
    # Between two records, the share moves in step with the number of agents who have been updated.
    whole, part = np.divmod(reached, 1)
    return np.interp(whole + np.expm1(-part) / np.expm1(-1), data["time"], data["c"].mean("run")), reached

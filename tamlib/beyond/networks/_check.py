"""Checking a theory's answer by simulating the graph. The simulation only decides whether to warn."""

from dataclasses import replace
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
    shared_by: int = 1  # starts, among which the runs are divided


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
    rows = np.array([row for row in np.argsort(starts) if not _is_too_few(starts[row], network)])
    if not rows.size or not times.size or not (case := _to_simulate(method, model, network)):
        return
    some = np.unique(rows[np.linspace(0, rows.size - 1, _MOST_STARTS).round().astype(int)]).tolist()
    # A look that ends early proves nothing, since the society may yet tip.
    is_short = times.max() <= min(_QUICK.mcs, _affordable(case[1], _QUICK))
    look = _QUICK if is_short else _CLOSE._replace(shared_by=len(some))
    gaps = {i: np.abs(_mean_path(*case, starts[i], times, look, progress)[0] - shares[i]).max() for i in some}
    row = max(gaps, key=gaps.__getitem__)
    if gaps[row] < _FAR_OFF / 2:
        return
    path, reached = _mean_path(*case, starts[row], times, _CLOSE, progress)
    worst = np.abs(path - shares[row]).argmax()
    if abs(path[worst] - shares[row, worst]) > _FAR_OFF:
        checks.warn(
            f"{method} may be far off for {network}. From c0 = {starts[row]:g} it gives "
            f"{shares[row, worst]:.2f} after {times[worst]:,g} MCS, but a short simulation gives "
            f"{path[worst]:.2f} after {reached[worst]:,g} MCS. Use simulate for the graph itself"
        )


def check_limit(limit: float, model: Model, network: RandomNetwork, progress: bool | None) -> None:
    """Warn unless runs from c0 = 0 and c0 = 1 end apart below `limit`, and together above it."""
    if not (case := _to_simulate("bistable_limit", replace(model, p=0.5), network)):
        return
    # Runs that have met stay together, but those that are apart after a quick look may yet meet.
    for p, efforts in ((limit + _FAR_OFF_IN_P, [_QUICK, _CLOSE]), (limit - _FAR_OFF_IN_P, [_CLOSE])):
        if not 0 < p < 0.5 or _is_too_few(p, network):
            continue
        for effort in efforts:
            (low, _), (high, reached) = (
                _mean_path(replace(case[0], p=p), case[1], c0, np.array([effort.mcs]), effort, progress)
                for c0 in (0, 1)
            )
            if (high[0] - low[0] > _FAR_OFF) == (p < limit):
                break
        else:
            checks.warn(
                f"bistable_limit may be far off for {network}. It gives {limit:.4f}, but at p = {p:.4f} "
                f"short simulations from c0 = 0 and c0 = 1 end {'together' if p < limit else 'apart'}, at "
                f"{low[0]:.2f} and {high[0]:.2f} after {reached[0]:,g} MCS. Use sweep for the graph itself"
            )
            return


def _to_simulate(method: str, model: Model, network: RandomNetwork) -> tuple[Model, Any] | None:
    """The graph that was given. For a plain degree a random one stands in, where the theory can fail."""
    if network.graph is not None:
        return model, network.graph
    degree = int(network.degrees[0])
    can_fail = not _is_too_few(model.p, network) if model.has_roles else degree <= _FEW_NEIGHBOURS
    if model.agents_are_alike or not can_fail:
        return None
    if degree > _MOST_NEIGHBOURS:
        checks.warn(
            f"{method} can misplace a tipping point by 0.02 in p where roles are permanent, and degree "
            f"{degree} is too high to be checked. Use simulate on a graph, or pass check=False"
        )
        return None
    laws = {name: getattr(model, name) for name in ("thresholds", "anti_thresholds")}
    drawn: Any = {name: Empirical(law.values) for name, law in laws.items() if isinstance(law, PerAgent)}
    graph = import_late("networkx").random_regular_graph(degree, _STAND_IN_AGENTS, seed=0)
    return replace(model, permanent_roles=model.has_roles, **drawn), as_society(graph)


def _is_too_few(share: float, network: RandomNetwork) -> bool:
    """Whether the graph that stands in would have so small a minority that chance decides."""
    return network.graph is None and 0 < min(share, 1 - share) * _STAND_IN_AGENTS < 10


def _affordable(graph: Network, effort: _Effort) -> float:
    return effort.updates / (graph.n + graph.audience.nnz / _LINKS_AN_UPDATE)  # MCS, in all runs


def _mean_path(
    model: Model, graph: Network, c0: float, times: Floats, effort: _Effort, progress: bool | None
) -> tuple[Floats, Floats]:
    """The mean share in seeded runs, and the times: as given, but no later than `effort` allows."""
    mcs = max(int(min(np.ceil(times.max()), effort.mcs, _affordable(graph, effort))), 1)
    runs = int(np.clip(_affordable(graph, effort) / mcs / effort.shared_by, 1, _MOST_RUNS))
    data = simulate(model, graph, mcs, c0=c0, runs=runs, seed=0, record_every=1, progress=progress)
    reached = np.minimum(times, mcs)
    # Between two records, the share moves in step with the number of agents who have been updated.
    whole, part = np.divmod(reached, 1)
    return np.interp(whole + np.expm1(-part) / np.expm1(-1), data["time"], data["c"].mean("run")), reached

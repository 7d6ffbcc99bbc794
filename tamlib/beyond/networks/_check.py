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
_STAND_IN_AGENTS, _FEW_NEIGHBOURS, _MOST_NEIGHBOURS = 5000, 7, 100
_SHIFT = 0.01  # in p. The stand-in's small size moves a tipping point by less.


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
    model, graph, is_rough = case
    some = np.unique(rows[np.linspace(0, rows.size - 1, _MOST_STARTS).round().astype(int)]).tolist()
    # A look that ends early proves nothing, since the society may yet tip.
    is_short = times.max() <= min(_QUICK.mcs, _affordable(graph, _QUICK))
    look = _QUICK if is_short else _CLOSE._replace(shared_by=_MOST_STARTS if is_rough else len(some))
    near = [replace(model, p=p) for p in np.clip([model.p - _SHIFT, model.p + _SHIFT], 0, 1) if is_rough]

    def simulated(row: int, effort: _Effort) -> tuple[Floats, Floats]:
        looks = [_paths(each, graph, starts[row], times, effort, progress) for each in near or [model]]
        runs, reached = np.vstack([paths for paths, _ in looks]), looks[0][1]
        return shares[row].clip(runs.min(0), runs.max(0)) if is_rough else runs.mean(0), reached

    found = {i: simulated(i, look) for i in some}
    gaps = {i: np.abs(path - shares[i]).max() for i, (path, _) in found.items()}
    if gaps[row := max(gaps, key=gaps.__getitem__)] < _FAR_OFF / 2:
        return
    path, reached = found[row] if look == _CLOSE else simulated(row, _CLOSE)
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
    model, graph, is_rough = case
    # Runs that have met stay together, but those that are apart after a quick look may yet meet.
    for p, efforts in ((limit + _FAR_OFF_IN_P, [_QUICK, _CLOSE]), (limit - _FAR_OFF_IN_P, [_CLOSE])):
        if not 0 < p < 0.5 or _is_too_few(p, network) or (p < limit and is_rough):
            continue
        for effort in efforts:
            (lows, _), (highs, reached) = (
                _paths(replace(model, p=p), graph, c0, np.array([effort.mcs]), effort, progress)
                for c0 in (0, 1)
            )
            low, high = (lows.max(), highs.min()) if is_rough else (lows.mean(), highs.mean())
            if (high - low > _FAR_OFF) == (p < limit):
                break
        else:
            checks.warn(
                f"bistable_limit may be far off for {network}. It gives {limit:.4f}, but at p = {p:.4f} "
                f"short simulations from c0 = 0 and c0 = 1 end {'together' if p < limit else 'apart'}, at "
                f"{low:.2f} and {high:.2f} after {reached[0]:,g} MCS. Use sweep for the graph itself"
            )
            return


def _to_simulate(method: str, model: Model, network: RandomNetwork) -> tuple[Model, Any, bool] | None:
    """The model, the given graph or a random stand-in, and whether that is too rough to trust a small gap."""
    if network.graph is not None:
        return model, network.graph, False
    degree = int(network.degrees[0])
    can_check = not _is_too_few(model.p, network) if model.has_roles else degree <= _MOST_NEIGHBOURS
    if model.agents_are_alike or not can_check:
        return None
    if degree > _MOST_NEIGHBOURS:
        checks.warn(
            f"{method} can misplace a tipping point by 0.02 in p where roles are permanent, and degree "
            f"{degree} is too high to be checked. Use simulate on a graph, or pass check=False"
        )
        return None
    laws = {name: getattr(model, name) for name in ("thresholds", "anti_thresholds")}
    drawn: Any = {name: Empirical(law.values) for name, law in laws.items() if isinstance(law, PerAgent)}
    is_rough = not model.has_roles and degree > _FEW_NEIGHBOURS
    if is_rough and model.ties == "active":  # quantiles, since a random sample moves the states
        seen = np.append(np.arange(degree + 1) / degree, np.inf)
        ranks = (np.random.default_rng(0).permutation(_STAND_IN_AGENTS) + 0.5) / _STAND_IN_AGENTS
        drawn["thresholds"] = PerAgent(seen[model.law.convinced(seen[:-1]).searchsorted(ranks)])
    graph = import_late("networkx").random_regular_graph(degree, _STAND_IN_AGENTS, seed=0)
    return replace(model, permanent_roles=model.has_roles, **drawn), as_society(graph), is_rough


def _is_too_few(share: float, network: RandomNetwork) -> bool:
    """Whether the graph that stands in would have so small a minority that chance decides."""
    return network.graph is None and 0 < min(share, 1 - share) * _STAND_IN_AGENTS < 10


def _affordable(graph: Network, effort: _Effort) -> float:
    return effort.updates / (graph.n + graph.audience.nnz / _LINKS_AN_UPDATE)  # MCS, in all runs


def _paths(
    model: Model, graph: Network, c0: float, times: Floats, effort: _Effort, progress: bool | None
) -> tuple[Floats, Floats]:
    """The shares, a row for each seeded run, and the times: as given, but no later than `effort` allows."""
    mcs = max(int(min(np.ceil(times.max()), effort.mcs, _affordable(graph, effort))), 1)
    runs = int(np.clip(_affordable(graph, effort) / mcs / effort.shared_by, 1, _MOST_RUNS))
    data = simulate(model, graph, mcs, c0=c0, runs=runs, seed=0, record_every=1, progress=progress)
    reached = np.minimum(times, mcs)
    # Between two records, the share moves in step with the number of agents who have been updated.
    between = reached // 1 + np.expm1(-(reached % 1)) / np.expm1(-1)
    return np.array([np.interp(between, data["time"], run) for run in data["c"].to_numpy()]), reached

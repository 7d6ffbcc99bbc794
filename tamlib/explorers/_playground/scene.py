"""A model and a society as the script reads them: counts that convince, places, and the mean field."""

from dataclasses import replace
from typing import Any

import numpy as np

from tamlib._support.checks import Floats, Ints
from tamlib.figures import networks
from tamlib.figures._links import Links
from tamlib.model import Model
from tamlib.rule import TIE_CHANCE, Ties, cutoffs, needed
from tamlib.societies import Network, Society
from tamlib.theory.mean_field.bifurcations import branches
from tamlib.thresholds import Law, as_law

#: The slider for p has this many steps from 0 to 1.
P_STEPS = 200
#: A staircase F has branches for each of its steps, and more than this many cannot be told apart.
_MOST_STEPS = 50

Scene = dict[str, Any]


def is_drawn(society: Society) -> bool:
    """Whether each agent has a place of its own and can be clicked, as it cannot in a large crowd."""
    return isinstance(society, Network) or society.n <= networks.MOST_IN_A_RING


def rule(model: Model, society: Society, run: Any) -> Scene:
    """What the update needs. `run` is one run of `simulate` with its agents, before any update."""
    n, seen = society.n, np.broadcast_to(society.seen, society.n)
    scene = {
        "n": n,
        "p": model.p,
        "seed": np.random.SeedSequence(int(run.attrs["seed"])).generate_state(4),
        "active": run["active"].values.astype(int),
        "seen": seen,
        "tieProbability": TIE_CHANCE[model.ties],
        "first": _thresholds(model.law, run.get("threshold"), seen, model.ties),
    }
    if model.anti_thresholds is not None:
        scene["second"] = _thresholds(model.anti_law, run.get("anti_threshold"), seen, model.ties)
    if model.has_roles:
        models = (replace(model, p=step / P_STEPS) for step in range(P_STEPS + 1))
        scene["roleCounts"] = [each.anticonformist_count(n) for each in models]
        scene["roles"] = run["anticonformist"].values.astype(int)
        scene["namedRoles"] = 0 if model.permanent_roles is True else int(scene["roles"].sum())
    if isinstance(society, Network):
        scene["audience"] = np.split(society.audience.indices, society.audience.indptr[1:-1])
    return scene


def opening(scene: Scene) -> Ints:
    """Each agent's first state, with the recruits active."""
    return scene["active"] | np.isin(np.arange(scene["n"]), scene["recruits"])


def _thresholds(law: Law, kept: Any, seen: Ints, ties: Ties) -> Scene:
    """The counts that reach and exceed each threshold, or, if it is redrawn, a probability for each count."""
    if kept is None and law.single is None:
        shares = {k: np.arange(k + 1) / max(k, 1) for k in set(seen.tolist())}
        return {"probabilities": {k: law.convinced(shares[k], ties) for k in shares}}
    values = np.full(seen.size, law.single) if kept is None else kept.values
    reach, exceed = cutoffs(values, seen)
    texts = [f"{x:.3g}".replace("inf", "∞") for x in values]
    return {"reach": reach, "exceed": exceed, "needed": needed(values, seen, ties), "texts": texts}


def places(society: Society, positions: Any, run: Any) -> Floats:
    """Where the agents stand. A large crowd is sorted by threshold, so that a change runs through it."""
    found = networks.layout(society, positions)
    if is_drawn(society):
        return networks.fitted(found)
    thresholds = run["threshold"].values if "threshold" in run else np.zeros(society.n)
    return found[thresholds.argsort(kind="stable").argsort()]


def stage(society: Society, places: Floats) -> Scene:
    """What the drawing of the agents needs."""
    if not is_drawn(society):
        return {"cells": places.astype(int)}
    is_named = society.n <= networks.MOST_NAMED  # a named agent is larger, to hold its name and two counts
    size = networks.diameter(places, arrows=networks.has_arrows(society), largest=2 if is_named else 1.6)
    links = Links(society, places, size)
    swings = (links.controls - places[links.pairs].mean(axis=0)).round(4)
    curved = np.flatnonzero(swings.any(axis=1))  # the script draws all other links straight
    return {
        "places": places.round(4),
        "diameter": size,
        "extent": 2 * np.vstack([abs(places) + size / 2, *abs(links.curves[curved])]).max(axis=0),
        "swings": {"{},{}".format(*sorted(links.pairs[:, link])): swings[link] for link in curved},
        "names": [str(label).strip() or repr(label) for label in society.labels],
        "isNamed": is_named,
    }


def mean_field(model: Model, society: Society) -> Scene:
    """The branches c(p), unless there are links, or roles that were not assigned at random."""
    if isinstance(society, Network) or not isinstance(model.permanent_roles, bool):
        return {}
    second = None if model.anti_thresholds is None else _smoothed(model.anti_law)
    found = branches(_smoothed(model.law), anti_thresholds=second)
    return {
        "branches": [{"kind": each.kind, "p": each.p.round(4), "c": each.c.round(4)} for each in found],
        "smoothed": max(model.law.jumps.size, model.anti_law.jumps.size) > _MOST_STEPS,
    }


def _smoothed(law: Law) -> Law:
    """A fine staircase as a histogram, which keeps the mass at or below 0, and above 1, outside [0, 1]."""
    if law.jumps.size <= _MOST_STEPS:
        return law
    from scipy.stats import rv_histogram  # slow to import

    edges = np.linspace(0, 1, _MOST_STEPS + 1)
    masses = np.diff([0, *law.convinced(edges), 1])
    return as_law(rv_histogram((masses, np.array([-1, *edges, 2])), density=False))

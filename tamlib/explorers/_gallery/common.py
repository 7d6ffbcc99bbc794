"""Sliders, curves and phrases that several of the book's explorers use."""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, wraps
from typing import Any

import numpy as np

from tamlib._checks import Floats
from tamlib.explorers.parts import Axis, Curve, Panel, Points, Slider
from tamlib.model import Model
from tamlib.theory.bifurcations import Branch, branches
from tamlib.theory.steady_states import ContinuumError, FixedPoint, critical_mass, fixed_points
from tamlib.thresholds import Beta

#: A function from sliders' values to a model.
ModelOf = Callable[..., Model]

SHARE = Axis("share active c")
TIME_LABEL = "time t (MCS)"
P_LABEL = "anticonformity p"
CURRENT_P = Curve(lambda p: p, "this p", "orange", "rule")

_NUMBER_WORDS = {1: "One", 2: "Two", 3: "Three"}


def steps(stop: float, step: float) -> Floats:
    return np.linspace(0, stop, round(stop / step) + 1)


def p_slider(values: Iterable[float], default: float) -> Slider:
    return Slider("p", values, default, P_LABEL)


def shape_sliders(values: Sequence[float], alpha: float, beta: float) -> list[Slider]:
    return [Slider("alpha", values, alpha, "shape α"), Slider("beta", values, beta, "shape β")]


def one_threshold_model(p: float, r: float) -> Model:
    return Model(p, r)


def beta_model(p: float, alpha: float, beta: float) -> Model:
    return Model(p, Beta(alpha, beta))


def then(first: Callable[..., Any], second: Callable[[Any], Any]) -> Callable[..., Any]:
    """`second` of the result of `first`, as a function that depends on the same sliders as `first`."""
    return wraps(first)(lambda **values: second(first(**values)))


def listed(texts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def counted(count: int, noun: str) -> str:
    return f"{_NUMBER_WORDS.get(count, count)} {noun}{'s' * (count != 1)}"


def joined(pieces: Iterable[Points]) -> Points:
    """One curve, with a gap after each piece."""
    x, y = np.hstack([np.empty((2, 0)), *(np.append(piece, [[np.nan]] * 2, axis=1) for piece in pieces)])
    return x, y


@lru_cache(maxsize=4096)
def states(model: Model) -> tuple[FixedPoint, ...]:
    """The fixed points, and none where they form a continuum."""
    try:
        return tuple(fixed_points(model))
    except ContinuumError:
        return ()


def attractors(model: Model) -> list[float]:
    return [state.c for state in states(model) if state.attracts]


def describe_states(model: Model) -> str:
    found, attracting = states(model), attractors(model)
    if not found:
        return "Every share c is a steady state: the drift is zero everywhere."
    if [state.kind for state in found] == ["pinned"]:
        return f"No steady state: the flow comes from both sides and is pinned at c = {found[0].c:.2f}."
    text = f"{counted(len(attracting), 'stable state')}, c = {listed([f'{c:.2f}' for c in attracting])}"
    if len(attracting) > 1:
        return f"{text}; critical mass {critical_mass(model):.2f}."
    if others := [f"{state.c:.2f}" for state in found if not state.attracts]:
        return f"{text}. The flow also stops at {listed(others)}, until the least push."
    return f"{text}."


def state_marks(model_of: ModelOf, place: Callable[[Model, Floats], Any], legend: bool = True) -> list[Curve]:
    """Rings on the fixed points that repel and dots on those that attract, at ``place(model, c)``."""

    def marks(attracts: bool) -> Callable[..., Any]:
        def points(model: Model) -> Any:
            return place(model, np.array([s.c for s in states(model) if s.attracts == attracts]))

        return then(model_of, points)

    return [
        Curve(marks(False), "repels" * legend, "red", "rings"),
        Curve(marks(True), "attracts" * legend, "red", "dots"),
    ]


@lru_cache(maxsize=256)
def _branches(family: Model) -> list[Branch]:
    return branches(family.thresholds, anti_thresholds=family.anti_thresholds)


def branch_points(family: Model, *kinds: str) -> Points:
    """The curves c(p) of these kinds, for the thresholds of `family`."""
    return joined((branch.p, branch.c) for branch in _branches(family) if branch.kind in kinds)


def diagram(model_of: ModelOf, family_of: ModelOf, *, last_p: float = 1, jumps: bool = False) -> Panel:
    """c(p), with the current p marked. `family_of` leaves p out, so that branches are stored once."""

    def of_kind(*kinds: str) -> Callable[..., Any]:
        return then(family_of, lambda family: branch_points(family, *kinds))

    return Panel(
        "Steady states for every p",
        Axis(P_LABEL, (0, last_p)),
        SHARE,
        [
            Curve(of_kind("stable"), "stable", "black"),
            Curve(of_kind("pinned"), "pinned", "black", "dotted")
            if jumps
            else Curve(of_kind("unstable", "marginal"), "unstable", "black", "dashed"),
            CURRENT_P,
            *state_marks(model_of, lambda model, c: (np.full(c.size, model.p), c), legend=False),
        ],
    )

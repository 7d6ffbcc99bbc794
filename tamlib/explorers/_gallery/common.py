"""Sliders, curves and phrases that several of the book's explorers use."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields, replace
from functools import lru_cache, wraps
from typing import Any

import numpy as np

from tamlib._support.checks import Floats
from tamlib.explorers.parts import Axis, Curve, Panel, Points, Slider, Style
from tamlib.model import Model
from tamlib.theory.mean_field.bifurcations import Branch, branches
from tamlib.theory.mean_field.steady_states import ContinuumError, FixedPoint, basin_borders, fixed_points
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


def p_slider(values: Iterable[float], first: float) -> Slider:
    return Slider("p", values, first, P_LABEL, limits=(0, 1))


def r_slider(values: Iterable[float], first: float) -> Slider:
    return Slider("r", values, first, "threshold r", limits=(0, 1))


def n_slider(values: Iterable[int], first: int, most: int) -> Slider:
    """`most` is the size beyond which a redraw would take more than seconds."""
    return Slider("n", values, first, "agents n", limits=(1, most))


def shape_slider(name: str, values: Iterable[float], first: float) -> Slider:
    symbol = {"alpha": "α", "beta": "β"}.get(name, name)
    return Slider(name, values, first, f"shape {symbol}", limits=(1e-6, 1e6))


def one_threshold_model(p: float, r: float) -> Model:
    return Model(p, r)


def as_code(model: Model) -> str:
    """Python that gives a model whose thresholds are numbers or `Beta`."""

    def written(value: Any) -> str:
        if isinstance(value, Beta):
            return f"tam.Beta({value.alpha:.12g}, {value.beta:.12g})"
        return f'"{value}"' if isinstance(value, str) else str(value)

    changed = [f.name for f in fields(model) if f.init and f.kw_only and getattr(model, f.name) != f.default]
    options = "".join(f", {name}={written(getattr(model, name))}" for name in changed)
    return f"tam.Model({model.p}, {written(model.thresholds)}{options})"


def then(first: Callable[..., Any], second: Callable[[Any], Any]) -> Callable[..., Any]:
    """`second` of the result of `first`, as a function that depends on the same sliders as `first`."""
    return wraps(first)(lambda **values: second(first(**values)))


def decimals(shares: Iterable[float], digits: int = 2) -> str:
    return listed([f"{share:.{digits}f}" for share in shares])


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
    found, stable = states(model), attractors(model)
    if not found:
        return "Every share c is a fixed point: the drift is zero everywhere."
    if [state.kind for state in found] == ["pinned"]:
        origin = {0.0: "above", 1.0: "below"}.get(found[0].c, "both sides")
        return f"No fixed point: the flow comes from {origin} and is pinned at c = {found[0].c:.2f}."
    others = basin_borders(model) if len(stable) > 1 else [state.c for state in found if not state.attracts]
    shares = {*stable, *others}  # near a fold, it takes more decimals to tell them apart
    digits = next((d for d in range(2, 12) if len({f"{c:.{d}f}" for c in shares}) == len(shares)), 12)
    text = f"{counted(len(stable), 'stable state')}, c = {decimals(stable, digits)}"
    if len(stable) > 1:
        return f"{text}; critical mass{'es' * (len(others) > 1)} {decimals(others, digits)}."
    if others:
        return f"{text}. The flow also stops at {decimals(others, digits)}, until the slightest push."
    return f"{text}."


def state_marks(
    model_of: ModelOf, place: Callable[[Model, Floats], Any], *, legend: bool = True, jumps: bool = False
) -> list[Curve]:
    """A mark on each state, at ``place(model, c)``. Only thresholds with `jumps` can pin one."""

    def key(state: FixedPoint) -> str:
        return "pinned" if state.kind == "pinned" else "stable" if state.attracts else "unstable"

    def marks(label: str, style: Style) -> Curve:
        def points(model: Model) -> Any:
            return place(model, np.array([state.c for state in states(model) if key(state) == label]))

        return Curve(then(model_of, points), label * legend, "red", style)

    return [marks("unstable", "rings"), marks("stable", "dots"), *[marks("pinned", "diamonds")] * jumps]


@lru_cache(maxsize=256)
def branches_of(thresholds: Any, anti_thresholds: Any = None, last_p: float = 1) -> list[Branch]:
    """The curves c(p), cut off at `last_p`."""

    def cut(branch: Branch) -> Branch:
        c = np.where(branch.p > last_p, np.interp(last_p, branch.p, branch.c), branch.c)
        return replace(branch, p=np.minimum(branch.p, last_p), c=c)

    return [cut(b) for b in branches(thresholds, anti_thresholds=anti_thresholds) if b.p[0] < last_p]


def of_kind(branches_at: Callable[..., list[Branch]], *kinds: str) -> Callable[..., Points]:
    return then(branches_at, lambda found: joined((b.p, b.c) for b in found if b.kind in kinds))


def diagram(model_of: ModelOf, branches_at: Callable[..., list[Branch]], *, jumps: bool = False) -> Panel:
    """c(p), with the current p marked."""
    return Panel(
        "Fixed points for every p",
        Axis(P_LABEL, None),
        SHARE,
        [
            Curve(of_kind(branches_at, "stable"), "stable", "black"),
            Curve(of_kind(branches_at, "pinned"), "pinned", "black", "dotted")
            if jumps
            else Curve(of_kind(branches_at, "unstable", "marginal"), "unstable", "black", "dashed"),
            CURRENT_P,
            *state_marks(model_of, lambda model, c: (np.full(c.size, model.p), c), legend=False, jumps=jumps),
        ],
    )

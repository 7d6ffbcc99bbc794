"""Where the mean-field flow stops, and where it divides."""

from dataclasses import dataclass, field
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from tamlib.model import Model
from tamlib.rule import TIE_TOLERANCE
from tamlib.theory import _numerics
from tamlib.theory.mean_field import as_mean_field, is_piecewise_linear, jumps_of, nodes_of, slope

#: A slope below this is 0: at a double root, rounding error in the drift leaves as much.
_FLAT = 1e-7

Kind = Literal["stable", "unstable", "marginal", "pinned"]


@dataclass(frozen=True)
class FixedPoint:
    """A state in which the mean field stays.

    Attributes
    ----------
    c
        The share of active agents.
    kind
        "stable" or "unstable"; "marginal" where the drift is flat or the flow comes from one side and
        leaves on the other; "pinned" where the flow meets itself on a jump although the drift is not 0.
    attracts
        Whether the flow comes from every side.
    """

    c: float
    kind: Kind
    attracts: bool = field(repr=False)


class ContinuumError(ValueError):
    """Every share in an interval is a fixed point, so they cannot be listed."""


class Landmark(NamedTuple):
    """A place where the drift vanishes or jumps across 0, with the drift's sign on each side."""

    c: float
    before: int
    after: int
    nature: Literal["zero", "jump", "continuum"]
    end: float = np.nan  # of a continuum, which starts at c

    @property
    def attracts(self) -> bool:
        return self.before >= 0 >= self.after and self.nature != "continuum"


def landmarks(model: Model) -> list[Landmark]:
    """All of them, sorted. Between the zeros of its slope the drift is monotone, so none can hide."""

    def drift(c: float) -> float:
        return model.activation(c) - c  # type: ignore[return-value]

    nodes, linear = nodes_of(model), is_piecewise_linear(model)
    if not linear:
        nodes = np.union1d(nodes, _numerics.zeros(partial(slope, model), nodes, _numerics.NOISE))
    jump_at = _numerics.snap_to_jumps(nodes, jumps_of(model))
    on_jump = ~np.isnan(jump_at)
    activation = model.activation(nodes)
    # Some distribution functions are noisier than rounding alone, which shows in q + (1 - q).
    measured = 8 * np.abs(activation + model.deactivation(nodes) - 1)
    noise = np.where(on_jump, TIE_TOLERANCE, _numerics.NOISE + measured) * nodes

    found = []
    for crossing in _numerics.crossings(activation - nodes, noise):
        first, last, before, after = crossing
        span = slice(min(first, last), max(first, last) + 1)
        width = nodes[last] - nodes[first]
        if width > 5e-3 or (width > 1e-5 and last - first > 40):  # wider than noise can make one root
            found.append(Landmark(float(nodes[first]), before, after, "continuum", float(nodes[last])))
        elif on_jump[span].any():
            c = float(np.nanmin(jump_at[span]))
            found.append(Landmark(c, before, after, "jump" if first > last else "zero"))
        else:
            c = _numerics.locate(drift, nodes, crossing)
            root = Landmark(float(model.activation(c)) if linear else c, before, after, "zero")
            found += _with_hidden_neighbour(model, root)
    return found


def _with_hidden_neighbour(model: Model, root: Landmark) -> list[Landmark]:
    """At p = 0 a second root can lie nearer to an end than a float can. The end's slope gives it away."""
    if root.c == 0 and root.after * slope(model, 0.0) < -_FLAT:
        return [root._replace(after=-root.after), root._replace(c=5e-324, before=-root.after)]
    if root.c == 1 and root.before * slope(model, 1.0) > _FLAT:
        return [root._replace(c=1 - 2**-53, after=-root.before), root._replace(before=-root.before)]
    return [root]


def kind_of(model: Model, mark: Landmark) -> Kind:
    if mark.nature == "jump":
        return "pinned"
    if mark.before == mark.after or (1e-15 < mark.c < 1 - 1e-15 and abs(slope(model, mark.c)) < _FLAT):
        return "marginal"
    return "stable" if mark.attracts else "unstable"


def fixed_points(model: Model) -> list[FixedPoint]:
    """Every state in which the mean field stays, sorted by `c`.

    Positions are good to 1e-9, except within about 1e-8 in p of a pitchfork, where the drift is
    too flat for that in double precision.

    Raises
    ------
    ContinuumError
        If a whole interval stands still, as for ``Beta(1, 1)`` at p = 0.
    """
    points = []
    for mark in landmarks(as_mean_field(model)):
        if mark.nature == "continuum":
            raise ContinuumError(
                f"Every c from {mark.c:.6g} to {mark.end:.6g} is a fixed point (a continuum) "
                f"for thresholds {model.law!r} at p = {model.p}"
            )
        if mark.nature == "zero" or mark.attracts:
            points.append(FixedPoint(mark.c, kind_of(model, mark), mark.attracts))
    return points


def basin_borders(model: Model) -> list[float]:
    """The shares that part one basin of attraction from the next, sorted.

    A border is an unstable or half-stable fixed point, or a jump that the flow leaves on both sides.
    """
    marks = landmarks(as_mean_field(model))
    return [m.c for m in marks if m.before and m.after and not m.attracts and m.nature != "continuum"]


def critical_mass(model: Model) -> float | None:
    """The share that a society must pass so as not to fall back to its lowest state.

    None if there is a single basin. With three basins or more it is the lowest of the `basin_borders`.
    """
    return next(iter(basin_borders(model)), None)

"""Where the mean-field flow stops, and where it divides."""

from dataclasses import dataclass, field
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from tamlib._support import checks
from tamlib.model import Model
from tamlib.rule import TIE_TOLERANCE
from tamlib.theory.mean_field import _numerics
from tamlib.theory.mean_field.flow import (
    as_mean_field,
    is_piecewise_linear,
    jumps_of,
    nodes_of,
    slope,
    velocity,
)

#: A slope below this is 0: at a double root, rounding error in the drift leaves as much.
_FLAT = 1e-7

#: The floats nearest to the ends of [0, 1].
_JUST_ABOVE_0, _JUST_BELOW_1 = 5e-324, 1 - 2**-53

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

    Examples
    --------
    >>> import tamlib as tam
    >>> tam.fixed_points(tam.Model(0.8, 0.6))
    [FixedPoint(c=0.6, kind='pinned')]
    """

    c: float
    kind: Kind
    attracts: bool = field(repr=False)


class ContinuumError(ValueError):
    """Every share in an interval is a fixed point, so they cannot be listed.

    Examples
    --------
    >>> import tamlib as tam
    >>> try:
    ...     tam.fixed_points(tam.Model(0, tam.Beta(1, 1)))
    ... except tam.ContinuumError as error:
    ...     print(str(error)[:36])
    Every c from 0 to 1 is a fixed point
    """


class Equilibrium(NamedTuple):
    """A place where the drift vanishes or jumps across 0, with the drift's sign on each side."""

    c: float
    before: int
    after: int
    nature: Literal["zero", "jump", "continuum"]
    end: float = np.nan  # of a continuum, which starts at c

    @property
    def last(self) -> float:
        return self.end if self.nature == "continuum" else self.c

    @property
    def holds(self) -> bool:
        """Whether the flow leaves on neither side."""
        return self.before >= 0 >= self.after

    @property
    def attracts(self) -> bool:
        return self.holds and self.nature != "continuum"


def equilibria(model: Model) -> list[Equilibrium]:
    """All equilibria, sorted. Between the zeros of its slope the drift is monotone, so none can hide."""
    nodes, linear = nodes_of(model), is_piecewise_linear(model)
    if not linear:
        nodes = np.union1d(nodes, _numerics.zeros(partial(slope, model), nodes, _numerics.NOISE))
    jump_at = _numerics.snap_to_jumps(nodes, jumps_of(model))
    on_jump = ~np.isnan(jump_at)
    deactivation = model.deactivation(nodes)
    # Some distribution functions are noisier than rounding alone, which shows in q + (1 - q).
    measured = 8 * np.abs(model.activation(nodes) + deactivation - 1)
    noise = np.where(on_jump, TIE_TOLERANCE, _numerics.NOISE + measured) * nodes
    sign_at_one = -1 if model.p > 0 and deactivation[-1] > 0 else 0  # certain, however small p is

    found = []
    for crossing in _numerics.crossings(velocity(model, nodes), noise):
        first, last, before, after = crossing
        span = slice(min(first, last), max(first, last) + 1)
        width = nodes[last] - nodes[first]
        goes_on = before != 0 and before == (after or sign_at_one)
        if width > 5e-3 or (width > 1e-5 and last - first > 40):  # wider than noise can make one root
            found.append(Equilibrium(float(nodes[first]), before, after, "continuum", float(nodes[last])))
        elif nodes[last] > 1 - 1e-12 and goes_on:
            continue  # next to 1 the drift is small enough to pass for 0, but the flow goes on
        elif on_jump[span].any():
            c = float(np.nanmin(jump_at[span]))
            found.append(Equilibrium(c, before, after, "jump" if first > last else "zero"))
        else:
            c = _numerics.locate(partial(velocity, model), nodes, crossing)
            c = float(model.activation(c)) if linear else c
            found += _with_hidden_neighbour(model, Equilibrium(c, before, after, "zero"))
    return found


def next_stop(stops: list[Equilibrium], c: float, direction: float) -> float:
    """Where a flow from `c` ends. On a line it never turns, so that is the first equilibrium in its way."""
    if direction > 0:
        return next((stop.c for stop in stops if stop.c > c), 1.0)
    return next((stop.last for stop in reversed(stops) if stop.last < c), 0.0)


def _with_hidden_neighbour(model: Model, root: Equilibrium) -> list[Equilibrium]:
    """At p = 0 a second root can lie nearer to an end than a float can. The end's slope gives it away."""
    if root.c == 0 and root.after * slope(model, 0.0) < -_FLAT:
        return [root._replace(after=-root.after), root._replace(c=_JUST_ABOVE_0, before=-root.after)]
    if root.c == 1 and root.before * slope(model, 1.0) > _FLAT:
        return [
            root._replace(c=_JUST_BELOW_1, after=-root.before),
            root._replace(before=-root.before),
        ]
    return [root]


def kind_of(model: Model, stop: Equilibrium) -> Kind:
    if stop.nature == "jump":
        return "pinned"
    if stop.before == stop.after or (1e-15 < stop.c < 1 - 1e-15 and abs(slope(model, stop.c)) < _FLAT):
        return "marginal"
    return "stable" if stop.attracts else "unstable"


def as_fixed_point(model: Model, stop: Equilibrium) -> FixedPoint | None:
    """None for a jump that the flow leaves."""
    if stop.nature == "continuum":
        raise ContinuumError(
            f"Every c from {stop.c:.6g} to {stop.last:.6g} is a fixed point (a continuum) "
            f"for thresholds {model.law!r} at p = {model.p}"
        )
    if stop.nature == "jump" and not stop.attracts:
        return None
    return FixedPoint(stop.c, kind_of(model, stop), stop.attracts)


def fixed_points(model: Model) -> list[FixedPoint]:
    """Every state in which the mean field stays, sorted by `c`. Takes every rule for `ties`.

    Positions are good to 1e-9, except within about 1e-8 in p of a pitchfork, where the drift is
    too flat for that in double precision.

    Raises
    ------
    ContinuumError
        If a whole interval stands still, as for ``Beta(1, 1)`` at p = 0.

    Examples
    --------
    >>> import tamlib as tam
    >>> [(round(point.c, 2), point.kind) for point in tam.fixed_points(tam.Model(0.1, tam.Beta(5, 8)))]
    [(0.1, 'stable'), (0.28, 'unstable'), (0.9, 'stable')]
    """
    return [point for stop in equilibria(as_mean_field(model)) if (point := as_fixed_point(model, stop))]


def _borders(model: Model) -> dict[float, float]:
    """Each border, with the distance between the states that the flow reaches on its two sides."""
    stops, gaps = equilibria(as_mean_field(model)), {}
    for stop in stops:
        has_two_sides = stop.before != 0 and stop.after != 0
        if not stop.holds and (stop.nature == "continuum" or has_two_sides):
            low = next_stop(stops, stop.c, -1) if stop.before < 0 else stop.last
            high = next_stop(stops, stop.last, 1) if stop.after > 0 else stop.c
            gaps[stop.c if stop.before < 0 else stop.last] = high - low
    return gaps


def basin_borders(model: Model) -> list[float]:
    """The shares that separate one basin of attraction from the next, sorted. Takes every rule for `ties`.

    A border is an unstable or half-stable fixed point, or a jump that the flow leaves on both sides.
    Where a whole interval stands still, it is the lowest end from which the flow leads away.

    Examples
    --------
    >>> import tamlib as tam
    >>> tam.basin_borders(tam.Model(0.1, tam.Empirical([0.3, 0.7])))
    [0.3, 0.7]
    """
    return list(_borders(model))


def critical_mass(model: Model) -> float | None:
    """The share that a society must pass so as not to fall back to its lowest state.

    None if there is a single basin. With three basins or more it is the lowest of the `basin_borders`.
    Takes every rule for `ties`.

    Warns
    -----
    ApproximationWarning
        If passing a higher border makes the society jump further. That is common with `Empirical`,
        where the step between two neighbouring values can be a border.

    Examples
    --------
    >>> import tamlib as tam
    >>> round(tam.critical_mass(tam.Model(0.1, tam.Beta(5, 8))), 2)
    0.28
    """
    if not (gaps := _borders(model)):
        return None
    lowest, widest = min(gaps), max(gaps, key=gaps.__getitem__)
    if gaps[widest] > gaps[lowest] + 1e-9:
        places, jumps = _told_apart(widest, lowest, 4), _told_apart(gaps[widest], gaps[lowest], 2)
        checks.warn(
            f"The border with the largest jump is at {places[0]}, where the long-run share changes by "
            f"{jumps[0]}. critical_mass gives the lowest border, {places[1]}, where it changes by "
            f"{jumps[1]}. basin_borders lists all {len(gaps)}"
        )
    return lowest


def _told_apart(first: float, second: float, fewest_digits: int) -> tuple[str, str]:
    texts = ((f"{first:.{each}g}", f"{second:.{each}g}") for each in range(fewest_digits, 18))
    return next(pair for pair in texts if pair[0] != pair[1])

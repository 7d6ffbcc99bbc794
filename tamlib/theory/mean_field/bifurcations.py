"""How the fixed points move with p.

The drift is linear in p: A(c) - p B(c), with A = F - c and B = F + G - 1. So every c is a fixed point
for just one p = A/B, unless A and B both vanish, and then it is one for all p.
"""

from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from tamlib._support.checks import Floats
from tamlib.theory.mean_field import _numerics
from tamlib.theory.mean_field.flow import densities, family_of, is_piecewise_linear, jumps_of, nodes_of
from tamlib.theory.mean_field.steady_states import ContinuumError, Kind, equilibria, fixed_points

_SLACK = 1e-12


@dataclass(frozen=True)
class TippingPoint:
    """A value of p at which the number of fixed points changes.

    Attributes
    ----------
    p
        The probability of anticonformity at which it happens.
    c
        The share of active agents there.
    kind
        "fold": a stable and an unstable branch meet and end, in a saddle-node bifurcation.
        "pitchfork": branches cross one that stands still.
        "border": a branch ends on the jump of a step distribution.

    Examples
    --------
    >>> import tamlib as tam
    >>> tam.tipping_points(0.5)
    [TippingPoint(p=0.5, c=0.5, kind='border')]
    """

    p: float
    c: float
    kind: Literal["fold", "pitchfork", "border"]


@dataclass(frozen=True, eq=False)
class Branch:
    """A curve of fixed points of one kind.

    Attributes
    ----------
    p
        Rising values of p, close enough for the points to be joined by straight lines.
    c
        The share of active agents at each of them.
    kind
        "stable", "unstable", "pinned", or "marginal" as in `FixedPoint`, which includes a continuum.

    Examples
    --------
    >>> import tamlib as tam
    >>> pinned = tam.branches(0.6)[-1]
    >>> pinned.kind, pinned.p.tolist(), pinned.c.tolist()
    ('pinned', [0.6, 1.0], [0.6, 0.6])
    """

    p: Floats
    c: Floats
    kind: Kind


class _Family:
    """The models that share their thresholds and differ in p."""

    def __init__(self, thresholds: Any, anti_thresholds: Any) -> None:
        self.at = family_of(thresholds, anti_thresholds)
        self.model = self.at(0)
        self.jumps = jumps_of(self.model)
        self.ends = {end: p for p in (0, 1) for end in equilibria(self.at(p))}
        self.poles = _numerics.zeros(lambda c: self.terms(c)[1], nodes_of(self.model), _numerics.NOISE)
        # Where A and B both vanish: on a jump, just beside one, or away from all.
        places = np.array([*self.poles, *(end.c for end in self.ends if end.nature == "zero"), *self.jumps])
        is_still = np.any([self.vanishes(c, 10 * _SLACK) for c in (places, *_beside(places))], axis=0)
        still = np.sort(places[is_still])
        self.still = [self._on_jump(c) for c in still[np.diff(still, prepend=-1) > 1e-9]]

    def is_near_still(self, c: Any, distance: float) -> Any:
        return (np.abs(np.subtract.outer(c, self.still)) < distance).any(axis=-1)

    def _on_jump(self, c: float) -> float:
        """The jump that `c` all but equals, or else `c`."""
        near = self.jumps[np.abs(self.jumps - c) < 1e-9]
        return float(near[0] if near.size else c)

    def terms(self, c: Any) -> tuple[Any, Any]:
        """A and B."""
        convinced = self.model.law.convinced(c)
        return convinced - c, convinced - self.model.anti_law.unconvinced(c)

    def term_slopes(self, c: Any) -> tuple[Any, Any]:
        density, anti_density = densities(self.model, c)
        return density - 1, density + anti_density

    def vanishes(self, c: Any, slack: float) -> Any:
        return np.abs(self.terms(c)).max(axis=0) < slack

    def p_at(self, c: Any) -> Any:
        """A/B, cut off far outside [0, 1]. For 0/0 it is the slopes' ratio, where stability changes."""
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            is_still = self.vanishes(c, 1e-9) & self.is_near_still(c, 1e-8)
            a, b = np.where(is_still, self.term_slopes(c), self.terms(c))
            return np.divide(a, b).clip(-9, 9)

    def turning(self, c: Any) -> Any:
        """A bounded function with the sign of dp/dc."""
        (a, b), (a_slope, b_slope) = self.terms(c), self.term_slopes(c)
        return (a_slope * b - a * b_slope) / (1 + b_slope)

    def turns(self) -> tuple[list[tuple[float, bool]], list[float]]:
        """Each c at which p(c) turns, with whether p is greatest there; and the ends of its plateaus."""
        if is_piecewise_linear(self.model):
            return [], []
        nodes = np.unique(np.concatenate([nodes_of(self.model), *map(_numerics.around, self.still)]))
        # What is left of A and B where they count as 0 must not make a fold beside the pitchfork.
        left = np.abs(self.terms(np.setdiff1d(self.still, self.jumps))).max(initial=0)
        noise = 16 * _numerics.NOISE + 4 * left
        nodes, values = _numerics.with_near_misses(self.turning, nodes, noise)
        folds, plateaus = [], []
        for crossing in _numerics.crossings(values, noise):
            low, high = nodes[crossing.first], nodes[crossing.last]
            if high - low > 5e-3:
                plateaus += [low, high]
            if crossing.before * crossing.after < 0 and not any(low <= c <= high for c in self.still):
                c = _numerics.locate(self.turning, nodes, crossing)
                if not np.isclose(c, self.jumps, rtol=_SLACK, atol=1e-299).any():
                    folds.append((c, crossing.before > 0))
        return folds, plateaus


def _beside(c: Any) -> tuple[Floats, Floats]:
    """The shares just below and just above, or the end of [0, 1] where there is none."""
    return c * (1 - _numerics.BESIDE), np.minimum(c * (1 + _numerics.BESIDE) + 1e-300, 1)


def tipping_points(thresholds: Any, *, anti_thresholds: Any = None) -> list[TippingPoint]:
    """Every fold, pitchfork and border with p between 0 and 1, sorted by p and then c, to 1e-9.

    The arguments are those of `Model`. There is no `ties`: on a jump the paper's rule is assumed.
    An asymmetry below 1e-11 in the drift counts as none, and leaves a pitchfork as it is.

    Examples
    --------
    >>> import tamlib as tam
    >>> [(round(point.p, 3), point.kind) for point in tam.tipping_points(tam.Beta(5, 8))]
    [(0.149, 'fold')]
    """
    family = _Family(thresholds, anti_thresholds)
    crossed = [(float(family.p_at(c)), c) for c in family.still if c not in family.jumps]
    points = {TippingPoint(p, c, "pitchfork") for p, c in crossed if 0 < p < 1}
    for c, is_top in family.turns()[0]:
        # A fold can lie nearer to p = 0 than rounding error. It is inside if it opens towards p = 0.
        p = float(family.p_at(c))
        if (-1e-9 if is_top else _SLACK) < p < 1 - _SLACK:
            points.add(TippingPoint(max(p, 0.0), c, "fold"))
    for side in _beside(family.jumps):
        meetings = np.where(side == family.jumps, np.nan, family.p_at(side).round(11))
        rows = zip(meetings.tolist(), family.jumps.tolist(), strict=True)
        points |= {TippingPoint(p, c, "border") for p, c in rows if 0 < p < 1}
    return sorted(points, key=lambda point: (round(point.p, 11), point.c))


def branches(thresholds: Any, *, anti_thresholds: Any = None) -> list[Branch]:
    """The curves c(p) of all fixed points for p from 0 to 1, cut where their kind changes.

    The arguments are those of `Model`. There is no `ties`: on a jump the paper's rule is assumed.

    Examples
    --------
    The low state ends in a fold, and the high one goes on:

    >>> import tamlib as tam
    >>> [(branch.kind, round(float(branch.p[-1]), 3)) for branch in tam.branches(tam.Beta(5, 8))]
    [('stable', 0.149), ('unstable', 0.149), ('stable', 1.0)]
    """
    family = _Family(thresholds, anti_thresholds)
    return [*_moving_branches(family), *_still_branches(family), *_pinned_branches(family)]


def _moving_branches(family: _Family) -> list[Branch]:
    """Between two cuts p(c) is monotone, and either wholly inside [0, 1] or wholly outside."""
    stops = [c for end in family.ends for c in (end.c, end.last) if not family.is_near_still(c, 1e-6)]
    folds, plateaus = family.turns()
    turns = [*(c for c, _ in folds), *plateaus]
    cuts = np.unique([0, 1, *family.jumps, *family.poles, *family.still, *stops, *turns])
    middles = family.p_at((cuts[:-1] + cuts[1:]) / 2)
    inside = (middles > -_SLACK) & (middles < 1 + _SLACK)
    # Near a state that all but stands still, p changes too fast to be read off c, but at a root it is known.
    known = {end.c: p for end, p in family.ends.items() if end.c in stops and end.c not in family.jumps}
    found = []
    for low, high in zip(cuts[:-1][inside], cuts[1:][inside], strict=True):
        if high - low <= 1e-9 and {known.get(low), known.get(high)} != {0, 1}:
            continue
        p, c = _sample(family, np.array([_beside(low)[1], _beside(high)[0]]))
        p[[0, -1]], c[[0, -1]] = (known.get(low, p[0]), known.get(high, p[-1])), (low, high)
        a_slope, b_slope = family.term_slopes(middle := (low + high) / 2)
        slope = a_slope - family.p_at(middle) * b_slope
        order = slice(None, None, 1 if p[0] <= p[-1] else -1)
        kind: Any = "marginal" if abs(slope) < _SLACK else "stable" if slope < 0 else "unstable"
        found.append(Branch(p[order], c[order], kind))
    return found


def _sample(family: _Family, c: Floats) -> tuple[Floats, Floats]:
    """Halve the steps along a branch until each is short in both p and c."""
    p = family.p_at(c).clip(0, 1)
    while True:
        long = np.flatnonzero((np.hypot(np.diff(p), np.diff(c)) > 0.01) & (np.diff(c) > 1e-12))
        if not long.size:
            return p, c
        middles = (c[long] + c[long + 1]) / 2
        p, c = np.insert(p, long + 1, family.p_at(middles).clip(0, 1)), np.insert(c, long + 1, middles)


def _line(start: float, stop: float, c: float, kind: Any) -> list[Branch]:
    return [Branch(np.array([start, stop]), np.array([c, c]), kind)] if stop - start > 1e-9 else []


def _still_branches(family: _Family) -> list[Branch]:
    """A state that stands still changes its kind where another branch runs into it."""
    found = []
    for c in family.still:
        meetings = family.p_at(np.array([c, *_beside(c)])).round(11).tolist()
        for start, stop in pairwise(sorted({0.0, 1.0, *(p for p in meetings if 0 < p < 1)})):
            with suppress(ContinuumError):  # which is a moving branch
                points = fixed_points(family.at((start + stop) / 2))
                # What stands still just beside a jump need not be a fixed point on it.
                for point in points:
                    if abs(point.c - c) < 1e-7:
                        found += _line(start, stop, c, point.kind)
    return found


def _pinned_branches(family: _Family) -> list[Branch]:
    """A jump pins for those p at which the drift is positive below it and negative above it."""
    starts, stops = np.zeros(family.jumps.size), np.ones(family.jumps.size)
    # At c = 1 there is nothing above, and the drift on the jump itself pushes back.
    for side, sign in zip(_beside(family.jumps), (1, -1), strict=True):
        a, b = (sign * term for term in family.terms(side))
        starts = np.where(b < 0, np.maximum(starts, family.p_at(side)), starts)
        stops = np.where(b > 0, np.minimum(stops, family.p_at(side)), stops)
        stops[(b == 0) & (a <= 0)] = 0
    stops[np.isin(family.jumps, [0, *family.still])] = 0
    rows = zip(starts.round(11), stops.round(11), family.jumps, strict=True)
    return [branch for start, stop, c in rows for branch in _line(start, stop, c, "pinned")]

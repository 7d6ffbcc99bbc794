"""How the fixed points move with p.

The drift is linear in p: A(c) - p B(c), with A = F - c and B = F + G - 1. So every c is a fixed point
for just one p = A/B, unless A and B both vanish, and then it is one for all p.
"""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from tamlib._checks import Floats
from tamlib.model import Model
from tamlib.theory import _numerics
from tamlib.theory.mean_field import densities, is_piecewise_linear, jumps_of, nodes_of
from tamlib.theory.steady_states import kind_of, landmarks

_SLACK = 1e-12


@dataclass(frozen=True)
class TippingPoint:
    """A value of p at which the number of fixed points changes.

    Attributes
    ----------
    p, c
        Where it happens.
    kind
        "fold": a stable and an unstable branch meet and end. "pitchfork": branches cross one that
        stands still. "border": a branch ends on the jump of a step distribution.
    """

    p: float
    c: float
    kind: Literal["fold", "pitchfork", "border"]


@dataclass(frozen=True, eq=False)
class Branch:
    """A curve of fixed points of one kind.

    Attributes
    ----------
    p, c
        Points along the curve, by rising p, close enough to be joined by straight lines.
    kind
        "stable", "unstable", "pinned", or "marginal" as in `FixedPoint`, which includes a continuum.
    """

    p: Floats
    c: Floats
    kind: Literal["stable", "unstable", "pinned", "marginal"]


class _Family:
    """The models that share their thresholds and differ in p."""

    def __init__(self, thresholds: Any, anti_thresholds: Any) -> None:
        self.model = Model(0, thresholds, anti_thresholds=anti_thresholds)
        self.jumps = jumps_of(self.model)
        self.ends = [mark for p in (0, 1) for mark in landmarks(replace(self.model, p=p))]
        self.poles = _numerics.zeros(lambda c: self.terms(c)[1], nodes_of(self.model), _numerics.NOISE)
        candidates = [*self.poles, *(mark.c for mark in self.ends if mark.nature == "zero")]
        still = sorted(c for c in candidates if max(map(abs, self.terms(c))) < _SLACK)
        self.still = [c for previous, c in pairwise([-1.0, *still]) if c - previous > 1e-9]

    def terms(self, c: Any) -> tuple[Any, Any]:
        """A and B."""
        convinced = self.model.law.convinced(c)
        return convinced - c, convinced - self.model.anti_law.unconvinced(c)

    def term_slopes(self, c: Any) -> tuple[Any, Any]:
        density, anti_density = densities(self.model, c)
        return density - 1, density + anti_density

    def p_at(self, c: Any) -> Any:
        a, b = self.terms(c)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return a / b

    def turning(self, c: Any) -> Any:
        """A bounded function with the sign of dp/dc."""
        (a, b), (a_slope, b_slope) = self.terms(c), self.term_slopes(c)
        return (a_slope * b - a * b_slope) / (1 + b_slope)

    def pitchfork_p(self, c: float) -> float:
        """The p above which a state that stands still is stable."""
        a_slope, b_slope = self.term_slopes(c)
        return float(a_slope / b_slope) if b_slope else -np.inf

    def turns(self) -> tuple[list[tuple[float, bool]], list[float]]:
        """Each c at which p(c) turns, with whether p is greatest there; and the ends of its plateaus."""
        if is_piecewise_linear(self.model):
            return [], []
        nodes = np.unique(np.concatenate([nodes_of(self.model), *map(_numerics.around, self.still)]))
        noise = 16 * _numerics.NOISE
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

    def sides(self) -> tuple[Floats, Floats]:
        """The shares just below and just above each jump, or NaN outside [0, 1]."""
        below, above = self.jumps * (1 - _numerics.BESIDE), self.jumps * (1 + _numerics.BESIDE) + 1e-300
        return np.where(self.jumps > 0, below, np.nan), np.where(above <= 1, above, np.nan)


def tipping_points(thresholds: Any, *, anti_thresholds: Any = None) -> list[TippingPoint]:
    """Every fold, pitchfork and border with p between 0 and 1, sorted by p and then c, to 1e-9."""
    family = _Family(thresholds, anti_thresholds)
    points = {TippingPoint(p, c, "pitchfork") for c in family.still if 0 < (p := family.pitchfork_p(c)) < 1}
    for c, is_top in family.turns()[0]:
        # A fold can lie nearer to p = 0 than rounding error. It is inside if it opens towards p = 0.
        p = float(family.p_at(c))
        if (-1e-9 if is_top else _SLACK) < p < 1 - _SLACK:
            points.add(TippingPoint(max(p, 0.0), c, "fold"))
    for side in family.sides():
        for p, c in zip(family.p_at(side).round(11).tolist(), family.jumps.tolist(), strict=True):
            if 0 < p < 1:
                points.add(TippingPoint(p, c, "border"))
    return sorted(points, key=lambda point: (round(point.p, 11), point.c))


def branches(thresholds: Any, *, anti_thresholds: Any = None) -> list[Branch]:
    """The curves c(p) of all fixed points for p from 0 to 1, cut where their kind changes.

    On a jump the paper's tie rule is assumed.
    """
    family = _Family(thresholds, anti_thresholds)
    return [*_moving_branches(family), *_still_branches(family), *_pinned_branches(family)]


def _moving_branches(family: _Family) -> list[Branch]:
    """Between two cuts p(c) is monotone, and either wholly inside [0, 1] or wholly outside."""
    marks = [c for mark in family.ends for c in (mark.c, mark.end) if not np.isnan(c)]
    folds, plateaus = family.turns()
    turns = [*(c for c, _ in folds), *plateaus]
    cuts = np.unique([0, 1, *family.jumps, *family.poles, *family.still, *marks, *turns])
    middles = family.p_at((cuts[:-1] + cuts[1:]) / 2)
    inside = (middles > -_SLACK) & (middles < 1 + _SLACK) & (np.diff(cuts) > 1e-9)
    found = []
    for low, high in zip(cuts[:-1][inside], cuts[1:][inside], strict=True):
        inner = [low * (1 + _numerics.BESIDE) + 1e-300, high * (1 - _numerics.BESIDE)]
        p, c = _sample(family, np.array(inner))
        c[[0, -1]] = low, high
        a_slope, b_slope = family.term_slopes(middle := (low + high) / 2)
        slope = a_slope - family.p_at(middle) * b_slope
        order = slice(None, None, 1 if p[0] <= p[-1] else -1)
        kind: Any = "marginal" if abs(slope) < _SLACK else "stable" if slope < 0 else "unstable"
        found.append(Branch(p[order], c[order], kind))
    return found


def _sample(family: _Family, c: Floats) -> tuple[Floats, Floats]:
    """Halve the steps along a branch until each is short in both p and c."""
    end_p = [  # at a pitchfork A/B is 0/0
        family.pitchfork_p(end) if max(map(abs, family.terms(end))) < 1e-9 else family.p_at(end) for end in c
    ]
    p = np.clip(end_p, 0, 1)
    while (long := np.flatnonzero((np.hypot(np.diff(p), np.diff(c)) > 0.01) & (np.diff(c) > 1e-12))).size:
        middles = (c[long] + c[long + 1]) / 2
        p, c = np.insert(p, long + 1, family.p_at(middles).clip(0, 1)), np.insert(c, long + 1, middles)
    return p, c


def _line(start: float, stop: float, c: float, kind: Any) -> list[Branch]:
    return [Branch(np.array([start, stop]), np.array([c, c]), kind)] if stop - start > 1e-9 else []


def _still_branches(family: _Family) -> list[Branch]:
    """A state that stands still changes its kind where another branch runs into it."""
    found = []
    for c in family.still:
        beside = [side[np.isclose(family.jumps, c, rtol=_SLACK, atol=0)] for side in family.sides()]
        meetings = [family.pitchfork_p(c), *family.p_at(np.concatenate(beside)).round(11)]
        for start, stop in pairwise(sorted({0.0, 1.0, *(p for p in meetings if 0 < p < 1)})):
            model = replace(family.model, p=(start + stop) / 2)
            mark = min(landmarks(model), key=lambda mark, c=c: abs(mark.c - c))  # type: ignore[misc]
            if mark.nature != "jump":  # what stands still just beside a jump is a pinned branch
                found += _line(start, stop, c, kind_of(model, mark))
    return found


def _pinned_branches(family: _Family) -> list[Branch]:
    """A jump pins for those p at which the drift is positive below it and negative above it."""
    starts, stops = np.zeros(family.jumps.size), np.ones(family.jumps.size)
    below, above = family.sides()
    for side, sign in ((below, 1), (np.fmin(above, 1), -1)):  # at c = 1 the drift on the jump pushes back
        a, b = (sign * term for term in family.terms(side))
        starts = np.where(b < 0, np.maximum(starts, family.p_at(side)), starts)
        stops = np.where(b > 0, np.minimum(stops, family.p_at(side)), stops)
        stops[np.isnan(side) | ((b == 0) & (a <= 0))] = 0
    stops[np.isin(family.jumps, family.still)] = 0  # there the drift is zero after all
    rows = zip(starts.round(11), stops.round(11), family.jumps, strict=True)
    return [branch for start, stop, c in rows for branch in _line(start, stop, c, "pinned")]

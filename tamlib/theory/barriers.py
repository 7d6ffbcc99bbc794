"""Which state a large but finite society prefers, and how hard it is to leave."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from tamlib import _checks
from tamlib._checks import Floats
from tamlib.model import Model
from tamlib.theory._numerics import integral_from_zero
from tamlib.theory.chain import as_chain_model, log_activation
from tamlib.theory.mean_field import nodes_of
from tamlib.theory.steady_states import landmarks


def quasi_potential(model: Model, c: ArrayLike) -> Floats:
    """Φ(c), the integral of log(down/up) from 0 to `c`. For large n, `Chain.stationary` is ~ exp(-n Φ).

    It describes the birth-death chain, so it approximates the model where `Chain.is_exact` is False.
    Needs 0 < p < 1.
    """
    model, c = as_chain_model(model), _checks.shares("c", c)
    if model.p in (0, 1):
        raise ValueError(_checks.complaint("p", "above 0 and below 1 for a quasi-potential", model.p))

    def log_odds(share: Floats) -> Floats:
        log_active, log_inactive = log_activation(model, share)
        return log_active - log_inactive

    with np.errstate(invalid="ignore"):
        pull = integral_from_zero(log_odds, nodes_of(model), c)
    if not np.isfinite(pull).all():
        raise ValueError(f"There is no quasi-potential, since some shares allow one direction only: {model}")
    return -special.entr(c) - special.entr(1 - c) - pull


def barrier(model: Model, start: float, target: float) -> float:
    """The greatest climb in Φ on the way between two shares. Passage times grow as exp(n * barrier)."""
    start, target = _checks.share("start", start), _checks.share("target", target)
    turns = [m.c for m in landmarks(as_chain_model(model)) if min(start, target) < m.c < max(start, target)]
    heights = quasi_potential(model, sorted([start, *turns, target], reverse=target < start))
    return float((heights - np.minimum.accumulate(heights)).max())


def dominant_states(model: Model) -> list[float]:
    """The mean-field states that keep their weight as n grows: the deepest in Φ, and any that tie."""
    states = np.array([mark.c for mark in landmarks(as_chain_model(model)) if mark.attracts])
    depths = np.zeros(1) if states.size == 1 else quasi_potential(model, states)
    return states[depths < depths.min() + 1e-10].tolist()


def takeover_points(thresholds: Any, *, anti_thresholds: Any = None) -> list[float]:
    """The values of p at which the dominant state jumps from one branch to another.

    p is searched in steps of 0.005, so two takeovers within one step may be missed, as may a jump
    of less than 0.001 in c.
    """
    family = Model(0, thresholds, anti_thresholds=anti_thresholds)

    def winner(p: float) -> float:
        return dominant_states(replace(family, p=p))[-1]

    def search(low: float, high: float, c_low: float, c_high: float) -> list[float]:
        middle = (low + high) / 2
        if abs(c_high - c_low) < 1e-3:
            return []
        if high - low < 1e-10:
            return [middle]
        c = winner(middle)
        # A jump keeps its size as the step shrinks, and a smooth change does not.
        halves = [(low, middle, c_low, c), (middle, high, c, c_high)]
        return search(*max(halves, key=lambda half: abs(half[3] - half[2])))

    grid = np.linspace(1e-6, 1 - 1e-6, 201).tolist()
    winners = [winner(p) for p in grid]
    return [p for step in zip(grid, grid[1:], winners, winners[1:], strict=False) for p in search(*step)]

"""The mean field in time."""

import numpy as np
from numpy.typing import ArrayLike

from tamlib import _checks
from tamlib._checks import Floats
from tamlib.model import Model
from tamlib.rule import TIE_TOLERANCE
from tamlib.theory._numerics import BESIDE
from tamlib.theory.mean_field import as_mean_field, is_piecewise_linear, jumps_of
from tamlib.theory.steady_states import landmarks


def trajectory(model: Model, c0: ArrayLike, times: ArrayLike) -> Floats:
    """The share of active agents at `times` (in MCS, in any order), starting from `c0` at time 0.

    An array of starts gives one row for each. A trajectory that reaches a pinned state stays there.
    Step distributions are solved exactly, and smooth ones to about 1e-9.
    """
    model, starts, times = as_mean_field(model), _checks.shares("c0", c0), _checks.numbers("times", times)
    stops = np.array([0, 1, *(mark.c for mark in landmarks(model))])
    paths = [_path(model, start, stops, times.ravel()) for start in starts.flat]
    return np.reshape(paths, starts.shape + times.shape)[()]


def _path(model: Model, start: float, stops: Floats, times: Floats) -> Floats:
    push = model.activation(start) - start
    if abs(push) <= TIE_TOLERANCE * start or not times.any():
        return np.full(times.shape, start)
    # A flow on a line never turns, so it ends at the first landmark in its way.
    nudged = start * (1 + np.sign(push) * BESIDE) + np.sign(push) * 1e-300
    if not 0 <= nudged <= 1 or push * (model.activation(nudged) - nudged) <= 0:
        return np.full(times.shape, start)
    end = stops[stops >= nudged].min() if push > 0 else stops[stops <= nudged].max()
    solve = _exponential_pieces if is_piecewise_linear(model) else _integrated
    return np.clip(solve(model, start, end, times), min(start, end), max(start, end))


def _exponential_pieces(model: Model, start: float, end: float, times: Floats) -> Floats:
    """Between two jumps q is constant, and c relaxes to it at rate 1."""
    jumps = jumps_of(model)
    passed = jumps[(jumps > min(start, end)) & (jumps < max(start, end))][:: 1 if end > start else -1]
    edges = np.concatenate([[start], passed, [end]])
    aims = model.activation((edges[:-1] + edges[1:]) / 2)
    before, after = np.abs(aims - edges[:-1])[:-1], np.abs(aims - edges[1:])[:-1]
    with np.errstate(divide="ignore", invalid="ignore"):
        stays = np.where(after > TIE_TOLERANCE * passed, np.log(before / after), np.inf)
    entered = np.append(0, np.cumsum(stays))
    piece = np.searchsorted(entered, times, side="right") - 1
    return aims[piece] + (edges[piece] - aims[piece]) * np.exp(entered[piece] - times)


def _integrated(model: Model, start: float, end: float, times: Floats) -> Floats:
    from scipy.integrate import solve_ivp  # slow to import

    # Freezing q just inside the way keeps the solver from chattering on a jump at either end.
    low, high = min(start, end) * (1 + BESIDE) + 1e-300, max(start, end) * (1 - BESIDE)
    solution = solve_ivp(
        lambda _, c: model.activation(np.clip(c, low, high)) - c,
        (0, times.max()),
        [start],
        method="LSODA",
        rtol=1e-11,
        atol=1e-13,
        dense_output=True,
    )
    if not solution.success:
        raise ArithmeticError(f"The mean-field equation could not be integrated: {solution.message}")
    return np.where(times > 0, solution.sol(times)[0], start)

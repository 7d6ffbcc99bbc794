"""Following the equations of a network in time, with scipy's LSODA."""

import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import integrate

from tamlib._support.checks import Floats

_TIMES_AT_ONCE = 200  # the integrator keeps a whole state for each


def smallest_spark(c0: float, flips: Floats) -> float:
    """The smallest minority that could start a cascade: a seed, or those who defy all their neighbours."""
    sparks = np.array([c0 + flips[0, 0], 1 - c0 + flips[1, -1]])
    return max(sparks[sparks > 0].min(initial=1), 1e-100)


def follow(
    flow: Callable[[Floats], Floats],
    start: Floats,
    times: Floats,
    weights: Floats,
    report: Callable[[float], None],
    **options: Any,
) -> Floats:
    """The share ``state @ weights`` at increasing `times`. `options` go to `scipy.integrate.odeint`."""
    calls = itertools.count(1)

    def reporting_flow(state: Floats, time: float) -> Floats:
        if next(calls) % 32 == 0:  # for one degree, reporting takes longer than the flow
            # Steps lengthen as the flow comes to rest, and the last may overshoot.
            report(min(math.log(2 + time) / math.log(2 + times[-1]), 1))
        return flow(state)

    # With a first step of its own choice, odeint refuses times that lie very close together.
    options |= {"h0": 1e-6, "mxstep": 10**9, "full_output": True}
    shares, state, now = np.empty(times.size), start, 0.0
    for first in range(0, times.size, _TIMES_AT_ONCE):
        part = slice(first, first + _TIMES_AT_ONCE)
        path, outcome = integrate.odeint(reporting_flow, state, np.append(now, times[part]), **options)
        gave_up = times[part][-1] > now and "successful" not in outcome["message"]
        if gave_up or not np.isfinite(path).all():
            raise ArithmeticError("The equations could not be followed for this model. Use simulate instead")
        shares[part], state, now = path[1:] @ weights, path[-1], times[part][-1]
    return shares.clip(0, 1)

"""Algorithms for any birth-death chain.

Entry k of `log_up` is the log of the chance to step from k to k + 1, and of `log_down` from k + 1 to k.
"""

from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from tamlib._checks import Floats
from tamlib._jit import jit


def traps(log_up: Floats, log_down: Floats) -> list[tuple[int, int]]:
    """The lowest and highest state of each set that the chain roams and never leaves."""
    no_up, no_down = np.append(log_up == -np.inf, True), np.append(True, log_down == -np.inf)
    highs = np.flatnonzero(no_up | np.append(no_down[1:], True))
    lows = np.append(0, highs[:-1] + 1)
    closed = no_down[lows] & no_up[highs]
    return list(zip(lows[closed].tolist(), highs[closed].tolist(), strict=True))


def _log_balance(log_ratios: Floats) -> Floats:
    """The normalised law whose neighbouring entries have these ratios."""
    # Summing outwards from the peak keeps rounding error away from the states that matter.
    peak = np.append(0, log_ratios.cumsum()).argmax()
    law = np.concatenate([-log_ratios[:peak][::-1].cumsum()[::-1], [0], log_ratios[peak:].cumsum()])
    return law - np.log(np.exp(law).sum())


def _log_chances_of_traps(
    log_up: Floats, log_down: Floats, sets: list[tuple[int, int]], start: int
) -> dict[tuple[int, int], float]:
    below = [trap for trap in sets if trap[0] <= start][-1:]
    above = [trap for trap in sets if trap[1] >= start][:1]
    if len(nearest := {*below, *above}) == 1:
        return {nearest.pop(): 0.0}
    # Gambler's ruin between the two, or between the one-way steps nearest to the start.
    low, high = below[0][1], above[0][0]
    no_down = np.flatnonzero(log_down[low:start] == -np.inf)
    no_up = np.flatnonzero(log_up[start:high] == -np.inf)
    if no_down.size or no_up.size:
        return {above[0] if no_down.size else below[0]: 0.0}
    if (no_return := np.flatnonzero(log_up[low + 1 : start] == -np.inf)).size:
        low += 1 + int(no_return[-1])
    if (no_return := np.flatnonzero(log_down[start : high - 1] == -np.inf)).size:
        high = start + 1 + int(no_return[0])
    resistances = _log_balance(log_down[low : high - 1] - log_up[low + 1 : high])
    return {
        below[0]: np.logaddexp.reduce(resistances[start - low :]),
        above[0]: np.logaddexp.reduce(resistances[: start - low]),
    }


def log_long_run(log_up: Floats, log_down: Floats, sets: list[tuple[int, int]], start: int) -> Floats:
    """Detailed balance inside each trap, weighted by the chance of falling into it."""
    law = np.full(log_up.size + 1, -np.inf)
    for (low, high), log_chance in _log_chances_of_traps(log_up, log_down, sets, start).items():
        law[low : high + 1] = log_chance + _log_balance(log_up[low:high] - log_down[low:high])
    return law


@jit
def log_climb(log_up: Floats, log_down: Floats, start: int, target: int) -> float:
    """The log of the mean number of steps from `start` up to `target`.

    Going from k to k + 1 takes t(k) = (1 + down(k) t(k - 1)) / up(k) steps.
    """
    log_step, log_total = 0.0, -np.inf
    for k in range(target):
        can_fall = k > 0 and log_down[k - 1] > -np.inf
        log_step = (np.logaddexp(0.0, log_down[k - 1] + log_step) if can_fall else 0.0) - log_up[k]
        if k >= start:
            log_total = np.logaddexp(log_total, log_step)
    return log_total


#: Products of larger numbers cannot be subnormal, which processors handle very slowly.
_NEGLIGIBLE = 1e-150


def evolve(matrix: sparse.csr_array, law: Floats, steps: list[int]) -> Floats:
    """The law after each number of steps, one a row. Entries below 1e-150 come out as 0."""
    size, most = law.size, max(steps, default=0)
    # In the time of one step of one state, dense algebra does about 30 multiply-adds.
    by_stepping, by_squaring = most * size, most.bit_length() * size**3 // 30
    if min(by_stepping, by_squaring) > 2e11:
        raise ValueError(
            f"mcs must be smaller for {size - 1} agents, got {most / (size - 1):g}: the exact law would take "
            "too long. Use a shorter time, fewer agents, stationary() or simulate"
        )
    laws = np.tile(law, (len(steps), 1))
    if by_squaring < by_stepping:
        # For a small matrix, waking the threads of BLAS can take far longer than the product.
        times: Any = np.matmul if size > 128 else partial(np.einsum, "ij,jk->ik")
        power = matrix.toarray()
        for bit in range(most.bit_length()):
            due = [i for i, count in enumerate(steps) if count >> bit & 1]
            laws[due] = times(laws[due], power)
            power = times(power, power)
            power[power < _NEGLIGIBLE] = 0
            power /= power.sum(axis=1, keepdims=True)  # or each squaring doubles the rounding error
        return laws
    diagonals, done = [matrix.diagonal(offset) for offset in (-1, 0, 1)], 0
    for i in np.argsort(steps):
        while done < steps[i]:
            batch = min(steps[i] - done, 10**8 // size + 1)  # short enough for Ctrl-C
            law, done = _step(diagonals[0], diagonals[1], diagonals[2], law, batch), done + batch
        laws[i] = law / law.sum()
    return laws


@jit
def _step(down: Floats, stay: Floats, up: Floats, law: Floats, steps: int) -> Floats:
    now, later, last = law.copy(), np.empty_like(law), law.size - 1
    for _ in range(steps):
        later[0] = now[0] * stay[0] + now[1] * down[0]
        for k in range(last - 1):
            mass = now[k] * up[k] + now[k + 1] * stay[k + 1] + now[k + 2] * down[k + 1]
            later[k + 1] = mass if mass > _NEGLIGIBLE else 0.0
        later[last] = now[last - 1] * up[last - 1] + now[last] * stay[last]
        now, later = later, now
    return now

"""The compiled loops: the generator, the update rule, and the two ways to apply it.

They share one file because numba's cache notices changes to a function's own file only.
Integers are unsigned throughout, which spares every array access a test for a negative index.
An argument that is None removes its branches when numba compiles.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic, register_jitable

from tamlib._jit import jit

u64 = np.uint64
ZERO, ONE = u64(0), u64(1)

#: Coins have 63 bits, so that a chance of 1 is a number too: ``coin < CERTAIN`` always holds.
CERTAIN = 2**63

#: A *response* is all that the rule needs of a threshold: twice the fewest active agents that convince,
#: plus 1 if that many are a tie to be tossed for, plus CONTRARY if the agent does the opposite.
CONTRARY = 2**31
MOST_AGENTS = 10**9  # keeps a doubled count below CONTRARY

#: `advance_counts` keeps these fields for up to MOST_LANES runs. The fixed row length shows LLVM that rows
#: do not overlap, and it is no power of two because rows would then compete for the same cache lines.
MOST_LANES = 256
LANES = MOST_LANES + 8
A, B, C, COUNTER, COUNT, CHANCE, CONFORMING, ANTICONFORMING = (row * LANES for row in range(8))

helper = register_jitable(forceinline=True, error_model="numpy")
instruction: Any = intrinsic


@helper
def sfc64(state: Any) -> Any:
    """Chris Doty-Humphrey's Small Fast Chaotic generator, as in numpy: 64 bits, and the next state."""
    a, b, c, counter = state
    bits = a + b + counter
    return bits, (b ^ (b >> u64(11)), c + (c << u64(3)), (c << u64(24) | c >> u64(40)) + bits, counter + ONE)


@instruction
def _scale(_: Any, bits: Any, n: Any) -> Any:
    """floor(bits * n / 2**64), in one instruction."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = arguments[0].type
        wide = type(word)(128)
        product = builder.mul(*(builder.zext(argument, wide) for argument in arguments))
        return builder.trunc(builder.lshr(product, wide(64)), word)

    return types.uint64(types.uint64, types.uint64), build


@helper
def _scale_in_halves(bits: Any, n: Any) -> Any:
    """The same number as `_scale` for n < 2**32, from products that vector units have."""
    half, low = u64(32), u64(2**32 - 1)
    return ((bits >> half) * (n & low) + ((bits & low) * (n & low) >> half)) >> half


@helper
def _draw(state: Any, n: Any, second_draw: Any) -> Any:
    """The bits that pick one of `n` agents, a coin, and the next state.

    The agent is the whole part of bits * n / 2**64, and the coin is the fraction that is left over.
    """
    bits, state = sfc64(state)
    coin = bits * n
    if second_draw is not None:
        coin, state = sfc64(state)
    return bits, coin >> ONE, state


@helper
def ends_active(response: Any, seen: Any, bits: Any) -> Any:
    """The update rule: 1 if an agent who sees `seen` active agents ends up active, else 0.

    The difference borrows from the CONTRARY bit just when the agent is convinced, and so flips it.
    """
    return u64(np.uint32(response - (bits & ONE) - ONE - seen - seen) >> np.uint32(31))


@helper
def _tell_audience(seen: Any, starts: Any, audience: Any, agent: Any, change: Any) -> None:
    for link in range(u64(starts[agent]), u64(starts[agent + ONE])):
        seen[u64(audience[link])] += change


@jit
def advance_agents(
    streams: Any,
    counts: Any,
    active: Any,
    responses: Any,
    anticonformity: Any,
    chances: Any,
    second_draw: Any,
    blind_to_self: Any,
    seen: Any,
    starts: Any,
    audience: Any,
    begin: int,
    end: int,
    stride: int,
    record: Any,
) -> None:
    """Make updates `begin` to `end` of each run, and record its count after every `stride` updates.

    ``responses[run, agent]`` holds a response for conforming and one for anticonforming. If thresholds
    are redrawn, it holds instead where the agent's row of `chances` to end up active begins.
    On a graph, ``seen[run, agent]`` counts active neighbours, and `starts` and `audience` are CSR arrays.
    """
    n = u64(active.shape[1])
    for run in range(len(active)):
        state = streams[run, 0], streams[run, 1], streams[run, 2], streams[run, 3]
        count, is_active, response_of = counts[run], active[run], responses[run]
        if seen is not None:
            seen_by = seen[run]
            if begin == 0:
                for agent in range(n):
                    if is_active[agent]:
                        _tell_audience(seen_by, starts, audience, u64(agent), ONE)
        now, column = begin, begin // stride + 1
        while now < end:
            pause = min(end, column * stride)
            for _ in range(pause - now):
                bits, coin, state = _draw(state, n, second_draw)
                agent = _scale(bits, n)
                was = u64(is_active[agent])
                in_sight = count
                if blind_to_self is not None:
                    in_sight = count - was
                if seen is not None:
                    in_sight = u64(seen_by[agent])
                response = u64(response_of[agent, u64(coin < anticonformity)])
                if chances is None:
                    becomes = ends_active(response, in_sight, bits)
                else:
                    becomes = u64(coin < chances[response + in_sight])
                is_active[agent] = becomes
                count = count - was + becomes
                if seen is not None and becomes != was:
                    _tell_audience(seen_by, starts, audience, agent, becomes - was)
            record[run, column] = count
            now, column = pause, column + 1
        counts[run] = count
        streams[run, 0], streams[run, 1], streams[run, 2], streams[run, 3] = state


@helper
def _update_count(lane: Any, n: Any, rule: Any, blind_to_self: Any, second_draw: Any) -> Any:
    """Agents who are alike can be numbered so that the active ones come first."""
    state, count = lane
    chance, conforming, anticonforming = rule
    bits, coin, state = _draw(state, n, second_draw)
    was = u64(_scale_in_halves(bits, n) < count)
    in_sight = count if blind_to_self is None else count - was
    return state, count - was + ends_active(anticonforming if coin < chance else conforming, in_sight, bits)


@helper
def _update_lanes(lanes: Any, runs: Any, n: Any, updates: Any, blind_to_self: Any, second_draw: Any) -> None:
    for i in range(runs):
        lane = (lanes[A + i], lanes[B + i], lanes[C + i], lanes[COUNTER + i]), lanes[COUNT + i]
        rule = lanes[CHANCE + i], lanes[CONFORMING + i], lanes[ANTICONFORMING + i]
        for _ in range(updates):
            lane = _update_count(lane, n, rule, blind_to_self, second_draw)
        (lanes[A + i], lanes[B + i], lanes[C + i], lanes[COUNTER + i]), lanes[COUNT + i] = lane


@jit
def advance_counts(
    lanes: Any, n: Any, blind_to_self: Any, second_draw: Any, begin: int, end: int, stride: int, record: Any
) -> None:
    """`advance_agents` for agents who are alike: only counts are kept, and runs go side by side."""
    runs = len(record)
    now, column = begin, begin // stride + 1
    while now < end:
        pause = min(end, column * stride)
        # A constant number of updates is unrolled, which leaves the loop over runs to be vectorised.
        for _ in range((pause - now) // 4):
            _update_lanes(lanes, runs, n, 4, blind_to_self, second_draw)
        for _ in range((pause - now) % 4):
            _update_lanes(lanes, runs, n, 1, blind_to_self, second_draw)
        for run in range(runs):
            record[run, column] = lanes[COUNT + run]
        now, column = pause, column + 1


@jit
def mark_at_random(streams: Any, marks: Any, wanted: Any) -> None:
    """Give each row `wanted` marks, by setting or clearing as few as possible, chosen uniformly."""
    for run in range(len(marks)):
        state = streams[run, 0], streams[run, 1], streams[run, 2], streams[run, 3]
        row, marked = marks[run], 0
        for agent in range(len(row)):
            marked += row[agent]
        old = wanted[run] < marked
        candidates, missing = u64(marked if old else len(row) - marked), u64(abs(wanted[run] - marked))
        for agent in range(len(row) if missing else 0):
            if row[agent] == old:  # Knuth's selection sampling
                bits, state = sfc64(state)
                chosen = _scale(bits, candidates) < missing
                row[agent] = old != chosen
                candidates, missing = candidates - ONE, missing - u64(chosen)

"""The compiled loops: the generator, the update rule, and the two ways to apply it.

They share one file because numba's cache notices changes to a function's own file only.
Indices are unsigned, which spares every array access a test for a negative one.
An argument that is None removes its branches when numba compiles.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic, register_jitable

from tamlib._jit import jit

u32, u64 = np.uint32, np.uint64
ZERO, ONE = u64(0), u64(1)

#: Coins have 63 bits, so that a chance of 1 is a number too: ``coin < CERTAIN`` always holds.
CERTAIN = 2**63

#: A *response* is all that the rule needs of a threshold: the fewest active agents that surely convince,
#: plus TOSS if one fewer convinces on the toss of a fair coin, plus CONTRARY if the agent does the opposite.
TOSS, CONTRARY = 2**30, 2**31
MOST_AGENTS = 10**9  # keeps counts below TOSS

#: A run of `advance_agents` takes turns among this many generators, which vector units advance together.
STREAMS = 64
CACHED_AGENTS = 2**18  # about as many as stay in a core's own cache

#: `advance_counts` keeps a row for each of these fields, with a lane for each run. The fixed length shows
#: LLVM that rows do not overlap, and is no power of two, or rows would compete for the same cache lines.
MOST_LANES = 256
ROW = MOST_LANES + 8
COUNT, CHANCE, CONFORMING, ANTICONFORMING = (u64(row * ROW) for row in range(4, 8))  # after the generator

helper = register_jitable(forceinline=True, error_model="numpy")
instruction: Any = intrinsic


@helper
def sfc64(state: Any) -> Any:
    """Chris Doty-Humphrey's Small Fast Chaotic generator, as in numpy: 64 bits, and the next state."""
    a, b, c, counter = state
    bits = a + b + counter
    return bits, (b ^ (b >> u64(11)), c + (c << u64(3)), (c << u64(24) | c >> u64(40)) + bits, counter + ONE)


@helper
def _load(words: Any, row: Any, lane: Any) -> Any:
    return words[lane], words[lane + row], words[lane + row + row], words[lane + row + row + row]


@helper
def _store(words: Any, row: Any, lane: Any, state: Any) -> None:
    words[lane], words[lane + row], words[lane + row + row], words[lane + row + row + row] = state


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
def draw(state: Any, n: Any, second_draw: Any, in_vectors: Any) -> Any:
    """The chance in one update: an agent, a coin, a fair toss for a tie, and the generator's next state.

    The agent is the whole part of bits * n / 2**64, and the coin is the fraction that is left over.
    """
    bits, state = sfc64(state)
    if in_vectors:  # the same number, from the 32-bit products that vector units have
        half, low = u64(32), u64(2**32 - 1)
        agent = ((bits >> half) * (n & low) + ((bits & low) * (n & low) >> half)) >> half
    else:
        agent = _scale(bits, n)
    coin = bits * n
    if second_draw is not None:
        coin, state = sfc64(state)
    return agent, coin >> ONE, bits & ONE, state


@helper
def bar_of(response: Any, toss: Any) -> Any:
    """The most active agents that fail to convince in this update, plus CONTRARY if the response has it."""
    return u32(response - (response & u32(TOSS)) - (response >> u32(30) & toss) - u32(1))


@helper
def ends_active(bar: Any, seen: Any) -> Any:
    """The update rule: 1 if an agent who sees `seen` active agents ends up active, else 0.

    The difference borrows from the CONTRARY bit just when the agent is convinced, and so flips that bit.
    """
    return u64(u32(bar - seen) >> u32(31))


@helper
def _deal(words: Any, n: Any, anticonformity: Any, responses: Any, second_draw: Any, dealt: Any) -> None:
    """Prepare the next STREAMS updates, as far as they do not depend on each other.

    Each loop is simple enough to be vectorised, or to have many reads from memory under way at once.
    """
    agents, coins, bars, tosses = dealt
    for i in range(u64(STREAMS)):
        agent, coin, tosses[i], state = draw(_load(words, u64(STREAMS), i), n, second_draw, True)
        _store(words, u64(STREAMS), i, state)
        agents[i], coins[i], bars[i] = agent, coin, agent + agent + u64(coin < anticonformity)
    for i in range(u64(STREAMS)):
        bars[i] = responses[bars[i]]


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
    """Make updates `begin`, a multiple of STREAMS, to `end` of each run. Record its count every `stride`.

    A run's `responses` are pairs: each agent's for conforming and for anticonforming. If thresholds are
    redrawn, they say instead where the agent's `chances` to end up active begin.
    On a graph, ``seen[run, agent]`` counts active neighbours, and `starts` and `audience` are CSR arrays.
    """
    n = u64(active.shape[1])
    dealt = np.empty(STREAMS, u32), np.empty(STREAMS, u64), np.empty(STREAMS, u32), np.empty(STREAMS, u32)
    (agents, coins, bars, tosses), fetched = dealt, np.empty(STREAMS, np.uint8)
    for run in range(len(active)):
        words, count, is_active, response_of = streams[run], counts[run], active[run], responses[run]
        if seen is not None:
            seen_by = seen[run]
            for founder in range(n if begin == 0 else ZERO):
                if is_active[founder]:
                    _tell_audience(seen_by, starts, audience, founder, ONE)
        now, column = begin, begin // stride + 1
        while now < end:
            first = now % STREAMS
            if first == 0:
                _deal(words, n, anticonformity, response_of, second_draw, dealt)
                if n > CACHED_AGENTS:  # fetch the states together, instead of waiting for each in turn
                    for i in range(u64(STREAMS)):
                        fetched[i] = is_active[agents[i]]
                if chances is None:
                    for i in range(u64(STREAMS)):
                        bars[i] = bar_of(bars[i], tosses[i])
            pause = min(end, column * stride, now - first + STREAMS)
            for i in range(u64(first), u64(first + pause - now)):
                agent = u64(agents[i])
                was = u64(is_active[agent])
                in_sight = count if blind_to_self is None else count - was
                if seen is not None:
                    in_sight = u64(seen_by[agent])
                if chances is None:
                    becomes = ends_active(bars[i], in_sight)
                else:
                    becomes = u64(coins[i] < chances[bars[i] + in_sight])
                is_active[agent] = becomes
                count = count - was + becomes
                if seen is not None and becomes != was:
                    _tell_audience(seen_by, starts, audience, agent, becomes - was)
            record[run, column] = count
            now, column = pause, column + (pause == column * stride)
        counts[run] = count


@helper
def _update_lanes(lanes: Any, runs: Any, updates: Any, options: Any, in_vectors: Any) -> None:
    n, blind_to_self, second_draw = options
    for i in range(runs):
        state, count = _load(lanes, u64(ROW), i), lanes[COUNT + i]
        chance, conforming, anticonforming = (
            lanes[CHANCE + i],
            lanes[CONFORMING + i],
            lanes[ANTICONFORMING + i],
        )
        for _ in range(updates):
            agent, coin, toss, state = draw(state, n, second_draw, in_vectors)
            was = u64(agent < count)  # agents who are alike can be numbered with the active ones first
            bar = bar_of(anticonforming if coin < chance else conforming, toss)
            count = count - was + ends_active(bar, count if blind_to_self is None else count - was)
        _store(lanes, u64(ROW), i, state)
        lanes[COUNT + i] = count


@jit
def advance_counts(
    lanes: Any, n: Any, blind_to_self: Any, second_draw: Any, begin: int, end: int, stride: int, record: Any
) -> None:
    """`advance_agents` for agents who are alike: only counts are kept, and runs go side by side."""
    runs, options = u64(len(record)), (n, blind_to_self, second_draw)
    full_vectors = runs + u64(7) & ~u64(7)  # idle lanes cost less than leftover ones
    now, column = begin, begin // stride + 1
    while now < end:
        pause = min(end, column * stride)
        # A constant number of updates is unrolled, which leaves the loop over runs to be vectorised.
        fours = (pause - now) // 4 if runs > 2 else 0
        for _ in range(fours):
            _update_lanes(lanes, full_vectors, 4, options, True)
        _update_lanes(lanes, runs, pause - now - 4 * fours, options, False)
        for run in range(runs):
            record[run, column] = lanes[COUNT + run]
        now, column = pause, column + 1


@jit
def branch_out(seeds: Any) -> Any:
    """The STREAMS generators of each run, with words from its one generator, and counters at 1."""
    streams = np.empty((len(seeds), 4 * STREAMS), u64)
    for run in range(len(seeds)):
        state = _load(seeds[run], ONE, ZERO)
        for i in range(4 * STREAMS):
            bits, state = sfc64(state)
            streams[run, i] = bits if i < 3 * STREAMS else ONE
    return streams


@jit
def mark_at_random(seeds: Any, marks: Any, wanted: Any) -> None:
    """Give each row `wanted` marks, by setting or clearing as few as possible, chosen uniformly."""
    for run in range(len(marks)):
        state, row, marked = _load(seeds[run], ONE, ZERO), marks[run], 0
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

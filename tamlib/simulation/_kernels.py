"""The compiled loops: the generator, the update rule, and the two ways to apply it.

Indices are unsigned, which spares every array access a test for a negative one.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, register_jitable
from numpy.typing import NDArray

from tamlib._jit import jit

u32: TypeAlias = np.uint32
u64: TypeAlias = np.uint64
ZERO, ONE = u64(0), u64(1)

Words = NDArray[u64]
Marks = NDArray[np.bool_]
Indices = NDArray[Any]  # unsigned, and as narrow as they can be
State = tuple[u64, u64, u64, u64]

#: Coins have 63 bits, so that a chance of 1 is a number too: ``coin < CERTAIN`` always holds.
CERTAIN = 2**63

#: A *response* is all that the rule needs of a threshold: the fewest active agents that surely convince,
#: plus TOSS if one fewer convinces on the toss of a fair coin, plus CONTRARY if the agent does the opposite.
TOSS, CONTRARY = 2**30, 2**31
MOST_AGENTS = 10**9  # keeps counts below TOSS

#: A run of `advance_agents` takes turns among this many generators, which vector units advance together.
STREAMS = 64
CACHED = 2**18  # about as many agents as stay in a core's own cache

#: `advance_counts` keeps a row for each of these fields, with a lane for each run. The fixed length shows
#: LLVM that rows do not overlap, and is no power of two, or rows would compete for the same cache lines.
MOST_LANES = 256
ROW = MOST_LANES + 8
COUNT, CHANCE, CONFORMING, ANTICONFORMING = (u64(row * ROW) for row in range(4, 8))  # after the generator

helper = register_jitable(forceinline=True, error_model="numpy")
instruction: Any = intrinsic


class Links(NamedTuple):
    """Who sees whom. `starts` and `audience` are a graph's CSR arrays, and empty if all see all."""

    n: u64
    blind_to_self: bool
    starts: NDArray[np.int64]
    audience: Indices


class Rule(NamedTuple):
    """The chance in an update."""

    #: A coin below this makes the agent anticonform.
    anticonformity: u64
    #: If thresholds are redrawn, the coins below which an agent ends up active. Else empty.
    chances: Words
    #: Whether the coin needs random bits of its own.
    second_draw: bool


class Agents(NamedTuple):
    """The agents of some runs, with a row for each run."""

    active: NDArray[np.uint8]
    #: A pair for each agent: to conform, and to anticonform. With `Rule.chances`, where its own begin.
    responses: NDArray[u32]
    #: On a graph, the number of active agents that each one sees. Else without columns.
    seen: Indices


class Record(NamedTuple):
    """What is written down every `stride` updates, over (run, time)."""

    stride: int
    counts: NDArray[np.int32]
    #: Each agent's state along a third axis, which is empty unless that was asked for.
    history: Marks


@helper
def sfc64(state: State) -> tuple[u64, State]:
    """Chris Doty-Humphrey's Small Fast Chaotic generator, as in numpy: 64 bits, and the next state."""
    a, b, c, counter = state
    bits = a + b + counter
    return bits, (b ^ (b >> u64(11)), c + (c << u64(3)), (c << u64(24) | c >> u64(40)) + bits, counter + ONE)


@helper
def _load(words: Words, row: u64, lane: Any) -> State:
    return words[lane], words[lane + row], words[lane + row + row], words[lane + row + row + row]


@helper
def _store(words: Words, row: u64, lane: Any, state: State) -> None:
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


@instruction
def _prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start to fetch ``array[index]`` into the cache, without waiting for it. Any index is safe."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        pointer, flag = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer, flag, flag, flag])
        address = builder.bitcast(builder.gep(data, [arguments[1]]), pointer)
        prefetch = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
        builder.call(prefetch, [address, flag(0), flag(3), flag(1)])  # to read, to keep close, as data

    return types.void(array, types.uint64), build


@helper
def draw(state: State, n: u64, second_draw: bool, in_vectors: bool) -> tuple[u64, u64, u64, State]:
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
    if second_draw:
        coin, state = sfc64(state)
    return agent, coin >> ONE, bits & ONE, state


@helper
def bar_of(response: u32, toss: u64) -> u32:
    """The most active agents that fail to convince in this update, plus CONTRARY if the response has it."""
    return u32(response - (response & u32(TOSS)) - (response >> u32(30) & toss) - u32(1))


@helper
def ends_active(bar: u32, seen: u64) -> u64:
    """The update rule: 1 if an agent who sees `seen` active agents ends up active, else 0.

    The difference borrows from the CONTRARY bit just when the agent is convinced, and so flips that bit.
    """
    return u64(u32(bar - seen) >> u32(31))


@helper
def outcome(bar: u32, coin: u64, seen: u64, chances: Words) -> u64:
    """`ends_active`, or its chance if thresholds are redrawn. Then `bar` is the response as it stands."""
    return u64(coin < chances[bar + seen]) if chances.size else ends_active(bar, seen)


@helper
def tell_audience(
    seen: Indices, starts: NDArray[np.int64], audience: Indices, agent: u64, change: u64
) -> None:
    for link in range(u64(starts[agent]), u64(starts[agent + ONE])):
        seen[u64(audience[link])] += change


@jit
def count_neighbours(agents: Agents, links: Links) -> None:
    """Fill in `agents.seen`, which must start at 0."""
    for run in range(len(agents.active)):
        for agent in range(u64(agents.seen.shape[1])):
            if agents.active[run, agent]:
                tell_audience(agents.seen[run], links.starts, links.audience, u64(agent), ONE)


@helper
def _deal(words: Words, n: u64, anticonformity: u64, second_draw: bool, dealt: Any) -> None:
    """Draw for the next STREAMS updates, in a loop that is simple enough to be vectorised."""
    picked, coins, bars, tosses = dealt
    for i in range(u64(STREAMS)):
        agent, coin, tosses[i], state = draw(_load(words, u64(STREAMS), i), n, second_draw, True)
        _store(words, u64(STREAMS), i, state)
        picked[i], coins[i], bars[i] = agent, coin, agent + agent + u64(coin < anticonformity)


@helper
def _take_turns(turns: range, dealt: Any, active: Indices, count: u64, blind: u64, chances: Words) -> u64:
    """Update agents who all see all, and give the new count."""
    picked, coins, bars, _ = dealt
    for i in turns:
        agent = u64(picked[i])
        was = u64(active[agent])
        active[agent] = becomes = outcome(bars[i], coins[i], count - (was & blind), chances)
        count = count - was + becomes
    return count


@helper
def _likely_flips(dealt: Any, graph: Any) -> u64:
    """A bit for each dealt update that would flip its agent now. This starts to fetch their audiences."""
    (picked, _, bars, _), (active, seen, starts, audience), likely = dealt, graph, ZERO
    for i in range(u64(STREAMS)):
        agent = u64(picked[i])
        flips = u64(active[agent]) ^ ends_active(bars[i], u64(seen[agent]))
        likely |= flips << i
        _prefetch(audience, u64(starts[agent * flips]))
        _prefetch(audience, u64(starts[agent * flips + ONE]))
    return likely


@helper
def _take_turns_on_graph(
    turns: range, dealt: Any, graph: Any, count: u64, likely: u64, chances: Words
) -> u64:
    """`likely` changes no result. It lets the processor find its way without waiting for the last flip."""
    (picked, coins, bars, _), (active, seen, starts, audience) = dealt, graph
    for i in turns:
        agent = u64(picked[i])
        if likely >> i & ONE or outcome(bars[i], coins[i], u64(seen[agent]), chances) != active[agent]:
            was, becomes = u64(active[agent]), outcome(bars[i], coins[i], u64(seen[agent]), chances)
            active[agent], count = becomes, count - was + becomes
            tell_audience(seen, starts, audience, agent, becomes - was)
    return count


@jit
def advance_agents(
    streams: Words,
    counts: Words,
    agents: Agents,
    rule: Rule,
    links: Links,
    record: Record,
    begin: int,
    end: int,
) -> None:
    """Make updates `begin`, a multiple of STREAMS, to `end` of each run."""
    n, blind, on_graph = links.n, u64(links.blind_to_self), links.starts.size > 0
    chances, redrawn = rule.chances, rule.chances.size > 0
    dealt = np.empty(STREAMS, u32), np.empty(STREAMS, u64), np.empty(STREAMS, u32), np.empty(STREAMS, u32)
    picked, _, bars, tosses = dealt
    # Guessing pays only if many agents flip, and the updates of one deal seldom affect each other.
    look_ahead = n > 1000 and 0.05 < rule.anticonformity / 2.0**63 < 0.95
    for run in range(len(counts)):
        words, count = streams[run], counts[run]
        active, responses = agents.active[run], agents.responses[run]
        graph = active, agents.seen[run], links.starts, links.audience
        now, column = begin, begin // record.stride + 1
        while now < end:
            first = now % STREAMS
            if first == 0:
                # What does not depend on earlier updates comes first, with many reads under way at once.
                if rule.second_draw:
                    _deal(words, n, rule.anticonformity, True, dealt)
                else:
                    _deal(words, n, rule.anticonformity, False, dealt)
                for i in range(u64(STREAMS)):
                    bars[i] = responses[bars[i]]
                for i in range(u64(STREAMS if n > CACHED else 0)):
                    _prefetch(active, u64(picked[i]))
                for i in range(u64(0 if redrawn else STREAMS)):
                    bars[i] = bar_of(bars[i], tosses[i])
            pause = min(end, column * record.stride, now - first + STREAMS)
            turns = range(u64(first), u64(first + pause - now))
            if on_graph and redrawn:
                count = _take_turns_on_graph(turns, dealt, graph, count, ZERO, chances)
            elif on_graph:
                likely = _likely_flips(dealt, graph) if look_ahead else ZERO
                count = _take_turns_on_graph(turns, dealt, graph, count, likely, chances[:0])
            elif blind or redrawn:
                count = _take_turns(turns, dealt, active, count, blind, chances)
            else:  # the same, with constants that spare the commonest case two tests
                count = _take_turns(turns, dealt, active, count, ZERO, chances[:0])
            if pause == end or pause == column * record.stride:
                record.counts[run, column] = count
                for each in range(u64(record.history.shape[2])):
                    record.history[run, column, each] = active[each]
            now, column = pause, column + (pause == column * record.stride)
        counts[run] = count


@helper
def _update_lanes(
    lanes: Words, runs: range, updates: int, n: u64, blind: u64, second_draw: bool, in_vectors: bool
) -> u64:
    """Gives the place of the agent who was updated last."""
    agent = ZERO
    for i in runs:
        state, count = _load(lanes, u64(ROW), i), lanes[COUNT + i]
        chance, conforming, anticonforming = (
            lanes[CHANCE + i],
            lanes[CONFORMING + i],
            lanes[ANTICONFORMING + i],
        )
        for _ in range(updates):
            agent, coin, toss, state = draw(state, n, second_draw, in_vectors)
            was = u64(agent < count)  # agents who are alike can be lined up with the active ones first
            bar = bar_of(anticonforming if coin < chance else conforming, toss)
            count = count - was + ends_active(bar, count - (was & blind))
        _store(lanes, u64(ROW), i, state)
        lanes[COUNT + i] = count
    return agent


@helper
def _update_all_lanes(lanes: Words, runs: u64, updates: int, n: u64, blind: u64, second_draw: bool) -> None:
    full_vectors = runs + u64(7) & ~u64(7)  # idle lanes cost less than leftover ones
    # A constant number of updates is unrolled, which leaves the loop over runs to be vectorised.
    fours = updates // 4 if runs > 2 and not second_draw else 0
    for _ in range(fours):
        _update_lanes(lanes, range(full_vectors), 4, n, blind, False, True)
    _update_lanes(lanes, range(runs), updates - 4 * fours, n, blind, second_draw, False)


@jit
def advance_counts(
    lanes: Words, second_draw: bool, links: Links, record: Record, begin: int, end: int
) -> None:
    """`advance_agents` for agents who are alike: only counts are kept, and runs go side by side."""
    runs = u64(len(record.counts))
    now, column = begin, begin // record.stride + 1
    while now < end:
        pause = min(end, column * record.stride)
        if links.blind_to_self:  # as a constant, it costs nothing in the loops
            _update_all_lanes(lanes, runs, pause - now, links.n, ONE, second_draw)
        else:
            _update_all_lanes(lanes, runs, pause - now, links.n, ZERO, second_draw)
        for run in range(runs):
            record.counts[run, column] = lanes[COUNT + run]
        now, column = pause, column + 1


@jit
def advance_line_ups(
    line_ups: Indices, lanes: Words, second_draw: bool, links: Links, record: Record, begin: int, end: int
) -> None:
    """`advance_counts`, keeping track of which agent stands at each place of a run's line."""
    n, blind = links.n, u64(links.blind_to_self)
    for run in range(u64(len(line_ups))):
        line = line_ups[run]
        for now in range(begin + 1, end + 1):
            before = lanes[COUNT + run]
            place = _update_lanes(lanes, range(run, run + ONE), 1, n, blind, second_draw, False)
            count = lanes[COUNT + run]
            if count != before:  # the agent steps to the border between the active and the inactive
                border = min(before, count)
                line[place], line[border] = line[border], line[place]
            if now == end or now % record.stride == 0:
                column = (now - 1) // record.stride + 1
                record.counts[run, column] = count
                for each in range(n):
                    record.history[run, column, line[each]] = each < count


@jit
def branch_out(seeds: Words) -> Words:
    """The STREAMS generators of each run, with words from its one generator, and counters at 1."""
    streams = np.empty((len(seeds), 4 * STREAMS), u64)
    for run in range(len(seeds)):
        state = _load(seeds[run], ONE, ZERO)
        for i in range(4 * STREAMS):
            bits, state = sfc64(state)
            streams[run, i] = bits if i < 3 * STREAMS else ONE
    return streams


@jit
def mark_at_random(seeds: Words, marks: Marks, wanted: NDArray[np.int64]) -> None:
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

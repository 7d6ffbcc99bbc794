"""The loop for agents who differ, or who live on a graph: it keeps the state of each.

The random numbers for STREAMS updates are *dealt* at once, and the updates then take their turns.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from tamlib._support.jit import helper, jit
from tamlib.simulation._kernels.generator import STREAMS, draw, instruction, load_state, store_state
from tamlib.simulation._kernels.layout import ONE, ZERO, Agents, Indices, Links, Record, Rule, Words, u32, u64
from tamlib.simulation._kernels.rule import ends_active, limit_of, outcome, tell_audience

CACHED = 2**18  # about as many agents as stay in a core's own cache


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


@jit
def count_neighbours(agents: Agents, links: Links) -> None:
    """Fill in `agents.seen`, which must start at 0."""
    for run in range(len(agents.active)):
        for agent in range(u64(agents.seen.shape[1])):
            if agents.active[run, agent]:
                tell_audience(agents.seen[run], links.starts, links.audience, u64(agent), ONE)


@helper
def _deal(words: Words, n: u64, anticonformity: u64, second_draw: bool, dealt: Any) -> None:
    """Draw for the next STREAMS updates, in a loop that is simple enough to be vectorised.

    For now, `limits` gets the place of the response that each agent will use.
    """
    picked, coins, limits, tosses = dealt
    for i in range(u64(STREAMS)):
        agent, coin, tosses[i], state = draw(load_state(words, u64(STREAMS), i), n, second_draw, True)
        store_state(words, u64(STREAMS), i, state)
        picked[i], coins[i], limits[i] = agent, coin, agent + agent + u64(coin < anticonformity)


@helper
def _take_turns(turns: range, dealt: Any, active: Indices, count: u64, blind: u64, chances: Words) -> u64:
    """Update agents who all see all, and give the new count."""
    picked, coins, limits, _ = dealt
    for i in turns:
        agent = u64(picked[i])
        was = u64(active[agent])
        active[agent] = becomes = outcome(limits[i], coins[i], count - (was & blind), chances)
        count = count - was + becomes
    return count


@helper
def _likely_flips(dealt: Any, graph: Any) -> u64:
    """A bit for each dealt update that would flip its agent now. This starts to fetch their audiences."""
    (picked, _, limits, _), (active, seen, starts, audience), likely = dealt, graph, ZERO
    for i in range(u64(STREAMS)):
        agent = u64(picked[i])
        flips = u64(active[agent]) ^ ends_active(limits[i], u64(seen[agent]))
        likely |= flips << i
        _prefetch(audience, u64(starts[agent * flips]))
        _prefetch(audience, u64(starts[agent * flips + ONE]))
    return likely


@helper
def _take_turns_on_graph(
    turns: range, dealt: Any, graph: Any, count: u64, likely: u64, chances: Words
) -> u64:
    """`likely` changes no result. It lets the processor find its way without waiting for the last flip."""
    (picked, coins, limits, _), (active, seen, starts, audience) = dealt, graph
    for i in turns:
        agent = u64(picked[i])
        if likely >> i & ONE or outcome(limits[i], coins[i], u64(seen[agent]), chances) != active[agent]:
            was, becomes = u64(active[agent]), outcome(limits[i], coins[i], u64(seen[agent]), chances)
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
    n, blind, on_graph = links.n, u64(links.blind_to_self), links.on_graph
    chances, redrawn = rule.chances, rule.chances.size > 0
    dealt = np.empty(STREAMS, u32), np.empty(STREAMS, u64), np.empty(STREAMS, u32), np.empty(STREAMS, u32)
    picked, _, limits, tosses = dealt
    # Guessing pays only if many agents flip, and the updates of one deal seldom affect each other.
    look_ahead = n > 1000 and 0.05 < rule.anticonformity / 2.0**63 < 0.95
    for run in range(len(counts)):
        words, count = streams[run], counts[run]
        active, responses = agents.active[run], agents.responses[run]
        graph = active, agents.seen[run], links.starts, links.audience
        now, column = begin, record.due
        while now < end:
            first = now % STREAMS
            if first == 0:
                # What does not depend on earlier updates comes first, with many reads under way at once.
                if rule.second_draw:
                    _deal(words, n, rule.anticonformity, True, dealt)
                else:
                    _deal(words, n, rule.anticonformity, False, dealt)
                for i in range(u64(STREAMS)):
                    limits[i] = responses[limits[i]]
                if n > CACHED:
                    for i in range(u64(STREAMS)):
                        _prefetch(active, u64(picked[i]))
                if not redrawn:
                    for i in range(u64(STREAMS)):
                        limits[i] = limit_of(limits[i], tosses[i])
            next_record = record.updates[column]
            pause = min(end, next_record, now - first + STREAMS)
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
            if pause == next_record:
                record.counts[run, column] = count
                for each in range(u64(record.history.shape[2])):
                    record.history[run, column, each] = active[each]
                column += 1
            now = pause
        counts[run] = count

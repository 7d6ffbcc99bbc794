"""The loop for a crowd of agents who are alike: it keeps only the number of active ones."""

from tamlib._support.jit import helper, jit
from tamlib.simulation._kernels.generator import draw, load_state, store_state
from tamlib.simulation._kernels.layout import ONE, ZERO, Indices, Links, Record, Words, u64
from tamlib.simulation._kernels.rule import ends_active, limit_of

#: `advance_counts` keeps a row for each of these fields, with a lane for each run. The fixed length shows
#: LLVM that rows do not overlap, and is not a power of two, or rows would compete for the same cache lines.
MOST_LANES = 256
ROW = MOST_LANES + 8
COUNT, CHANCE, CONFORMING, ANTICONFORMING = (u64(row * ROW) for row in range(4, 8))  # after the generator


@helper
def _update_lanes(
    lanes: Words, runs: range, updates: int, n: u64, blind: u64, second_draw: bool, in_vectors: bool
) -> u64:
    """Gives the place of the agent who was updated last."""
    agent = ZERO
    for i in runs:
        state, count = load_state(lanes, u64(ROW), i), lanes[COUNT + i]
        chance, conforming, anticonforming = (
            lanes[CHANCE + i],
            lanes[CONFORMING + i],
            lanes[ANTICONFORMING + i],
        )
        for _ in range(updates):
            agent, coin, toss, state = draw(state, n, second_draw, in_vectors)
            was = u64(agent < count)  # agents who are alike can be lined up with the active ones first
            limit = limit_of(anticonforming if coin < chance else conforming, toss)
            count = count - was + ends_active(limit, count - (was & blind))
        store_state(lanes, u64(ROW), i, state)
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
    now, column = begin, record.due
    while now < end:
        pause = min(end, record.updates[column])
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
        line, column = line_ups[run], record.due
        for now in range(begin + 1, end + 1):
            before = lanes[COUNT + run]
            place = _update_lanes(lanes, range(run, run + ONE), 1, n, blind, second_draw, False)
            count = lanes[COUNT + run]
            if count != before:  # the agent steps to the border between the active and the inactive
                border = min(before, count)
                line[place], line[border] = line[border], line[place]
            if now == record.updates[column]:
                record.counts[run, column] = count
                for each in range(n):
                    record.history[run, column, line[each]] = each < count
                column += 1

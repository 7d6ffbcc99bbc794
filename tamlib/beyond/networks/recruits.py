"""Which recruits tip a society in which everybody conforms."""

import heapq
import math
from collections.abc import Callable, Hashable
from itertools import combinations, islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tamlib._support import checks
from tamlib._support.checks import Ints
from tamlib._support.progress import progress_bar
from tamlib.beyond.networks._cascade import Cascade, agents_needed, needs_of
from tamlib.model import Model, as_model
from tamlib.rule import needed
from tamlib.societies import Network, Society, as_society

_MOST_SETS = 5 * 10**6
_MOST_VISITS = 10**11  # to agents and links, if every cascade were to reach everybody: some minutes
_VISITS_A_BATCH = 10**7  # Ctrl-C is heard between batches
_MOST_RETRIES, _VISITS_FOR_RETRIES = 8, 10**6  # a few seconds
_MOST_SWAPS = 300
_VISITS_FOR_SWAPS = 5 * 10**8  # if each member of each trial set cost a whole cascade: a second or two


def tipping_sets(
    model: Model, society: Any, size: int, *, goal: float = 1.0, progress: bool | None = None
) -> list[tuple[Hashable, ...]]:
    """Every set of `size` recruits whose cascade reaches the share `goal` of the society.

    Recruits are held active, and all others start inactive. At p = 0 whoever joins then stays, so the
    cascade ends in the same state whatever the order of updates. All sets are tried, up to five million;
    beyond that, use `find_recruits`.

    Parameters
    ----------
    model
        With p = 0, and one threshold or `PerAgent` thresholds. ``ties="random"`` is refused where a tie
        can occur. Recruits found for one draw of thresholds often fail for another.
    society
        Any society. On a directed graph a cascade runs along the edges.
    size
        How many agents are recruited.
    goal
        The share of all agents, recruits included, who must end up active.
    progress
        Whether to show a progress bar. By default only a long search shows one.

    Returns
    -------
    list of tuple
        The recruits' labels, in the order of the society's agents. Empty if no such set exists.

    Warns
    -----
    UserWarning
        If no set exists because too many agents see nobody, or can never be convinced.

    Examples
    --------
    Five agents in a row, who each need all of their neighbours:

    >>> import tamlib as tam
    >>> import networkx as nx
    >>> tam.tipping_sets(tam.Model(0, 1), nx.path_graph("abcde"), 2)
    [('b', 'd')]
    """
    model, society = as_model(model), as_society(society)
    size, enough = checks.whole("size", size, 0, society.n), agents_needed(goal, society)
    needs = needs_of(model, society)
    cascade = Cascade(needs, society, enough)
    if reason := _too_many_immune(needs > _most_active_seen(society), society, size, enough):
        checks.warn(reason, UserWarning)
        return []
    total = _count_sets(society.n, size, min(_MOST_SETS, _MOST_VISITS // cascade.visits))

    labels, candidates = society.labels, combinations(range(society.n), size)
    found: list[tuple[Hashable, ...]] = []
    batch_size = max(1, min(_VISITS_A_BATCH // cascade.visits, 10**4))
    with progress_bar("Trying recruits", progress) as report:
        for done in range(0, total, batch_size):
            report(done / total)
            batch = np.array(list(islice(candidates, batch_size)), dtype=np.int64)
            found += (tuple(labels[i] for i in recruits) for recruits in batch[cascade.tips(batch)].tolist())
    return found


def find_recruits(
    model: Model, society: Any, *, goal: float = 1.0, progress: bool | None = None
) -> tuple[Hashable, ...]:
    """One small set of recruits whose cascade reaches the share `goal` of the society.

    No member can be left out, and the same input always gives the same set. In a crowd it is a smallest
    set. On a graph a smaller one may exist, since finding the smallest is too hard.

    Two methods each propose a set: recruiting hubs first, and discarding the agents who are most easily won
    by their neighbours (Cordasco and others, arXiv:1610.03721). The smaller set is then improved by swapping
    members, and by trying both methods again with the agents in other orders.

    The arguments are those of `tipping_sets`. The set is fitted to these very thresholds: recruits found
    for one draw of `PerAgent` thresholds often fail for another.

    Returns
    -------
    tuple
        The recruits' labels, in the order of the society's agents. Empty if the goal needs no recruits.

    Examples
    --------
    >>> import tamlib as tam
    >>> import networkx as nx
    >>> len(tam.find_recruits(tam.Model(0, 0.5), nx.karate_club_graph()))
    3
    """
    model, society = as_model(model), as_society(society)
    needs, enough = needs_of(model, society), agents_needed(goal, society)
    with progress_bar("Finding recruits", progress) as report:
        if isinstance(society, Network):
            recruits = _search(needs, society, enough, report)
        else:
            recruits = _hardest_to_convince(needs, enough)
    labels = society.labels
    return tuple(labels[i] for i in sorted(recruits.tolist()))


def why_impossible(model: Model, society: Society, size: int, goal: float) -> str | None:
    """An explanation, if agents who can only be recruited put `goal` out of reach of `size` recruits."""
    if model.p:  # anybody may then become active by anticonforming
        return None
    most, own = _most_active_seen(society), model.per_agent_thresholds(society)[0]
    if own is None:
        is_immune = model.law.convinced(most / np.maximum(society.seen, 1), model.ties) == 0
    else:  # a random tie can convince
        is_immune = needed(own, society.seen, "inactive" if model.ties == "inactive" else "active") > most
    return _too_many_immune(is_immune, society, size, agents_needed(goal, society))


def _most_active_seen(society: Society) -> Ints:
    """The most active agents that each inactive agent can see."""
    return np.broadcast_to(np.minimum(society.seen, society.n - 1), society.n)


def _too_many_immune(is_immune: ArrayLike, society: Society, size: int, enough: int) -> str | None:
    immune = np.flatnonzero(is_immune).tolist()
    fewest = enough - (society.n - len(immune))
    if fewest <= size:
        return None
    names = ", ".join(str(society.labels[i]) for i in immune[:5]) + (", …" if len(immune) > 5 else "")
    return (
        f"The goal cannot be reached with {size} recruit{'' if size == 1 else 's'}. Agents who see nobody, "
        "or whom nothing convinces, join only if they are recruited themselves. "
        f"This society has {len(immune)} ({names}), and the goal needs {fewest} of them."
    )


def _count_sets(n: int, size: int, most: int) -> int:
    # There are at least 2**min(size, n - size) sets, and counting them exactly can itself take long.
    if min(size, n - size) > 64 or math.comb(n, size) > most:
        raise ValueError(
            f"size must leave at most {most:,} sets of recruits to try in this society, got {size} of "
            f"{n} agents. Use find_recruits to find one small set, or try fewer recruits"
        )
    return math.comb(n, size)


def _hardest_to_convince(needs: Ints, enough: int) -> Ints:
    """In a crowd all recruits count alike, so it is best to recruit those who need the most."""
    order = np.argsort(needs, kind="stable")
    # The agent in place j follows j others, so recruits must make up the rest of what it needs.
    shortfalls = np.maximum.accumulate(needs[order] - np.arange(needs.size))
    followers = np.count_nonzero(shortfalls + np.arange(1, needs.size + 1) <= enough)
    return order[needs.size - (enough - followers) :]


def _search(needs: Ints, graph: Network, enough: int, report: Callable[[float], None]) -> Ints:
    """The better of the two methods' sets, improved by swaps and by trying again in other orders."""
    cascade, rng = Cascade(needs, graph, enough), np.random.default_rng(0)
    best = _better_proposal(needs, graph, enough, report)
    for _ in range(min(_VISITS_FOR_SWAPS // (cascade.visits * (best.size + 1)), _MOST_SWAPS)):
        # Newcomers are the last to be dropped, so each may take the place of several members.
        newcomers = np.setdiff1d(rng.integers(graph.n, size=2 + best.size // 8), best)
        trial = cascade.without_redundant(np.append(_hubs_last(rng.permutation(best), graph), newcomers))
        best = min(trial, best, key=len)
    # Both methods choose among equals by the agents' order, which can change a set's size by a few per cent.
    for _ in range(min(_VISITS_FOR_RETRIES // cascade.visits, _MOST_RETRIES)):
        order = rng.permutation(graph.n)
        shuffled = Network(graph.audience[order][:, order])
        best = min(best, order[_better_proposal(needs[order], shuffled, enough, lambda _: None)], key=len)
    return best


def _hubs_last(agents: Ints, graph: Network) -> Ints:
    audiences = np.diff(graph.audience.indptr)
    return agents[np.argsort(-audiences[agents], kind="stable")[::-1]]


def _better_proposal(needs: Ints, graph: Network, enough: int, report: Callable[[float], None]) -> Ints:
    cascade = Cascade(needs, graph, enough)
    # Dropping agents from the smallest audience upwards leaves the same set as recruiting hubs first.
    hubs = cascade.without_redundant(_hubs_last(np.arange(graph.n), graph), lambda done: report(0.5 * done))
    proposed = _left_by_discarding(needs, graph, lambda done: report(0.5 + 0.1 * done))
    left = cascade.without_redundant(_hubs_last(proposed[::-1], graph), lambda done: report(0.6 + 0.4 * done))
    return min(hubs, left, key=len)


def _left_by_discarding(needs: Ints, graph: Network, report: Callable[[float], None]) -> Ints:
    """Recruits who tip everybody, by Cordasco's method. Agents leave the graph one by one, for three reasons.

    An agent who lacks nothing joins. One who sees fewer agents than it lacks is recruited. Failing those, the
    agent with the largest lacking / (seen (seen + 1)) is discarded: it will follow the rest, and help nobody.
    """
    lacking, seen, starts = needs.tolist(), graph.seen.tolist(), graph.audience.indptr.tolist()
    joins, is_recruited, is_discarded = range(3)

    def turn(agent: int) -> tuple[int, float, int]:
        if lacking[agent] <= 0:
            return joins, 0, agent
        if lacking[agent] > seen[agent]:
            return is_recruited, 0, agent
        return is_discarded, -lacking[agent] / (seen[agent] * (seen[agent] + 1)), agent

    turns = {agent: turn(agent) for agent in range(graph.n)}  # of those who are still in the graph
    heap, recruits = sorted(turns.values()), []
    while turns:
        reason, _, agent = first = heapq.heappop(heap)
        if turns.get(agent) != first:  # out of date
            continue
        report(1 - len(turns) / graph.n)
        del turns[agent]
        if reason == is_recruited:
            recruits.append(agent)
        for watcher in graph.audience.indices[starts[agent] : starts[agent + 1]].tolist():
            if watcher in turns:
                seen[watcher] -= 1
                if reason != is_discarded:
                    lacking[watcher] -= 1
                turns[watcher] = turn(watcher)
                heapq.heappush(heap, turns[watcher])
    return np.array(recruits, dtype=np.int64)

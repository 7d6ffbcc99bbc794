"""Every combination of options, against the model's definition worked out for four agents."""

from fractions import Fraction
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import tamlib as tam

N, P, MCS = 4, 0.25, 2
GRAPH = nx.DiGraph({0: [1, 2], 1: [0, 2], 2: [0], 3: [0]})  # agent 3 sees nobody
#: Each society, and whom each of its agents sees.
SOCIETIES = {
    "well mixed": (tam.WellMixed(N), [range(N)] * N),
    "complete": (tam.CompleteGraph(N), [set(range(N)) - {i} for i in range(N)]),
    "directed": (GRAPH, [list(GRAPH.predecessors(i)) for i in range(N)]),
}
THIRD, HALF = Fraction(1, 3), Fraction(1, 2)
#: Each form of thresholds, and for each agent the chance of each value.
THRESHOLDS = {
    "one": (0.5, [{HALF: 1}] * N),
    "each": (tam.PerAgent([1 / 3, 0.5, 1, 0]), [{THIRD: 1}, {HALF: 1}, {1: 1}, {0: 1}]),
    "drawn": (tam.Empirical([1 / 3, 1, 1]), [{THIRD: 1 / 3, 1: 2 / 3}] * N),
}
ROLES = {"no roles": False, "drawn roles": True, "named roles": [1]}
STATES = np.array([[state >> i & 1 for i in range(N)] for state in range(2**N)])


def verdicts(laws, sees, ties, redraw):
    """The chances of all assignments of thresholds, and for each the chance[state, agent] to be convinced."""
    at_a_tie = {"active": 1, "inactive": 0, "random": 0.5}[ties]
    choices = []
    for law, others in zip(laws, sees, strict=True):
        shares = [Fraction(int(state[list(others)].sum()), max(len(others), 1)) for state in STATES]
        own = [(law[r], np.array([at_a_tie if s == r else float(s > r) for s in shares])) for r in law]
        choices.append([(1, sum(weight * verdict for weight, verdict in own))] if redraw else own)
    assignments = list(product(*choices))
    weights = np.array([np.prod([weight for weight, _ in agents]) for agents in assignments])
    return weights, np.array([np.column_stack([verdict for _, verdict in agents]) for agents in assignments])


def exact_law(laws, anti_laws, sees, ties="active", redraw=False, roles=False):
    """The law of who is active after MCS steps from two active agents, chosen at random."""
    weights, convinced = verdicts(laws, sees, ties, redraw)
    anti_convinced = convinced
    if anti_laws:
        anti_weights, anti_convinced = verdicts(anti_laws, sees, ties, redraw)
        weights, convinced = np.outer(weights, anti_weights), convinced[:, None]
    named = combinations(range(N), 1) if roles is True else [roles]
    casts = [np.isin(range(N), agents) for agents in named] if roles else [np.full(N, P)]
    total = np.zeros(2**N)
    for p in casts:
        activation = ((1 - p) * convinced + p * (1 - anti_convinced)).reshape(-1, 2**N, N)
        flips = np.where(STATES, 1 - activation, activation) / N
        law = np.outer(weights, STATES.sum(axis=1) == 2)
        for _ in range(MCS * N):
            moved = law[..., None] * flips
            law = sum(law / N - moved[..., i] + moved[:, np.arange(2**N) ^ 1 << i, i] for i in range(N))
        total += law.sum(axis=0)
    return total / total.sum()


def sample(model, society):
    data = tam.simulate(model, society, MCS, c0=0.5, runs=4000, seed=1, keep_agents=True, workers=1)
    assert (data.active.mean("agent") == data.c.isel(time=-1)).all()
    return data.active.values @ 2 ** np.arange(N)


@pytest.mark.parametrize("society", SOCIETIES)
@pytest.mark.parametrize("roles", ROLES)
@pytest.mark.parametrize("ties", ["active", "inactive", "random"])
def test_every_combination(fits, society, roles, ties):
    society, sees = SOCIETIES[society]
    for first, second, redraw in product(THRESHOLDS, [None, *THRESHOLDS], [False, True]):
        if redraw and "each" in (first, second):
            continue
        (thresholds, laws), (anti, anti_laws) = THRESHOLDS[first], THRESHOLDS.get(second, (None, None))
        options = {"ties": ties, "redraw_thresholds": redraw, "permanent_roles": ROLES[roles]}
        model = tam.Model(P, thresholds, anti_thresholds=anti, **options)
        assert fits(sample(model, society), exact_law(laws, anti_laws, sees, *options.values())), model


@pytest.mark.parametrize("thresholds", [tam.Beta(0.5, 0.8), stats.beta(0.5, 0.8)], ids=["ours", "scipy's"])
def test_smooth_thresholds_are_drawn_once_a_run(fits, thresholds):
    society, sees = SOCIETIES["well mixed"]
    # All thresholds between two possible shares act alike.
    chances = np.diff(stats.beta(0.5, 0.8).cdf(np.arange(N + 1) / N))
    laws = [{Fraction(2 * k + 1, 2 * N): chance for k, chance in enumerate(chances)}] * N
    states = sample(tam.Model(P, thresholds, permanent_roles=[1]), society)  # roles make fixed ones tell
    assert fits(states, exact_law(laws, None, sees, roles=[1]))
    assert not fits(states, exact_law(laws, None, sees, roles=[1], redraw=True))


def test_the_check_tells_the_options_apart(fits):
    (society, sees), (thresholds, laws) = SOCIETIES["directed"], THRESHOLDS["each"]
    states = sample(tam.Model(P, thresholds, permanent_roles=True), society)
    for wrong in ({}, {"roles": [1]}, {"roles": True, "ties": "random"}):
        assert not fits(states, exact_law(laws, None, sees, **wrong))
    assert not fits(states, exact_law(laws, THRESHOLDS["one"][1], sees, roles=True))

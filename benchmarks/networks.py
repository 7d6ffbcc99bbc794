"""Time the theories of networks: ``python -m benchmarks.networks``.

With ``--warnings``, count instead the misses and false alarms of their check by simulation.
"""

import sys
import warnings
from collections import Counter
from dataclasses import replace
from functools import partial

import networkx as nx
import numpy as np

import tamlib as tam
from benchmarks.measuring import fastest, hardware, print_table

CASES = ["master_equation"] * 50 + ["pair_approximation"] * 35 + ["bistable_limit"] * 15


def time_calls() -> None:
    hubs = nx.barabasi_albert_graph(3000, 5, seed=1)
    poisson = nx.fast_gnp_random_graph(10_000, 0.001, seed=1)
    small = nx.barabasi_albert_graph(500, 3, seed=1)
    medium, large = (nx.barabasi_albert_graph(n, 3, seed=1) for n in (1000, 100_000))
    noisy, quiet, majority = tam.Model(0.1, 0.6), tam.Model(0, 0.18), tam.Model(0, 0.5)
    fixed = tam.Model(0.06, tam.Beta(5, 8))
    master, limit = partial(tam.master_equation, check=False), partial(tam.bistable_limit, check=False)
    works = {
        "bistable_limit, Barabási–Albert, 3,000 agents": partial(limit, noisy, hubs),
        "the same with its check": partial(limit, noisy, hubs, check=True),
        "bistable_limit, fixed thresholds, degree 10": partial(limit, fixed, 10),
        "the same on Barabási–Albert, 1,000 agents": partial(limit, fixed, medium),
        "pair_approximation, degree 10": partial(tam.pair_approximation, noisy, 10, 1),
        "pair_approximation, degree 10,000": partial(tam.pair_approximation, noisy, 10_000, 1),
        "master_equation, Poisson degrees of mean 10": partial(master, quiet, poisson, 0.1, 100),
        "master_equation, Barabási–Albert, 3,000 agents": partial(master, noisy, hubs, 1, 100),
        "master_equation, fixed thresholds, degree 10": partial(master, fixed, 10, 0, 200),
        "the same on Barabási–Albert, 3,000 agents": partial(master, fixed, hubs, 0, 200),
        "tipping_sets, all pairs of 500 agents": partial(tam.tipping_sets, quiet, small, 2),
        "find_recruits, Barabási–Albert, 1,000 agents": partial(tam.find_recruits, majority, medium),
        "the same with 100,000 agents": partial(tam.find_recruits, majority, large),
    }
    seconds = fastest(*works.values(), rounds=2)
    rows = ([name, f"{time:.2g}"] for name, time in zip(works, seconds, strict=True))
    print_table("Networks", ["Call", "Seconds"], rows)


def random_graph(rng: np.random.Generator) -> nx.Graph:
    n, half, seed = int(rng.choice([300, 1200, 3000])), int(rng.integers(2, 6)), int(rng.integers(10**6))
    heavy_tailed = 2 * np.minimum(1 + rng.pareto(1.6, n), 25).astype(int)
    inside, between = 7.6 * half / n, 0.13 * half / n
    families = [
        lambda: nx.random_regular_graph(2 * half, n, seed),
        lambda: nx.gnm_random_graph(n, half * n, seed),
        lambda: nx.barabasi_albert_graph(n, half, seed),
        lambda: nx.configuration_model(heavy_tailed.tolist(), seed=seed),
        lambda: nx.watts_strogatz_graph(n, 2 * half, rng.uniform(0.05, 0.6), seed),
        lambda: nx.powerlaw_cluster_graph(n, half, 0.7, seed),
        lambda: nx.bipartite.configuration_model([half] * (n // 5 * 4), [4 * half] * (n // 5), seed=seed),
        lambda: nx.planted_partition_graph(4, n // 4, inside, between, seed),
    ]
    return families[rng.integers(len(families))]()


def random_model(rng: np.random.Generator, may_differ: bool) -> tam.Model:
    p = rng.choice([0, rng.uniform(0, 0.05), rng.uniform(0.05, 0.2)])
    if rng.random() < 0.5:
        return tam.Model(p, rng.uniform(0.15, 0.65), permanent_roles=may_differ and rng.random() < 0.3)
    redraw = not may_differ or rng.random() < 0.3
    return tam.Model(p, tam.Beta(*rng.uniform(3, 9, 2)), redraw_thresholds=redraw)


def simulated_share(model: tam.Model, graph: nx.Graph, c0: float, mcs: int) -> float:
    runs = 24_000 // len(graph)
    return tam.simulate(model, graph, mcs, c0=c0, runs=runs, seed=1, record_every=mcs).c[:, -1].mean().item()


def simulated_limit(model: tam.Model, graph: nx.Graph) -> float:
    low, high = 0.0, 0.32
    for _ in range(6):
        p = (low + high) / 2
        ends = [simulated_share(replace(model, p=p), graph, c0, 1000) for c0 in (0, 1)]
        low, high = (p, high) if ends[1] - ends[0] > 0.1 else (low, p)
    return (low + high) / 2


def try_case(method: str, rng: np.random.Generator) -> tuple[float, bool]:
    """The error against other simulations, in units of what counts as far off, and whether a warning came."""
    graph, model = random_graph(rng), random_model(rng, may_differ=method == "master_equation")
    c0, mcs = rng.choice([0, 0.01, rng.uniform(0, 0.6), 1]), int(rng.choice([10, 100, 1000]))
    with warnings.catch_warnings(record=True, action="always") as caught:
        if method == "master_equation":
            error = (
                tam.master_equation(model, graph, c0, mcs) - simulated_share(model, graph, c0, mcs)
            ) / 0.1
        elif method == "pair_approximation":
            error = (
                tam.pair_approximation(model, graph, c0) - simulated_share(model, graph, c0, 10_000)
            ) / 0.1
        else:
            error = (tam.bistable_limit(model, graph) - simulated_limit(model, graph)) / 0.02
    return abs(error), any(each.category is tam.ApproximationWarning for each in caught)


def count_warnings() -> None:
    counts: Counter[tuple[str, bool, bool]] = Counter()
    for number, method in enumerate(CASES):
        error, warned = try_case(method, np.random.default_rng([1, number]))
        counts[method, error > 1, warned] += 1
        if warned != (error > 1):
            print(
                f"Case {number}, {method}: {'false alarm' if warned else 'miss'} at {error:.2f} of the bound"
            )
    outcomes = [(True, True), (True, False), (False, True), (False, False)]
    rows = ([name, *(str(counts[name, *outcome]) for outcome in outcomes)] for name in dict.fromkeys(CASES))
    header = ["Function", "Far off, warned", "Missed", "False alarm", "Close, silent"]
    print_table("Warnings, for errors above 0.1 in c or 0.02 in p", header, rows)


if __name__ == "__main__":
    print(hardware())
    if "--warnings" in sys.argv:
        count_warnings()
    else:
        time_calls()

"""Time the simulation and the chain: ``python -m benchmarks.speed [PART ...]``.

Run it on an idle machine; it takes about three minutes. The part "sponet" rewrites book/sponet.csv.
"""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path

import networkx as nx
import numba
import numpy as np
from scipy import stats

import tamlib as tam
from benchmarks import scaling
from benchmarks.measuring import fastest, hardware, print_table

N, P = 10_000, 0.1
ONE, BETA = tam.Model(P, 0.5), tam.Model(P, tam.Beta(5, 8))


@numba.njit
def textbook(thresholds: np.ndarray, p: float, mcs: int) -> float:
    """The loop that anyone would write first."""
    n, count = len(thresholds), 0
    active = np.zeros(n, np.int8)
    for _ in range(mcs * n):
        agent = np.random.randint(0, n)  # noqa: NPY002
        becomes = (count / n >= thresholds[agent]) != (np.random.random() < p)  # noqa: NPY002
        count += becomes - active[agent]
        active[agent] = becomes
    return count / n


def final_share(model: tam.Model, society: object, mcs: int, runs: int = 1, workers: int = 1) -> float:
    data = tam.simulate(model, society, mcs, runs=runs, workers=workers, seed=1, progress=False)
    return data.c[:, -1].mean().item()


def race(ours: Callable[[], float], our_mcs: int, theirs: Callable[[], float], their_mcs: int) -> np.ndarray:
    """The nanoseconds of an update on both sides, after checking that they reach the same state."""
    np.testing.assert_allclose(ours(), theirs(), atol=0.03)
    return 1e9 * np.array(fastest(ours, theirs)) / [our_mcs * N, their_mcs * N]


def against_the_textbook() -> None:
    def row(name: str, model: tam.Model, runs: int, mcs: int) -> list[str]:
        theirs = partial(textbook, model.law.draw(np.random.default_rng(1), N), P, 400)
        own, other = race(partial(final_share, model, N, mcs, runs), runs * mcs, theirs, 400)
        return [name, f"{own:.2f} ns", f"{other:.1f} ns", f"{other / own:.1f}×"]

    cases = [
        ("Beta(5, 8)", BETA, 1, 5000),
        *((f"One threshold, runs={k}", ONE, k, 16_000 // k) for k in (64, 1)),
    ]
    print_table("An update", ["Work", "tamlib", "Textbook loop", "Ratio"], (row(*case) for case in cases))


def against_sponet() -> None:
    import sponet

    def row(graph: nx.Graph, p: float) -> list[str]:
        peer = sponet.CNTM(sponet.CNTMParameters(graph, 1 - 2 * p, 2 * p, 0.5, 0.5 + 1e-9))

        # The majority's mean lead: either opinion may win, and near a tipping point the lead wanders.
        def theirs() -> float:
            _, states = peer.simulate(200, np.zeros(N), np.arange(0, 201, 10), np.random.default_rng(1))
            return np.abs(states[5:].mean(axis=1) - 0.5).mean()

        def ours() -> float:
            data = tam.simulate(tam.Model(p, 0.5), matrix, 2500, workers=1, seed=1, progress=False)
            return np.abs(data.c.values[0, 20:] - 0.5).mean()

        matrix = nx.to_scipy_sparse_array(graph)
        return [str(graph.degree[0]), str(p), *(f"{time:.2f}" for time in race(ours, 2500, theirs, 200))]

    graphs = [nx.random_regular_graph(degree, N, seed=1) for degree in (11, 51)]
    rows = [row(graph, p) for graph in graphs for p in (0.02, 0.1, 0.2, 0.3, 0.4, 0.45, 0.47, 0.49, 0.5)]
    header = ["degree", "p", "tamlib", "sponet"]
    print_table("Nanoseconds an update on random regular graphs", header, rows)
    lines = "".join(f"{','.join(cells)}\n" for cells in [header, *rows])
    (Path(__file__).parents[1] / "book" / "sponet.csv").write_text(lines)


def chains() -> None:
    from quantecon import gth_solve

    model = tam.Model(0.3, 0.5)  # at p = 0.1 the law spans more than a float can hold
    matrix = tam.Chain(model, 1000).matrix().toarray()
    np.testing.assert_allclose(tam.Chain(model, 1000).stationary(), gth_solve(matrix), atol=1e-12)
    works = {
        "`Chain.stationary`, n = 1000": lambda: tam.Chain(model, 1000).stationary(),
        "QuantEcon's `gth_solve` on its matrix": partial(gth_solve, matrix),
        "`Chain.distribution`, n = 100,000, 10 MCS": lambda: tam.Chain(model, 10**5).distribution(0, 10),
        "`barrier`, fixed thresholds": lambda: tam.barrier(BETA, 0.1, 0.9),
        "`takeover_points`, fixed thresholds": partial(tam.takeover_points, stats.lognorm(0.35, scale=0.47)),
    }
    times = fastest(*works.values(), rounds=2)
    print_table(
        "Theory", ["Work", "Time"], ([name, f"{t:.2g} s"] for name, t in zip(works, times, strict=True))
    )


def threads() -> None:
    def row(name: str, model: tam.Model, runs: int, mcs: int) -> list[str]:
        one, two = fastest(*(partial(final_share, model, N, mcs, runs, workers) for workers in (1, 2)))
        return [name, f"{one / two:.2f}×"]

    cases = [("Beta(5, 8), 2 runs", BETA, 2, 10_000), ("One threshold, 64 runs", ONE, 64, 1000)]
    print_table("Two threads against one", ["Work", "Ratio"], (row(*case) for case in cases))


PARTS = {
    "textbook": against_the_textbook,
    "sponet": against_sponet,
    "theory": chains,
    "threads": threads,
    "sizes": scaling.sizes,
    "graph": scaling.large_graph,
    "jobs": scaling.jobs,
    "interrupts": scaling.interrupts,
    "start": scaling.start_up,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; by default all")
    parts = parser.parse_args().parts or list(PARTS)
    if unknown := set(parts) - set(PARTS):
        parser.error(f"PART must be one of {', '.join(PARTS)}, got {', '.join(unknown)}")
    print(hardware())
    for part in parts:
        PARTS[part]()


if __name__ == "__main__":
    main()

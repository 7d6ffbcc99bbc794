"""Measure the simulation and the chain against their targets: ``python -m benchmarks.speed [PART ...]``.

SPoNet and QuantEcon are optional. Run it on an idle machine; it takes about two minutes.
"""

import argparse
import multiprocessing
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib.util import find_spec

import networkx as nx
import numba
import numpy as np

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


def verdict(ratio: float, target: float | None) -> list[str]:
    outcome = ["", ""] if target is None else [f"{target}×", "met" if ratio >= target else "**missed**"]
    return [f"{ratio:,.{2 if ratio < 3 else 1 if ratio < 100 else 0}f}×", *outcome]


def race(
    ours: Callable[[], float], our_mcs: int, theirs: Callable[[], float], their_mcs: int, target: float | None
) -> list[str]:
    """Time an update on both sides, after checking that they reach the same state."""
    np.testing.assert_allclose(ours(), theirs(), atol=0.02)
    seconds = np.array(fastest(ours, theirs))
    own, other = 1e9 * seconds / [our_mcs * N, their_mcs * N]
    return [f"{own:.2f} ns", f"{other:.1f} ns", *verdict(other / own, target)]


def against_the_textbook() -> Iterator[list[str]]:
    cases = [
        ("Beta(5, 8), well mixed", BETA, 1, 5000, 10),
        ("One threshold, 64 runs", ONE, 64, 250, 30),
        ("One threshold, 10 runs", ONE, 10, 1000, None),
        ("One threshold, 1 run", ONE, 1, 4000, None),
    ]
    for name, model, runs, mcs, target in cases:
        theirs = partial(textbook, model.law.draw(np.random.default_rng(1), N), P, 400)
        ours = partial(final_share, model, N, mcs, runs)
        yield [name, "textbook loop", *race(ours, runs * mcs, theirs, 400, target)]


def against_sponet(degree: int) -> list[str]:
    names = [f"Random regular graph, degree {degree}", "SPoNet `CNTM`"]
    if not find_spec("sponet"):
        return [*names, "", "not installed", "", "10×", "not measured"]
    import sponet

    graph, mcs = nx.random_regular_graph(degree, N, seed=1), 200
    peer = sponet.CNTM(sponet.CNTMParameters(graph, 1 - 2 * P, 2 * P, 0.5, 0.5 + 1e-9))

    def theirs() -> float:
        return peer.simulate(mcs, np.zeros(N), [0, mcs], np.random.default_rng(1))[1][-1].mean()

    return [
        *names,
        *race(partial(final_share, ONE, nx.to_scipy_sparse_array(graph), 2500), 2500, theirs, mcs, 10),
    ]


def against_quantecon() -> list[str]:
    names = ["`Chain.stationary`, n = 1000", "QuantEcon `gth_solve`"]
    if not find_spec("quantecon"):
        return [*names, "", "not installed", "", "300×", "not measured"]
    from quantecon import gth_solve

    model = tam.Model(0.3, 0.5)  # at p = 0.1 the law spans more than a float can hold
    matrix, repeats = tam.Chain(model, 1000).matrix().toarray(), 100
    np.testing.assert_allclose(tam.Chain(model, 1000).stationary(), gth_solve(matrix), atol=1e-12)
    own, other = fastest(
        lambda: [tam.Chain(model, 1000).stationary() for _ in range(repeats)], partial(gth_solve, matrix)
    )
    return [
        *names,
        f"{1e3 * own / repeats:.2f} ms",
        f"{1e3 * other:.0f} ms",
        *verdict(other * repeats / own, 300),
    ]


def targets() -> None:
    def rows() -> Iterator[list[str]]:
        yield from against_the_textbook()
        yield from map(against_sponet, (11, 51))
        yield against_quantecon()

    print_table("One thread", ["Work", "Against", "tamlib", "The other", "Ratio", "Target", "Result"], rows())


def threads() -> None:
    def row(pool: ProcessPoolExecutor, name: str, model: tam.Model, runs: int, mcs: int) -> list[str]:
        half = partial(final_share, model, N, mcs, runs // 2)
        one, two, apart = fastest(
            partial(final_share, model, N, mcs, runs),
            partial(final_share, model, N, mcs, runs, workers=2),
            lambda: [task.result() for task in [pool.submit(half), pool.submit(half)]],
        )
        *figures, result = verdict(one / two, 1.8)
        if one / two < 1.8 and one / apart < 1.8:
            result += ", by processes too"
        return [name, f"{one / apart:.2f}×", *figures, result]

    cases = [("Beta(5, 8), 2 runs", BETA, 2, 10_000), ("One threshold, 64 runs", ONE, 64, 1000)]
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        header = ["Work", "Two processes", "Two threads", "Target", "Result"]
        print_table("Two cores against one", header, (row(pool, *case) for case in cases))


PARTS = {
    "targets": targets,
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

"""The parts of `benchmarks.speed` that ask how time and memory grow, and what it costs to start."""

import json
import signal
import tempfile
import threading
import time
import tracemalloc
from contextlib import suppress
from functools import partial
from typing import Any

import numba
import numpy as np
from scipy import sparse

import tamlib as tam
from benchmarks.measuring import fastest, in_fresh_process, peak_memory, print_table

ONE, BETA = tam.Model(0.1, 0.5), tam.Model(0.1, tam.Beta(5, 8))
simulate = partial(tam.simulate, seed=1, workers=1, progress=False)


@numba.njit
def touch(agents: np.ndarray, responses: np.ndarray, active: np.ndarray) -> None:
    """The memory traffic of updates and nothing else: what the caches force."""
    for agent in agents:
        active[agent] ^= responses[agent]


def size_row(n: int) -> list[str]:
    mcs = max(3 * 10**7 // n, 6)
    agents = np.random.default_rng(1).integers(n, size=10**7, dtype=np.uint32)
    set_up, whole, bare, counts = fastest(
        partial(simulate, BETA, n, 0),
        partial(simulate, BETA, n, mcs),
        partial(touch, agents, np.ones(n, np.uint64), np.ones(n, np.uint8)),
        partial(simulate, ONE, n, max(10**7 // n, 1), runs=16),
        rounds=3,
    )
    tracemalloc.start()
    simulate(BETA, n, 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    nanoseconds = (whole - set_up) / (n * mcs), bare / agents.size, counts / (16 * max(10**7, n)), set_up / n
    return [f"{n:,}", *(f"{1e9 * value:.3g} ns" for value in nanoseconds), f"{peak / n:.1f} B"]


def sizes() -> None:
    header = ["n", "Update, Beta(5, 8)", "Memory access alone", "Update, one threshold", "Set-up an agent"]
    print_table("Growth with n", [*header, "Peak memory an agent"], (size_row(10**k) for k in range(4, 8)))


def measure_large_graph(n: int = 10**6, degree: int = 10, mcs: int = 20) -> None:
    ends = np.random.default_rng(1).integers(n, size=(2, n * degree // 2), dtype=np.int32)
    half = sparse.coo_array((np.ones(ends.shape[1], bool), ends), shape=(n, n)).tocsr()
    graph = half + half.T
    set_up, whole = fastest(partial(simulate, BETA, graph, 0), partial(simulate, BETA, graph, mcs), rounds=2)
    print(json.dumps([set_up, (whole - set_up) / (n * mcs), peak_memory()]))


def large_graph() -> None:
    set_up, update, peak = in_fresh_process("import benchmarks.scaling as s; s.measure_large_graph()")
    row = [f"{set_up:.2f} s", f"{1e9 * update:.0f} ns", f"{peak / 1e6:.0f} MB"]
    header = ["Set-up", "Update", "Peak memory of the whole process"]
    title = "A million agents on a random graph of mean degree 10"
    print_table(title, header, [row])


def jobs() -> None:
    def row(name: str, n: int, mcs: int, points: int, starts: int, runs: int) -> list[str]:
        options: dict[str, Any] = {
            "c0": np.linspace(0, 1, starts),
            "runs": runs,
            "seed": 1,
            "progress": False,
        }
        grids: Any = (
            {"p": np.linspace(0.1, 0.9, points), "thresholds": [model.thresholds]} for model in (ONE, BETA)
        )
        works = (partial(tam.sweep, tam.Model, n, mcs, over=over, **options) for over in grids)
        return [name, *(f"{seconds:.2f} s" for seconds in fastest(*works, rounds=2))]

    cases = [
        ("n = 10,000, 100 MCS, 21 p × 2 starts × 10 runs", 10_000, 100, 21, 2, 10),
        ("n = 100, 20,000 MCS, 100 starts × 10 runs", 100, 20_000, 1, 100, 10),
        ("n = 100, 50 MCS, 20,000 runs", 100, 50, 1, 1, 20_000),
        ("n = 10, 50 MCS, 20,000 runs", 10, 50, 1, 1, 20_000),
    ]
    print_table(
        "Whole sweeps, on all cores", ["Sweep", "One threshold", "Beta(5, 8)"], (row(*c) for c in cases)
    )


def interrupts() -> None:
    def row(name: str, model: tam.Model, society: Any) -> list[str]:
        wait, before = 3.0, set(threading.enumerate())
        threading.Timer(wait, signal.raise_signal, [signal.SIGINT]).start()
        due = time.perf_counter() + wait
        with suppress(KeyboardInterrupt):
            simulate(model, society, 10**9)
        returned = time.perf_counter()
        for thread in set(threading.enumerate()) - before:
            thread.join()
        return [name, *(f"{moment - due:.2f} s" for moment in (returned, time.perf_counter()))]

    cases = [
        ("One threshold, n = 1e9", ONE, 10**9),
        ("Beta(5, 8), n = 1e7", BETA, 10**7),
        ("Beta(5, 8), n = 1e8, still drawing thresholds", BETA, 10**8),
        ("Graph of degree 999, p = 0.5", tam.Model(0.5, 0.5), sparse.csr_array(np.ones((1000, 1000)))),
    ]
    header = ["One long run", "Until control returns", "Until the work has stopped"]
    print_table("After Ctrl-C", header, (row(*case) for case in cases))


STEPS = {
    "`import tamlib`": "import tamlib as tam",
    "First run with one threshold": "tam.simulate(tam.Model(0.1, 0.5), 100, 1)",
    "Then with Beta(5, 8)": "tam.simulate(tam.Model(0.1, tam.Beta(5, 8)), 100, 1)",
    "Then on a graph": "import scipy.sparse; tam.simulate(tam.Model(0.1, 0.5), scipy.sparse.eye_array(9), 1)",
}


def start_up() -> None:
    clock = "; times.append(time.perf_counter())\n"
    code = (
        "import time; times = []" + clock + "".join(step + clock for step in STEPS.values()) + "print(times)"
    )
    with tempfile.TemporaryDirectory() as cache:
        cold, warm = (np.diff(in_fresh_process(code, NUMBA_CACHE_DIR=cache)) for _ in range(2))
    rows = (
        [step, f"{first:.2f} s", f"{later:.2f} s"]
        for step, first, later in zip(STEPS, cold, warm, strict=True)
    )
    print_table("Starting", ["Step", "First process", "Later processes"], rows)

"""Time the theories of networks: ``python -m benchmarks.networks``."""

from functools import partial

import networkx as nx

import tamlib as tam
from benchmarks.measuring import fastest, hardware, print_table


def main() -> None:
    hubs = nx.barabasi_albert_graph(3000, 5, seed=1)
    poisson = nx.fast_gnp_random_graph(10_000, 0.001, seed=1)
    small = nx.barabasi_albert_graph(500, 3, seed=1)
    noisy, quiet = tam.Model(0.1, 0.6), tam.Model(0, 0.18)
    works = {
        "bistable_limit, Barabási–Albert, 3,000 agents": partial(tam.bistable_limit, noisy, hubs),
        "pair_approximation, degree 10": partial(tam.pair_approximation, noisy, 10, 1),
        "pair_approximation, degree 10,000": partial(tam.pair_approximation, noisy, 10_000, 1),
        "master_equation, Poisson degrees of mean 10": partial(tam.master_equation, quiet, poisson, 0.1, 100),
        "master_equation, Barabási–Albert, 3,000 agents": partial(tam.master_equation, noisy, hubs, 1, 100),
        "tipping_sets, all pairs of 500 agents": partial(tam.tipping_sets, quiet, small, 2),
    }
    print(hardware())
    seconds = fastest(*works.values(), rounds=3)
    rows = ([name, f"{time:.2g}"] for name, time in zip(works, seconds, strict=True))
    print_table("Networks", ["Call", "Seconds"], rows)


if __name__ == "__main__":
    main()

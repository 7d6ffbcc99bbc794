"""How long forward flux takes, and how precise it is: ``python -m benchmarks.switching``."""

import time

import numpy as np
from scipy import stats

import tamlib as tam
from benchmarks.measuring import hardware, print_table


def measure(n: int) -> list[str]:
    model = tam.Model(0.05, tam.PerAgent(stats.beta(2, 2).ppf((np.arange(n) + 0.5) / n)))
    wall, cpu = time.perf_counter(), time.process_time()
    data = tam.switching_time(model, n, round(0.06 * n), round(0.94 * n), seed=1, progress=False)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    mean, error = tam.mean_and_error(data.log_time)
    return [str(n), f"{mean:.2f} ± {error:.2f}", f"{np.exp(mean):.1e}", f"{wall:.1f}", f"{cpu:.1f}"]


def main() -> None:
    print(hardware())
    measure(20)  # compiles
    print_table(
        "Switching up: quantile thresholds of Beta(2, 2), p = 0.05, 8 runs of 1000 trials",
        ["n", "ln T", "T (MCS)", "seconds", "CPU seconds"],
        map(measure, (30, 100, 200)),
    )


if __name__ == "__main__":
    main()

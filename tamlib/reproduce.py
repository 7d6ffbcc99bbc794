"""The paper's Monte Carlo figures at any size. ``python -m tamlib.reproduce`` runs them at the paper's."""

import argparse
import csv
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from xarray import DataArray, Dataset

import tamlib as tam
from tamlib import figures, paper
from tamlib.figures.style import PANEL_SIZE, RC
from tamlib.paper import Size


def sweep_p(thresholds: Any, size: Size, seed: int, checkpoint: Path | None = None) -> Dataset:
    """One panel of Fig. 1 or Fig. 4: runs from nobody and from everybody active, for each p.

    Examples
    --------
    >>> from tamlib import paper, reproduce
    >>> reproduce.sweep_p(0.4, paper.Size(n=100, mcs=5, runs=2), seed=1).c.dims
    ('p', 'c0', 'run', 'time')
    """
    return tam.sweep(
        lambda p: tam.Model(p, thresholds),
        size.n,
        size.mcs,
        over={"p": paper.SWEEP_P},
        runs=size.runs,
        seed=seed,
        record_every=size.mcs,
        checkpoint=checkpoint,
    )


def spread_starts(model: tam.Model, size: Size, seed: int, checkpoint: Path | None = None) -> Dataset:
    """One panel of Fig. 5: the runs are shared out evenly over 100 starts.

    Examples
    --------
    >>> from tamlib import paper, reproduce
    >>> size = paper.Size(n=100, mcs=5, runs=200)
    >>> dict(reproduce.spread_starts(paper.FIG5_MODELS["a"], size, seed=1).c.sizes)
    {'c0': 100, 'run': 2, 'time': 2}
    """
    return tam.sweep(
        lambda: model,
        size.n,
        size.mcs,
        over={},
        c0=paper.FIG5_STARTS,
        runs=size.runs // paper.FIG5_STARTS.size,
        seed=seed,
        record_every=size.mcs,
        checkpoint=checkpoint,
    )


def gaps_to_mean_field(data: Dataset, thresholds: Any) -> tuple[DataArray, DataArray]:
    """How far each point of `sweep_p` is from the mean field's trajectory, and its standard error.

    Both are NaN within 0.01 of a tipping point, where chance decides which branch a finite society takes.

    Examples
    --------
    >>> from tamlib import paper, reproduce
    >>> data = reproduce.sweep_p(0.4, paper.Size(n=2000, mcs=10, runs=4), seed=1)
    >>> gaps, errors = reproduce.gaps_to_mean_field(data, 0.4)
    >>> bool(gaps.mean() < 0.01)
    True
    """
    mean, error = tam.mean_and_error(data.c.isel(time=-1))
    theory = [tam.trajectory(tam.Model(p, thresholds), data.c0, data.time[-1]) for p in data.p.values]
    tipping = np.array([point.p for point in tam.tipping_points(thresholds)])
    is_clear = data.p.copy(data=(np.abs(data.p.values[:, None] - tipping) > 0.01).all(axis=1))
    return abs(mean - np.array(theory)).where(is_clear), error.where(is_clear)


def _sweep_panel(ax: Axes, thresholds: Any, size: Size, seed: int, checkpoint: Path) -> tuple[Dataset, str]:
    data = sweep_p(thresholds, size, seed, checkpoint)
    figures.draw_branches(ax, thresholds)
    figures.draw_sweep(ax, data)
    gaps, _ = gaps_to_mean_field(data, thresholds)
    return data, (
        f"gap in c: mean {gaps.mean().item():.4f}, largest {gaps.max().item():.4f} "
        f"({gaps.isnull().sum().item()} of {gaps.size} points at a tipping point left out)"
    )


def _histogram_panel(
    ax: Axes, model: tam.Model, size: Size, seed: int, checkpoint: Path
) -> tuple[Dataset, str]:
    data = spread_starts(model, size, seed, checkpoint)
    # As in the paper, the simulated agents keep their thresholds, while the chain's redraw them.
    final, law = data.c.isel(time=-1), tam.Chain(replace(model, redraw_thresholds=True), size.n).stationary()
    figures.draw_histogram(ax, final, law)
    distance = tam.total_variation(tam.count_law(final, size.n), law)
    typical, rare = tam.sampling_noise(law, final.size)
    theory = "the exact chain" if model.agents_are_alike else "the chain of redrawn thresholds"
    if not model.agents_are_alike:
        ax.set_xlabel(f"{ax.get_xlabel()}\n(runs: fixed thresholds; chain: redrawn)")
    return data, (
        f"total variation {distance:.3f} from {theory} "
        f"(sampling alone: {typical:.3f}, rarely over {rare:.3f})"
    )


def reproduce(folder: Path, sweep_size: Size, histogram_size: Size) -> None:
    """Write Figs. 1, 4 and 5 with their data into `folder`, and print each panel's distance from theory."""
    plan: dict[int, tuple[Any, Size, dict[str, Any]]] = {
        1: (_sweep_panel, sweep_size, dict(zip("abcd", paper.FIG1_THRESHOLDS, strict=True))),
        4: (_sweep_panel, sweep_size, paper.FIG4_THRESHOLDS),
        5: (_histogram_panel, histogram_size, paper.FIG5_MODELS),
    }
    folder.mkdir(parents=True, exist_ok=True)
    began, summary = time.perf_counter(), [("panel", "case", "size", "distance from theory")]
    for number, (make_panel, size, cases) in plan.items():
        with rc_context(RC):
            rows = len(cases) // 2
            figure = Figure((2 * PANEL_SIZE[0], rows * PANEL_SIZE[1]), layout="constrained")
            figure.suptitle(f"Fig. {number}: {size}. Bars show one standard error.")
            for i, (letter, case) in enumerate(cases.items()):
                ax, name = figure.add_subplot(rows, 2, i + 1), f"fig{number}{letter}"
                data, distance = make_panel(ax, case, size, 100 * number + i, folder / f"{name}.checkpoint")
                data.to_netcdf(folder / f"{name}.nc")
                data.to_dataframe().to_csv(folder / f"{name}.csv")
                ax.set_title(f"({letter}) {paper.describe(case)}")
                summary.append((name, paper.describe(case), str(size), distance))
                print(f"Fig. {number}({letter}), {paper.describe(case)}: {distance}", flush=True)
            figure.axes[0].legend()
            for suffix in ("png", "pdf"):
                figure.savefig(folder / f"fig{number}.{suffix}", dpi=200)
    with (folder / "summary.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(summary)
    print(f"Done in {(time.perf_counter() - began) / 60:.1f} minutes. The results are in {folder}")


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m tamlib.reproduce",
        description="Compute the paper's Figs. 1, 4 and 5. If interrupted, run it again to go on.",
    )
    parser.add_argument("folder", nargs="?", type=Path, default=Path("paper-results"), help="for the results")
    parser.add_argument("--quick", action="store_true", help="use the book's shorter times, in FOLDER/quick")
    arguments = parser.parse_args()
    try:
        if arguments.quick:
            reproduce(arguments.folder / "quick", paper.BOOK_SWEEP, paper.BOOK_HISTOGRAM)
        else:
            reproduce(arguments.folder, paper.FULL_SWEEP, paper.FULL_HISTOGRAM)
    except KeyboardInterrupt:
        parser.exit(130, "Stopped. Finished runs are kept: the same command goes on from here.\n")
    except (OSError, ValueError) as error:
        parser.exit(1, f"{error}\n")


if __name__ == "__main__":
    main()

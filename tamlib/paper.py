"""The parameters of the paper's figures and table, and the sizes at which they are simulated."""

from dataclasses import dataclass

import numpy as np

from tamlib.model import Model
from tamlib.thresholds import Beta

#: The thresholds of Fig. 1. The manuscript's caption leaves them to the picture, so these are our choice.
FIG1_THRESHOLDS = (0.2, 0.4, 0.5, 0.7)

#: The values of p that are simulated in Figs. 1 and 4.
SWEEP_P = np.arange(21) / 20

FIG2_THRESHOLDS = (0.6, 0.5)
FIG2_P = (0.2, 0.4, 0.45, 0.8)

FIG4_THRESHOLDS = {
    "a": Beta(0.9, 0.9),
    "b": Beta(4, 4),
    "c": Beta(0.1, 0.2),
    "d": Beta(0.2, 0.1),
    "e": Beta(1, 3),
    "f": Beta(3, 1),
    "g": Beta(5, 8),
    "h": Beta(8, 5),
}

FIG5_N = 100
FIG5_STARTS = np.linspace(0, 1, 100)
#: The models that Fig. 5 simulates, whose agents keep their thresholds. In (c) and (d) its Markov chain
#: belongs to ``dataclasses.replace(model, redraw_thresholds=True)``.
FIG5_MODELS = {
    "a": Model(0.3, 0.5),
    "b": Model(0.7, 0.6),
    "c": Model(0.1, Beta(8, 5)),
    "d": Model(0.4, Beta(3, 1)),
}

TABLE_N = 10
#: (p, r) of each row.
TABLE_ROWS = ((0.21, 0.41), (0.21, 0.61), (0.25, 0.5))


def describe(case: float | Beta | Model) -> str:
    """A short title for one of the cases above.

    Examples
    --------
    >>> from tamlib import paper
    >>> paper.describe(paper.FIG5_MODELS["c"])
    'Beta(8, 5), p = 0.1'
    """
    if isinstance(case, Model):
        return f"{describe(case.thresholds)}, p = {case.p:g}"
    return f"Beta({case.alpha:g}, {case.beta:g})" if isinstance(case, Beta) else f"r = {case:g}"


@dataclass(frozen=True)
class Size:
    """The size of a Monte Carlo experiment: `runs` runs of `n` agents for `mcs` steps.

    Examples
    --------
    >>> from tamlib import paper
    >>> print(paper.Size(n=5000, mcs=60, runs=10))
    n = 5,000, 60 MCS, 10 runs
    """

    n: int
    mcs: int
    runs: int

    def __str__(self) -> str:
        return f"n = {self.n:,}, {self.mcs:,} MCS, {self.runs:,} run{'s' * (self.runs != 1)}"


#: Figs. 1 and 4 (runs for each p and start) and Fig. 5 (runs for each panel), as in the paper.
FULL_SWEEP = Size(n=10_000, mcs=10_000, runs=10)
FULL_HISTOGRAM = Size(n=FIG5_N, mcs=2_000_000, runs=1000)

#: The same experiments as the book runs them.
BOOK_SWEEP = Size(n=5000, mcs=60, runs=10)
BOOK_HISTOGRAM = Size(n=FIG5_N, mcs=20_000, runs=1000)

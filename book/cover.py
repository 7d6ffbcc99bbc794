"""Draws the README's picture: ``python book/cover.py``."""

from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure

import tamlib as tam
from tamlib import figures, paper, reproduce
from tamlib.figures.style import RC

with rc_context(RC):
    figure = Figure((7.6, 2.9), layout="constrained")
    left, right = figure.subplots(1, 2)
    thresholds, model = tam.Beta(5, 8), paper.FIG5_MODELS["a"]
    figures.draw_branches(left, thresholds)
    figures.draw_sweep(left, reproduce.sweep_p(thresholds, paper.BOOK_SWEEP, seed=1))
    left.set_title(f"{paper.describe(thresholds)}: mean field and simulation")
    finals = reproduce.spread_starts(model, paper.BOOK_HISTOGRAM, seed=1).c.isel(time=-1)
    figures.draw_histogram(right, finals, tam.Chain(model, paper.FIG5_N).stationary())
    right.set_title(f"{paper.FIG5_N} agents, {paper.describe(model)}")
    left.legend()
    right.legend(loc="upper left")
    figure.savefig(Path(__file__).with_suffix(".png"), dpi=130)

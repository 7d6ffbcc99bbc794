"""Explorers that replay seeded runs of the Monte Carlo kernel."""

from functools import lru_cache
from typing import Any

import numpy as np

from tamlib._support.checks import Floats
from tamlib.explorers._gallery.common import SHARE, TIME_LABEL, as_code, n_slider, p_slider, steps
from tamlib.explorers.explorer import Explorer
from tamlib.explorers.parts import Axis, Curve, Panel, Points, Slider
from tamlib.model import Model
from tamlib.simulation import simulate
from tamlib.theory.mean_field.bifurcations import tipping_points
from tamlib.thresholds import Beta, PerAgent

_SEED = 1


def society(*, p: float = 0.16, t: int = 40) -> Explorer:
    """400 agents as dots beside their c(t), from nobody active, after `t` of 40 MCS.

    Their thresholds are evenly spaced quantiles of Beta(5, 8). Each p has its own recorded run: for a society
    that remembers, see `playground`.

    Examples
    --------
    >>> from tamlib import explorers
    >>> explorers.society(p=0, t=5).status()
    'After 5 MCS, 0 of 400 agents are active. There is no cascade in this run.'
    """
    rows, columns, duration = 16, 25, 40
    n, times = rows * columns, np.arange(duration + 1)
    column, row = np.divmod(np.arange(n), rows)
    thresholds = PerAgent(Beta(5, 8).quantiles((np.arange(n) + 0.5) / n))
    (fold,) = tipping_points(Beta(5, 8))
    written = f"tam.PerAgent(tam.Beta(5, 8).quantiles([(i + 0.5) / {n} for i in range({n})]))"

    def run(p: float, mcs: int) -> Any:
        """With one seed, a shorter run is the beginning of a longer one."""
        return simulate(Model(p, thresholds), n, mcs, seed=_SEED, keep_agents=True, progress=False)

    @lru_cache(maxsize=4)
    def shares(p: float) -> Floats:
        return run(p, duration).c.values[0]

    def active(p: float, t: int) -> Points:
        return column, np.where(run(p, t).active.values[0], row, np.nan)

    def status(p: float, t: int) -> str:
        now = f"After {t} MCS, {round(shares(p)[t] * n)} of {n} agents are active."
        if p == 0.5:
            return f"{now} Every update is a coin toss."
        if shares(p).max() < 0.5:
            return f"{now} There is no cascade in this run."
        half = np.argmax(shares(p) >= 0.5)
        if t >= half:
            return f"{now} They first reached half at t = {half}."
        # It has begun once the share stays above any that the low stable state can have.
        has_begun = shares(p)[t:half].min() > fold.c
        return f"{now} {'A cascade is under way' if has_begun else 'No cascade yet'}."

    agents = [
        Curve(lambda: (column, row), "inactive", "grey", "rings", 7),
        Curve(active, "active", "blue", "dots"),
    ]
    course = [
        Curve(lambda p: (times, shares(p)), "the whole run", "grey", size=1),
        Curve(lambda p, t: (times, np.where(times <= t, shares(p), np.nan)), "so far", "blue"),
        Curve(lambda p, t: (t, shares(p)[t]), "", "blue", "dots"),
    ]
    across = Axis("low threshold  →  high threshold", (0, columns - 1), ticks=False)
    return Explorer(
        "society",
        "A few anticonformists can tip a society",
        [
            p_slider(steps(0.5, 0.02), p),
            Slider("t", times, t, TIME_LABEL, playable=True, limits=(0, duration)),
        ],
        [
            Panel(f"{n} agents", across, Axis("", (0, rows - 1), ticks=False), agents),
            Panel("How many are active", Axis(TIME_LABEL, (0, duration)), SHARE, course),
        ],
        status=status,
        code=lambda p: f"tam.Model({p}, {written})",
        presets={
            "Nothing spreads": {"p": 0.1},
            "A slow cascade": {"p": 0.16},
            "A quick cascade": {"p": 0.22},
            "Pure noise": {"p": 0.5},
        },
        autoplay=True,
    )


def permanent_roles(*, p: float = 0.2, n: int = 100) -> Explorer:
    """Runs with permanent and with momentary anticonformity, for the threshold 1/2.

    Examples
    --------
    >>> from tamlib import explorers
    >>> explorers.permanent_roles(p=0.15, n=40).code()
    'tam.Model(0.15, 0.5, permanent_roles=True)'
    """
    shown, duration, settled = 200, 2000, 50

    @lru_cache(maxsize=4)
    def shares(p: float, n: int, permanent: bool) -> Floats:
        model = Model(round(p * n) / n if permanent else p, 0.5, permanent_roles=permanent)
        return simulate(model, n, duration, c0=1, seed=_SEED, record_every=1, progress=False).c.values[0]

    def course(p: float, n: int, permanent: bool) -> Points:
        return steps(shown, 1), shares(p, n, permanent)[: shown + 1]

    def visits(p: float, n: int, permanent: bool) -> Points:
        counts = np.rint(shares(p, n, permanent)[settled:] * n).astype(int)
        return np.arange(n + 1) / n, np.bincount(counts, minlength=n + 1) / counts.size

    def status(p: float, n: int) -> str:
        momentary, permanent = (
            f"mean c = {c.mean():.2f}, standard deviation {c.std():.3f}"
            if np.ptp(c)
            else f"frozen at c = {c[0]:.2f}"
            for c in (shares(p, n, False)[settled:], shares(p, n, True)[settled:])
        )
        return f"Momentary: {momentary}. Permanent: {permanent}."

    courses = [  # the thin one on top, so that both show where they agree
        Curve(lambda p, n: course(p, n, True), "permanent", "red", size=4),
        Curve(lambda p, n: course(p, n, False), "momentary", "blue", size=1.3),
    ]
    histograms = [
        Curve(lambda p, n: visits(p, n, False), "momentary", "blue", "bars"),
        Curve(lambda p, n: visits(p, n, True), "permanent", "red", "dots", 7),
    ]
    often = Axis("share of the time", None, log=True)
    return Explorer(
        "permanent_roles",
        "Momentary and permanent anticonformity",
        [p_slider(steps(1, 0.02), p), n_slider([20, 50, 100, 200, 500], n, 100_000)],
        [
            Panel("One run each, from everybody active", Axis(TIME_LABEL, (0, shown)), SHARE, courses),
            Panel(f"Where they stay, from {settled} to {duration:,} MCS", SHARE, often, histograms),
        ],
        status=status,
        code=lambda p: as_code(Model(p, 0.5, permanent_roles=True)),
        presets={
            "Same mean, no fluctuations": {"p": 0.2, "n": 100},
            "Only the momentary run switches": {"p": 0.4, "n": 50},
            "Both pinned": {"p": 0.7, "n": 100},
        },
    )

"""Explorers of the Markov chain of a finite society, whose agents have one threshold or redraw theirs."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache

import numpy as np
from scipy import signal

from tamlib._support.checks import Floats
from tamlib.explorers._gallery import common
from tamlib.explorers._gallery.common import CURRENT_P, P_LABEL, ModelOf, p_slider, steps, then
from tamlib.explorers._scales import Scale, power_of_ten, round_limits, scale
from tamlib.explorers.explorer import Explorer
from tamlib.explorers.parts import Axis, Curve, Panel, Points, Slider, Values
from tamlib.model import Model
from tamlib.theory.chain.counts import Chain
from tamlib.thresholds import Beta

_SHARE = Axis("share active k/n")
_PROBABILITY = Axis("probability", None)
_SIZES = [10, 20, 50, 100, 200]
_REDRAWN = " Agents redraw their thresholds at every update."


class _Exponents(Axis):
    """A logarithmic axis for curves that give natural logarithms, since their values may not fit a float."""

    def _place(self, values: Floats) -> Floats:
        return np.where(np.isfinite(values), values / math.log(10), np.nan)


class _Waits(_Exponents):
    """It reaches 10⁹, or far enough to show some of every curve. Whole curves would dwarf the short waits."""

    def _scale(self, places: Iterable[Floats]) -> Scale:
        lowest = np.array([np.fmin.reduce(curve) for curve in places])
        low, high = round_limits([1.2 * lowest])
        return scale(math.floor(low), high if high > 10 else 9, True, True)


def _over_shares(heights: Floats) -> Points:
    return np.linspace(0, 1, heights.size), heights


def _roughly(log_value: float) -> str:
    """Three digits of a number, given by its logarithm since it may be huge."""
    mantissa, exponent = 10 ** (log_value / math.log(10) % 1), math.floor(log_value / math.log(10))
    if exponent >= 6:
        return f"{math.floor(mantissa * 10) / 10} × {power_of_ten(exponent)}"
    return f"{float(f'{math.exp(log_value):.3g}'):,g}"


@lru_cache(maxsize=4)
def _stationary(model: Model, n: int) -> tuple[Floats, bool]:
    """The log of the stationary distribution, and whether it is unique. If not, it is that from k = 0."""
    chain = Chain(model, n)
    try:
        return chain.stationary(log=True), True
    except ValueError:
        return chain.stationary(start=0, log=True), False


def _describe(log_probabilities: Floats, is_unique: bool) -> str:
    heights = np.pad(log_probabilities.round(9), 1, constant_values=-np.inf)
    peaks = signal.find_peaks(heights)[0] - 1
    text = f"{common.counted(peaks.size, 'peak')}, at k = {common.listed(list(map(str, peaks)))}"
    if peaks.size == 2:
        gap = log_probabilities[peaks[1]] - log_probabilities[peaks[0]]
        higher = (
            f"the {'right' if gap > 0 else 'left'} one is {_roughly(abs(gap))} times as high as the other"
        )
        text += f"; {higher if abs(gap) > 1e-9 else 'they are equally high'}"
    mean = np.exp(log_probabilities) @ np.linspace(0, 1, log_probabilities.size)
    caveat = "" if is_unique else " Here the long run depends on the start: this is from k = 0."
    return f"{text}. Mean share {mean:.2f}.{caveat}"


def _chain_explorer(
    name: str,
    title: str,
    sliders: list[Slider],
    model_of: ModelOf,
    stationary_of: Callable[..., tuple[Floats, bool]],
    presets: Mapping[str, Values],
    redrawn: bool = False,
) -> Explorer:
    label = "chain, thresholds redrawn" if redrawn else "exact chain"
    bars = Curve(then(stationary_of, lambda found: _over_shares(np.exp(found[0]))), label, "blue", "bars")
    marks = Curve(then(model_of, common.attractors), "mean-field states", "red", "rule")

    def logarithms(found: tuple[Floats, bool], has_zeros: bool) -> Points:
        """At p = 0 or 1 the chain may keep to a count or two, which have no area but make bars."""
        return _over_shares(np.where(np.isinf(found[0]).any() == has_zeros, found[0], np.nan))

    tails = Curve(then(stationary_of, lambda found: logarithms(found, False)), label, "blue", "area")
    spikes = Curve(then(stationary_of, lambda found: logarithms(found, True)), "", "blue", "bars")
    log_axis = _Exponents("probability", None, log=True)
    return Explorer(
        name,
        title,
        sliders,
        [
            Panel("The stationary distribution", _SHARE, _PROBABILITY, [marks, bars]),
            Panel("The same, on a log scale", _SHARE, log_axis, [marks, tails, spikes]),
        ],
        status=then(stationary_of, lambda found: _describe(*found) + _REDRAWN * redrawn),
        code=then(model_of, common.as_code),
        presets=presets,
    )


def chain_one_threshold(*, n: int = 100, p: float = 0.3, r: float = 0.5) -> Explorer:
    """The stationary distribution for one threshold, with the mean-field states marked.

    Examples
    --------
    >>> from tamlib import explorers
    >>> explorers.chain_one_threshold(n=25, p=0.2).status()
    'Two peaks, at k = 5 and 20; they are equally high. Mean share 0.50.'
    """
    p_values = np.union1d(steps(1, 0.02), [0.21, 0.25])
    r_values = [0.2, 0.3, 0.4, 0.41, 0.45, 0.5, 0.51, 0.55, 0.6, 0.61, 0.7, 0.8]
    return _chain_explorer(
        "chain_one_threshold",
        "A finite society with one threshold",
        [common.n_slider(_SIZES, n, 100_000), p_slider(p_values, p), common.r_slider(r_values, r)],
        common.one_threshold_model,
        lambda n, p, r: _stationary(Model(p, r), n),
        {
            "Two peaks": {"n": 100, "p": 0.3, "r": 0.5},
            "Pinned peak": {"n": 100, "p": 0.7, "r": 0.6},
            "Ten agents, mostly active": {"n": 10, "p": 0.21, "r": 0.41},
            "Ten agents, mostly inactive": {"n": 10, "p": 0.21, "r": 0.61},
            "Ten agents and a tie": {"n": 10, "p": 0.25, "r": 0.5},
        },
    )


def chain_beta(*, n: int = 100, p: float = 0.1, alpha: float = 8, beta: float = 5) -> Explorer:
    """The stationary distribution for beta thresholds that agents redraw at every update.

    Agents who keep their thresholds follow another distribution, with rarer excursions.

    Examples
    --------
    >>> from tamlib import explorers
    >>> explorers.chain_beta(p=0.125, alpha=7.5).code()
    'tam.Model(0.125, tam.Beta(7.5, 5), redraw_thresholds=True)'
    """

    def model_of(p: float, alpha: float, beta: float) -> Model:
        return Model(p, Beta(alpha, beta), redraw_thresholds=True)

    stops = [1, 2, 3, 4, 5, 8]
    shapes = [common.shape_slider("alpha", stops, alpha), common.shape_slider("beta", stops, beta)]
    return _chain_explorer(
        "chain_beta",
        "A finite society that redraws its beta thresholds",
        [common.n_slider(_SIZES, n, 100_000), p_slider(steps(1, 0.02), p), *shapes],
        model_of,
        lambda n, p, alpha, beta: _stationary(model_of(p, alpha, beta), n),
        {
            "A hidden second peak": {"n": 100, "p": 0.1, "alpha": 8, "beta": 5},
            "One peak": {"n": 100, "p": 0.4, "alpha": 3, "beta": 1},
            "Twin peaks": {"n": 100, "p": 0.2, "alpha": 4, "beta": 4},
            "Near the critical point": {"n": 200, "p": 0.28, "alpha": 4, "beta": 4},
        },
        redrawn=True,
    )


def lifetimes(*, thresholds: str = "r = 0.5", n: int = 100, p: float = 0.3, mcs: float = 3000) -> Explorer:
    """The distribution as it spreads in time, and the time to switch states.

    `thresholds` is "r = 0.5", "r = 0.6", "Beta(4, 4)" or "Beta(8, 5)". Beta thresholds are redrawn at every
    update. For agents who keep theirs, and so switch far more rarely, see `switching_time`.

    Examples
    --------
    >>> from tamlib import explorers
    >>> explorers.lifetimes(thresholds="Beta(8, 5)", p=0.11).code()
    'tam.Model(0.11, tam.Beta(8, 5), redraw_thresholds=True)'
    """
    cases = {"r = 0.5": 0.5, "r = 0.6": 0.6, "Beta(4, 4)": Beta(4, 4), "Beta(8, 5)": Beta(8, 5)}
    p_values = steps(0.5, 0.02).round(2)
    times = [0, *(step * 10**power for power in range(6) for step in (1, 3)), 10**6, 2 * 10**6]

    def model_of(thresholds: str, p: float) -> Model:
        return Model(p, cases[thresholds], redraw_thresholds=isinstance(cases[thresholds], Beta))

    @lru_cache(maxsize=4)
    def history(model: Model, n: int, times: tuple[float, ...]) -> Floats:
        return Chain(model, n).distribution(n, times)

    def at_time(thresholds: str, n: int, p: float, mcs: float) -> Points:
        together = tuple(times) if mcs in times else (mcs,)  # all of them cost little more than the last
        return _over_shares(history(model_of(thresholds, p), n, together)[together.index(mcs)])

    def long_run(thresholds: str, n: int, p: float) -> Points:
        return _over_shares(Chain(model_of(thresholds, p), n).stationary(start=n))

    @lru_cache(maxsize=512)
    def log_switching_times(model: Model, n: int) -> tuple[float, float]:
        """From the upper mean-field state to the lower, and back. NaN unless there are two."""
        counts = [round(c * n) for c in common.attractors(model)]
        if len(set(counts)) != 2:
            return math.nan, math.nan
        chain, (low, high) = Chain(model, n), counts
        return chain.passage_time(high, low, log=True), chain.passage_time(low, high, log=True)

    def switching(thresholds: str, n: int, ps: list[float], way: int) -> Points:
        shown = np.unique(ps)
        return shown, np.array([log_switching_times(model_of(thresholds, x), n)[way] for x in shown])

    def status(thresholds: str, n: int, p: float, mcs: float) -> str:
        shares, probabilities = at_time(thresholds, n, p, mcs)
        below_half = probabilities[shares < 0.5].sum()
        now = f"After {mcs:,.12g} MCS, fewer than half are active in {below_half:.0%} of runs."
        model = model_of(thresholds, p)
        down, up = log_switching_times(model, n)
        now += _REDRAWN * model.redraw_thresholds
        if math.isnan(down):
            return f"{now} There is only one state, so there is nothing to switch to."
        if math.isinf(down):
            return f"{now} Without anticonformity neither state is ever left."
        return f"{now} On average a switch down takes {_roughly(down)} MCS, and a switch up {_roughly(up)}."

    spread = [Curve(at_time, "at time t", "blue", "bars"), Curve(long_run, "long run", "black", size=1.3)]
    waits = [
        Curve(lambda thresholds, n, p: switching(thresholds, n, [*p_values, p], 0), "down", "blue"),
        Curve(lambda thresholds, n, p: switching(thresholds, n, [*p_values, p], 1), "up", "red", "dashed"),
        CURRENT_P,
        Curve(lambda mcs: ([0, 0.5], [math.log(mcs) if mcs else math.nan] * 2), "time t", "grey", "dotted"),
        Curve(lambda thresholds, n, p: switching(thresholds, n, [p], 0), "", "blue", "dots"),
        Curve(lambda thresholds, n, p: switching(thresholds, n, [p], 1), "", "red", "dots", 5.5),
    ]
    return Explorer(
        "lifetimes",
        "How long a state lasts",
        [
            Slider("thresholds", cases, thresholds),
            common.n_slider([20, 50, 100], n, 1000),
            p_slider(p_values, p),
            Slider("mcs", times, mcs, common.TIME_LABEL, playable=True, limits=(0, 1e100)),
        ],
        [
            Panel("The distribution, from everybody active", _SHARE, _PROBABILITY, spread),
            Panel("Mean time to switch", Axis(P_LABEL, None), _Waits("MCS", None, log=True), waits),
        ],
        status=status,
        code=then(model_of, common.as_code),
        presets={
            "Still in the high state": {"thresholds": "r = 0.5", "n": 100, "p": 0.3, "mcs": 30},
            "Both states visited": {"thresholds": "r = 0.5", "n": 100, "p": 0.3, "mcs": 2 * 10**6},
            "A false equilibrium": {"thresholds": "Beta(8, 5)", "n": 100, "p": 0.1, "mcs": 30},
            "The true one": {"thresholds": "Beta(8, 5)", "n": 100, "p": 0.1, "mcs": 2 * 10**6},
            "Frozen for ages": {"thresholds": "r = 0.5", "n": 100, "p": 0.1, "mcs": 2 * 10**6},
        },
    )

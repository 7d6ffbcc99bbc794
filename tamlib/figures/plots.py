"""The plots that recur. Each draws on the axes that it is given.

A colour is a name in `COLORS`, or else any colour that matplotlib knows, such as "C1" or (0, 0.5, 1).
"""

from collections.abc import Callable
from itertools import cycle, pairwise
from operator import length_hint
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import is_color_like
from matplotlib.typing import ColorType
from numpy.typing import ArrayLike

from tamlib._support import checks
from tamlib.figures.style import COLORS
from tamlib.measures import count_law, mean_and_error
from tamlib.model import Model
from tamlib.theory.mean_field.bifurcations import branches
from tamlib.theory.mean_field.flow import as_mean_field, drift, jumps_of, potential, rates
from tamlib.theory.mean_field.steady_states import as_fixed_point, equilibria

if TYPE_CHECKING:
    from xarray import DataArray, Dataset

_P = "probability of anticonformity $p$"
_SHARE = "share of active agents $c$"
_LINES = {"stable": "-", "unstable": "--", "pinned": ":", "marginal": "-."}
#: A flat curve is rounded to this many decimals, or the axis would magnify its rounding error.
_DECIMALS = 13
#: Runs are in different states if they spread further than the first, or none is this near to their mean.
_WIDEST_STATE, _MARKER_HEIGHT = 0.25, 0.02


def _color(color: ColorType) -> ColorType:
    if isinstance(color, str) and color in COLORS:
        return COLORS[color]
    if not is_color_like(color):
        raise ValueError(
            checks.complaint("color", f"a matplotlib colour, or one of {', '.join(COLORS)}", color)
        )
    return color


def _shares(name: str, data: Any, needed: list[str], only_those: bool = False) -> "DataArray":
    """A DataArray with the `needed` coordinates. A whole result stands for its `c`."""
    array = data["c"] if "c" in getattr(data, "data_vars", ()) else data
    rule = f"{name} must be a result or DataArray over {', '.join(needed)}"
    if not hasattr(array, "isel") or hasattr(array, "data_vars"):
        raise TypeError(f"{rule}, got the type {type(data).__name__}")
    if not {*needed} <= {*array.coords, *array.dims}:
        raise ValueError(f"{rule}, got one over {', '.join(array.dims) or 'nothing'}")
    if only_those and (extra := set(array.dims).difference(*(array[each].dims for each in needed))):
        raise ValueError(f"{rule}, but it also varies over {min(extra)}. Choose one value with .sel")
    return array


def draw_branches(
    ax: Axes,
    thresholds: Any,
    *,
    anti_thresholds: Any = None,
    color: ColorType = "black",
    label: str | None = None,
) -> None:
    """The mean field's c(p): solid where stable, dashed where unstable, dotted where pinned.

    The legend names the kinds, or the whole diagram if `label` is given.

    Examples
    --------
    >>> import tamlib as tam
    >>> from matplotlib.figure import Figure
    >>> from tamlib import figures
    >>> ax = Figure().subplots()
    >>> figures.draw_branches(ax, tam.Beta(5, 8))
    >>> ax.get_legend_handles_labels()[1]
    ['stable', 'unstable']
    """
    color, named = _color(color), set()
    found = branches(thresholds, anti_thresholds=anti_thresholds)
    for branch in sorted(found, key=lambda branch: list(_LINES).index(branch.kind)):
        name = branch.kind if label is None else label
        ax.plot(branch.p, branch.c, _LINES[branch.kind], color=color, label="" if name in named else name)
        named.add(name)
    ax.set(xlabel=_P, ylabel=_SHARE, xlim=(-0.03, 1.03), ylim=(-0.04, 1.04))


def draw_mean(ax: Axes, x: ArrayLike, values: "DataArray", marker: str = "o", **style: Any) -> None:
    """The mean over runs against `x`, with bars of one standard error.

    Examples
    --------
    >>> import tamlib as tam
    >>> from matplotlib.figure import Figure
    >>> from tamlib import figures
    >>> ax = Figure().subplots()
    >>> data = tam.simulate(tam.Model(0.2, 0.5), 100, 10, runs=20, seed=1)
    >>> figures.draw_mean(ax, data.time, data.c, label="20 runs")
    >>> ax.get_legend_handles_labels()[1]
    ['20 runs']
    """
    mean, error = mean_and_error(_shares("values", values, ["run"]))
    points = length_hint(x, mean.size)
    if mean.ndim > 1 or mean.size != points:
        raise ValueError(
            f"values must have one mean for each of the {points} entries of x, got means of shape "
            f"{dict(mean.sizes)}. Choose among them with .sel"
        )
    if style.get("color") is not None:
        style["color"] = _color(style["color"])
    style.setdefault("markerfacecolor", "none")
    ax.errorbar(x, mean, error, fmt=marker, elinewidth=1, **style)


def _draw_ends(ax: Axes, ends: "DataArray", marker: str, color: str, size: float, label: str) -> None:
    """The mean at each p, or else the single runs: a mean of different states lies where no run is."""
    is_wide = ends.max("run") - ends.min("run") > _WIDEST_STATE
    disagree = is_wide | (abs(ends - ends.mean("run")).min("run") > _MARKER_HEIGHT)
    draw_mean(ax, ends.p, ends.where(~disagree), marker, color=color, markersize=size, label=label)
    if disagree.any():
        single = ends.where(disagree)
        p, c = single.p.broadcast_like(single).values.ravel(), single.values.ravel()
        ax.plot(p, c, marker, color=COLORS[color], markersize=0.6 * size, alpha=0.6)


def draw_sweep(ax: Axes, data: "Dataset") -> None:
    """The final shares of a sweep over p. Triangles point up for a low start, and down for a high one.

    Further starts get other markers. An open marker is the mean over runs, with its standard error. Where
    runs ended in different states, each is drawn instead, as a small full marker.

    Examples
    --------
    >>> import tamlib as tam
    >>> from matplotlib.figure import Figure
    >>> from tamlib import figures
    >>> ax = Figure().subplots()
    >>> data = tam.sweep(lambda p: tam.Model(p, 0.5), 100, 10, over={"p": [0.1, 0.3]}, seed=1)
    >>> figures.draw_sweep(ax, data)
    >>> ax.get_legend_handles_labels()[1]
    ['from $c$ = 0', 'from $c$ = 1']
    """
    shares = _shares("data", data, ["p", "c0", "run", "time"], only_those=True)
    final = shares.isel(time=-1, missing_dims="ignore")
    starts = np.atleast_1d(final.c0)
    others = zip(cycle("osDPX"), cycle(["green", "purple", "orange", "sky"]))
    for c0 in starts:
        is_low, is_high = c0 == starts.min() < 0.5, c0 == starts.max() >= 0.5
        marker, color = ("^", "blue") if is_low else ("v", "red") if is_high else next(others)
        values = final.sel(c0=c0) if "c0" in final.dims else final
        _draw_ends(ax, values, marker, color, 5.5, f"from $c$ = {c0:g}")
    ax.set(xlabel=ax.get_xlabel() or _P, ylabel=ax.get_ylabel() or _SHARE)


def draw_loop(ax: Axes, values: "DataArray") -> None:
    """A result of `hysteresis_loop`, such as its ``c``. Triangles point the way that p was moving.

    Runs that ended in different states are drawn singly, as by `draw_sweep`.

    Examples
    --------
    >>> import tamlib as tam
    >>> from matplotlib.figure import Figure
    >>> from tamlib import figures
    >>> ax = Figure().subplots()
    >>> loop = tam.hysteresis_loop(lambda p: tam.Model(p, 0.3), 100, 10, p=[0, 0.2, 0.4], seed=1)
    >>> figures.draw_loop(ax, loop.c)
    >>> ax.get_legend_handles_labels()[1]
    ['$p$ rising', '$p$ falling']
    """
    values = _shares("values", values, ["direction", "p", "run"], only_those=True)
    rises = values.p.values[0] <= values.p.values[-1]
    legs = [(">", "blue", "$p$ rising"), ("<", "red", "$p$ falling")]
    forward, back = legs if rises else legs[::-1]
    for direction, (marker, color, label) in {"forward": forward, "back": back}.items():
        _draw_ends(ax, values.sel(direction=direction), marker, color, 7, label)
    ax.set(xlabel=_P)


def draw_runs(ax: Axes, c: "DataArray", color: ColorType = "blue", label: str = "") -> None:
    """The shares `c` of `simulate` against time, one line for each run, and thin if there are many.

    Examples
    --------
    >>> import tamlib as tam
    >>> from matplotlib.figure import Figure
    >>> from tamlib import figures
    >>> ax = Figure().subplots()
    >>> figures.draw_runs(ax, tam.simulate(tam.Model(0.2, 0.5), 100, 10, runs=5, seed=1).c)
    >>> len(ax.lines)
    5
    """
    c = _shares("c", c, ["time"])
    style: dict[str, Any] = {"linewidth": 0.6, "alpha": 0.6} if c.sizes.get("run", 1) > 1 else {}
    runs = c.transpose("time", ..., missing_dims="ignore").values.reshape(c.time.size, -1)
    ax.plot(c.time, runs, color=_color(color), **style)[0].set_label(label)
    ax.set(xlabel="time (MCS)", ylabel=_SHARE, ylim=(-0.04, 1.04))


def draw_histogram(ax: Axes, c: ArrayLike, law: ArrayLike, label: str = "Markov chain") -> None:
    """Shares `c`, one from each independent run, as bars with standard errors.

    `law` is the distribution to compare them with: the probability of each count from 0 to n.

    Examples
    --------
    >>> import tamlib as tam
    >>> from matplotlib.figure import Figure
    >>> from tamlib import figures
    >>> ax = Figure().subplots()
    >>> model = tam.Model(0.3, 0.5)
    >>> final = tam.simulate(model, 10, 50, runs=200, seed=1).c.sel(time=50)
    >>> figures.draw_histogram(ax, final, tam.Chain(model, 10).stationary())
    >>> ax.get_legend_handles_labels()[1]
    ['Markov chain', 'simulation']
    """
    law = checks.numbers("law", law)
    if law.ndim != 1 or law.size < 2:
        raise ValueError(
            checks.complaint("law", "a flat list of the probabilities of the counts 0 to n", law)
        )
    n, c = law.size - 1, getattr(c, "c", c)  # a whole result stands for its shares
    shares, found = np.arange(n + 1) / n, count_law(c, n)
    width, error = 1 / n if n > 40 else 0.85 / n, np.sqrt(found * (1 - found) / np.size(c))
    bars = {"ecolor": COLORS["blue"], "elinewidth": 0.7}
    ax.bar(shares, found, width, yerr=error, color=COLORS["sky"], error_kw=bars, label="simulation")
    ax.plot(shares, law, "-" if n > 40 else "o", color=COLORS["red"], linewidth=1.3, zorder=3, label=label)
    ax.set(xlabel=_SHARE, ylabel="probability")


def _draw_with_jumps(
    ax: Axes, model: Model, function: Callable[[Any], Any], label: str, **style: Any
) -> None:
    """A function of c. At a jump, a full circle marks its value and an empty one a limit."""
    jumps = jumps_of(model)
    for low, high in pairwise(np.union1d([0, 1], jumps)):
        c = np.linspace(low + 1e-9, high - 1e-9, 300)
        ax.plot(c, function(c), label=label if low == 0 else "", **style)
    if 0 < jumps.size <= 3:
        # Values go on top, since another curve's limit may fall on the same spot.
        for side, face, zorder in ((-1e-9, "white", 2), (1e-9, "white", 2), (0, style["color"], 2.5)):
            heights = function(np.clip(jumps + side, 0, 1))
            ax.plot(jumps, heights, "o", color=style["color"], markerfacecolor=face, zorder=zorder)
    ax.set(xlabel=_SHARE)


def _draw_states(ax: Axes, model: Model, height: Callable[[float], Any], color: ColorType) -> None:
    for stop in equilibria(model):
        if stop.nature == "continuum":
            heights = np.round([height(stop.c), height(stop.last)], _DECIMALS)
            ax.plot(
                [stop.c, stop.last], heights, color=color, alpha=0.35, linewidth=7, solid_capstyle="round"
            )
        elif point := as_fixed_point(model, stop):
            marker, face = "D" if point.kind == "pinned" else "o", color if point.attracts else "white"
            ax.plot(
                point.c, height(point.c), marker, color=color, markerfacecolor=face, markersize=7, zorder=3
            )


def draw_activation(ax: Axes, model: Model, color: ColorType = "blue", label: str = "") -> None:
    """q(c) against the diagonal, which it meets at the fixed points. They are marked as in `draw_drift`.

    At p = 0 the curve is F(c), the cumulative distribution function of the thresholds.

    Examples
    --------
    >>> import tamlib as tam
    >>> from matplotlib.figure import Figure
    >>> from tamlib import figures
    >>> ax = Figure().subplots()
    >>> figures.draw_activation(ax, tam.Model(0.1, tam.Beta(5, 8)), label="q(c)")
    >>> ax.get_legend_handles_labels()[1]
    ['q(c)']
    """
    model, color = as_mean_field(model), _color(color)
    ax.plot([0, 1], [0, 1], color=COLORS["grey"], linewidth=0.9)
    _draw_with_jumps(ax, model, model.activation, label, color=color)
    _draw_states(ax, model, lambda c: c, color)
    ax.set(ylabel="probability of being active $q(c)$", xlim=(-0.04, 1.04), ylim=(-0.04, 1.04))


def draw_rates(ax: Axes, model: Model) -> None:
    """The probabilities that an update adds or removes an active agent.

    Examples
    --------
    >>> import tamlib as tam
    >>> from matplotlib.figure import Figure
    >>> from tamlib import figures
    >>> ax = Figure().subplots()
    >>> figures.draw_rates(ax, tam.Model(0.2, 0.6))
    >>> ax.get_ylabel()
    'probability per update'
    """
    model, up, down = as_mean_field(model), r"up, $\gamma^+$", r"down, $\gamma^-$"
    _draw_with_jumps(ax, model, lambda c: rates(model, c)[0], up, color=COLORS["blue"])
    _draw_with_jumps(ax, model, lambda c: rates(model, c)[1], down, color=COLORS["red"], linestyle="--")
    ax.set(ylabel="probability per update")


def draw_drift(ax: Axes, model: Model, color: ColorType = "blue", label: str = "") -> None:
    """dc/dt, with a full dot on each state that attracts and an empty one on the other fixed points.

    A diamond marks a pinned state, and a broad band marks a continuum of fixed points.

    Examples
    --------
    >>> import tamlib as tam
    >>> from matplotlib.figure import Figure
    >>> from tamlib import figures
    >>> ax = Figure().subplots()
    >>> figures.draw_drift(ax, tam.Model(0.1, tam.Beta(5, 8)), "red", "p = 0.1")
    >>> ax.get_legend_handles_labels()[1]
    ['p = 0.1']
    """
    model, color = as_mean_field(model), _color(color)
    ax.axhline(0, color=COLORS["grey"], linewidth=0.7)
    _draw_with_jumps(ax, model, lambda c: drift(model, c).round(_DECIMALS), label, color=color)
    _draw_states(ax, model, lambda c: 0, color)
    ax.set(ylabel="drift $dc/dt$")


def draw_potential(ax: Axes, model: Model, color: ColorType = "green", label: str = "") -> None:
    """V(c), with its fixed points marked as in `draw_drift`.

    Examples
    --------
    >>> import tamlib as tam
    >>> from matplotlib.figure import Figure
    >>> from tamlib import figures
    >>> ax = Figure().subplots()
    >>> figures.draw_potential(ax, tam.Model(0.8, 0.6), label="pinned")
    >>> ax.get_legend_handles_labels()[1]
    ['pinned']
    """
    model, color = as_mean_field(model), _color(color)
    c = np.union1d(np.linspace(0, 1, 301), jumps_of(model))
    ax.plot(c, potential(model, c).round(_DECIMALS), color=color, label=label)
    _draw_states(ax, model, lambda c: potential(model, c), color)
    ax.set(xlabel=_SHARE, ylabel="potential $V(c)$")

"""What an explorer is made of: sliders, and panels of curves that are functions of them."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from numbers import Integral, Real
from typing import Any, Literal, get_args

import numpy as np
from matplotlib import rc_context
from matplotlib.colors import to_rgba

from tamlib._support import checks
from tamlib._support.checks import Floats
from tamlib.explorers._scales import Scale, round_limits, scale
from tamlib.figures.plots import _color
from tamlib.figures.style import RC

Value = float | str
Values = Mapping[str, Value]
Points = tuple[Floats, Floats]
Style = Literal["line", "dashed", "dotted", "area", "bars", "dots", "rings", "diamonds", "rule"]


class Formula:
    """A function that is given only the values of the sliders that its parameters name."""

    def __init__(self, function: Callable[..., Any], name: str) -> None:
        if not callable(function):
            raise TypeError(checks.complaint(name, "a function of the sliders' values", function))
        parameters = inspect.signature(function).parameters
        self.function, self.names = function, frozenset(parameters)
        self.required = {key for key, parameter in parameters.items() if parameter.default is parameter.empty}

    def __call__(self, values: Values) -> Any:
        return self.function(**{name: value for name, value in values.items() if name in self.names})


def identifier(name: Any) -> str:
    if not isinstance(name, str) or not name.isidentifier():
        raise ValueError(checks.complaint("name", "a Python identifier", name))
    return name


def several(name: str, items: Any, kind: type) -> tuple[Any, ...]:
    if not isinstance(items, Sequence) or not items or not all(isinstance(item, kind) for item in items):
        raise TypeError(checks.complaint(name, f"a list of at least one {kind.__name__}", items))
    return tuple(items)


def _tidy(value: Any) -> Any:
    """Undo rounding error, so that 0.1 + 0.2 is the position 0.3."""
    value = value.item() if isinstance(value, np.generic) else value
    return float(f"{value:.12g}") if isinstance(value, float) else value


def _hold(limits: Any, numbers: Sequence[float]) -> bool:
    try:
        low, high = limits
        return low <= min(numbers) and max(numbers) <= high
    except (TypeError, ValueError):
        return False


class Slider:
    """A parameter that the reader sets.

    Parameters
    ----------
    name
        The name by which the functions of an explorer ask for the value.
    values
        The positions on the web page, in order: numbers, or short texts. If they are floats, Jupyter also
        takes any typed value between them.
    default
        The first value shown, which is added to the positions if need be. If None, the first of `values`.
    label
        What the reader sees. If None, `name`.
    playable
        Add a button that steps through the positions.
    limits
        The lowest and the highest value that makes sense. In Jupyter the slider then moves finely, and takes
        any typed value in that range: any whole one, if these and `values` are all integers.

    Examples
    --------
    >>> from tamlib.explorers import Slider
    >>> Slider("p", [0, 0.1, 0.2], 0.149, "anticonformity p", limits=(0, 1)).values
    (0, 0.1, 0.149, 0.2)
    """

    def __init__(
        self,
        name: str,
        values: Iterable[Value],
        default: Value | None = None,
        label: str | None = None,
        *,
        playable: bool = False,
        limits: tuple[float, float] | None = None,
    ) -> None:
        self.name, self.label = identifier(name), name if label is None else str(label)
        self.playable = checks.flag("playable", playable)
        listed = isinstance(values, Iterable) and not isinstance(values, str)
        self.values = tuple(map(_tidy, values)) if listed else ()
        usable = all(isinstance(v, str) or (isinstance(v, Real) and math.isfinite(v)) for v in self.values)
        if not usable or len(self.values) < 2 or len(set(self.values)) < len(self.values):
            raise ValueError(checks.complaint("values", "two or more distinct numbers or texts", values))
        numbers = [value for value in self.values if not isinstance(value, str)]
        if limits is not None and (len(numbers) < len(self.values) or not _hold(limits, numbers)):
            raise ValueError(checks.complaint("limits", "two numbers between which all values lie", limits))
        self.limits = self._range = limits
        self._is_whole = all(isinstance(n, Integral) for n in (*numbers, *(() if limits is None else limits)))
        if limits is None and len(numbers) == len(self.values) and not self._is_whole:
            self._range = min(numbers), max(numbers)
        self.default = self.values[0] if default is None else self._checked(default)
        if self.default not in self.values:
            self.values = tuple(sorted([*numbers, self.default], reverse=numbers[0] > numbers[-1]))

    def _checked(self, value: Value) -> Any:
        if self._range is not None:
            check = checks.whole if self._is_whole else checks.number
            value = _tidy(check(self.name, value, *self._range))  # type: ignore[arg-type]
            if value not in self.values:
                return value
        return self.values[self._index(value)]

    def _index(self, value: Value) -> int:
        if _tidy(value) not in self.values:
            positions = self._texts if len(self.values) < 13 else [*self._texts[:3], "...", self._texts[-1]]
            raise ValueError(checks.complaint(self.name, f"one of {', '.join(positions)}", value))
        return self.values.index(_tidy(value))

    @property
    def _texts(self) -> list[str]:
        """Shares get a fixed number of decimals, so that the readout keeps its width."""
        texts = [value if isinstance(value, str) else f"{value:,.12g}" for value in self.values]
        if all(not isinstance(value, str) and 0 <= value <= 1 for value in self.values):
            decimals = max(len(text.partition(".")[2]) for text in texts)
            if decimals <= 3 and not any("e" in text for text in texts):
                return [f"{value:.{decimals}f}" for value in self.values]
        return texts


@dataclass(frozen=True)
class Axis:
    """An axis of a `Panel`.

    Parameters
    ----------
    label
        Plain text.
    limits
        The lowest and the highest value shown. If None, round numbers that enclose the curves and 0 (or,
        on a logarithmic axis, 1), chosen anew as the sliders move.
    log
        A logarithmic axis.
    ticks
        Whether to show the axis line and its numbers.

    Examples
    --------
    >>> from tamlib.explorers import Axis
    >>> Axis("time to switch", None, log=True)
    Axis(label='time to switch', limits=None, log=True, ticks=True)
    """

    label: str
    limits: tuple[float, float] | None = (0, 1)
    _: KW_ONLY
    log: bool = False
    ticks: bool = True

    def __post_init__(self) -> None:
        checks.flag("log", self.log)
        if self.limits is not None:
            ends = checks.numbers("limits", self.limits, -math.inf)
            if ends.shape != (2,) or ends[0] >= ends[1] or (self.log and ends[0] <= 0):
                allowed = f"two increasing numbers{' above 0' * self.log}"
                raise ValueError(checks.complaint("limits", allowed, self.limits))

    def _place(self, values: Floats) -> Floats:
        """Where values lie on the drawn axis: at their logarithm if it is logarithmic. NaN if nowhere."""
        with np.errstate(divide="ignore", invalid="ignore"):
            places = np.log10(values) if self.log else values
        return np.where(np.isfinite(places), places, np.nan)

    def _scale(self, places: Iterable[Floats]) -> Scale:
        if self.limits is None:
            low, high = round_limits(places, otherwise=(-1, 0) if self.log else (0, 1))
            if self.log:
                low, high = math.floor(low), math.ceil(high)
        else:
            low, high = np.log10(np.array(self.limits, float)) if self.log else self.limits
        return scale(float(low), float(high), self.log, self.ticks)


@dataclass(frozen=True)
class Curve:
    """Something drawn in a `Panel`.

    Parameters
    ----------
    function
        Returns ``(x, y)``, two arrays of one length, in which NaN leaves a gap; for a "rule", only ``x``.
        Its parameters name the sliders that it depends on, and it is computed and stored once for each
        combination of those alone.
    label
        Its entry in the legend, if any.
    color
        "blue", "red", "green", "orange", "purple", "sky", "grey" or "black", from the book's palette, or any
        other colour that matplotlib knows. "C0", "C1" and so on count through that palette.
    style
        "line", "dashed", "dotted", "area", "bars", "dots", "rings", "diamonds", or "rule" for vertical lines.
    size
        The width of the line or the dots in pixels, if not the style's own.

    Examples
    --------
    >>> import tamlib as tam
    >>> from tamlib.explorers import Curve
    >>> c = [0, 0.25, 1]
    >>> drift = Curve(lambda p: (c, tam.drift(tam.Model(p, 0.5), c)), "drift", "green", "dots")
    >>> drift.function(p=0.25)[1].tolist()
    [0.25, 0.0, -0.25]
    """

    function: Callable[..., Any]
    label: str = ""
    color: str = "blue"
    style: Style = "line"
    size: float | None = None
    _formula: Formula = field(init=False, repr=False, compare=False)
    _rgba: Any = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_formula", Formula(self.function, "function"))
        with rc_context(RC):  # so that "C1" is what it is in the book's figures
            object.__setattr__(self, "_rgba", to_rgba(_color(self.color)))
        if self.style not in get_args(Style):
            raise ValueError(checks.complaint("style", f"one of {', '.join(get_args(Style))}", self.style))
        if self.size is not None:
            checks.positive("size", self.size)

    @property
    def _width(self) -> float:
        return float(self.size or {"dots": 9, "rings": 9, "diamonds": 8, "rule": 1.5}.get(self.style, 2.2))

    def _points(self, values: Values) -> Points:
        result = self._formula(values)
        try:
            x, y = (
                np.array(part, float, ndmin=1) for part in ([result] * 2 if self.style == "rule" else result)
            )
        except (TypeError, ValueError):
            x = y = np.empty((0, 0))
        if x.ndim != 1 or x.shape != y.shape:
            allowed = "numbers" if self.style == "rule" else "(x, y), two arrays of one length"
            raise ValueError(checks.complaint(f"the result of the curve {self.label!r}", allowed, result))
        return x, np.zeros_like(x) if self.style == "rule" else y


@dataclass(frozen=True)
class Panel:
    """One plot of an explorer: a title, two axes and the curves, of which the last is drawn on top.

    Examples
    --------
    >>> from tamlib.explorers import Axis, Curve, Panel
    >>> line = Curve(lambda slope: ([0, 1], [0, slope]))
    >>> Panel("A line", Axis("x"), Axis("y", None), [line]).x.limits
    (0, 1)
    """

    title: str
    x: Axis
    y: Axis
    curves: Sequence[Curve]

    def __post_init__(self) -> None:
        for name in "xy":
            if not isinstance(getattr(self, name), Axis):
                raise TypeError(checks.complaint(name, "an Axis", getattr(self, name)))
        object.__setattr__(self, "curves", several("curves", self.curves, Curve))

    def _placed(self, curve: Curve, values: Values) -> Points:
        x, y = curve._points(values)
        return self.x._place(x), y if curve.style == "rule" else self.y._place(y)

    def _scales(self, curves: Sequence[Points]) -> tuple[Scale, Scale]:
        return self.x._scale(x for x, _ in curves), self.y._scale(y for _, y in curves)

"""A panel drawn by matplotlib, on a figure that is made once and reused."""

from io import BytesIO
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.image import imsave
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon

from tamlib.explorers._scales import Scale
from tamlib.explorers.parts import Curve, Panel, Points, Values
from tamlib.figures.style import COLORS, RC

#: Sizes are in CSS pixels, as on the web page.
HEIGHT = 240
_POINTS_PER_PIXEL = 0.75
_RC = {**RC, "text.parse_math": False, "text.usetex": False, "font.size": 9}
_LINE_STYLES: dict[str, Any] = {"dashed": (0, (3, 2)), "dotted": (0, (1, 2)), "dots": "", "rings": ""}


def panel_width(panels: int) -> int:
    return {1: 520, 2: 350}.get(panels, 250)


class Canvas:
    """Draws the axes only when their limits change, and the curves only when their sliders move."""

    def __init__(self, panel: Panel, width: int) -> None:
        self.panel = panel
        left, bottom = 54 if panel.y.ticks else 8, 42
        self._inner_width = width - left - 8
        with rc_context(_RC):
            self._agg = FigureCanvasAgg(Figure((width / 96, HEIGHT / 96), dpi=192, facecolor="white"))
            box = (left / width, bottom / HEIGHT, self._inner_width / width, (HEIGHT - bottom - 6) / HEIGHT)
            self.axes = self._agg.figure.add_axes(box, xlabel=panel.x.label, ylabel=panel.y.label)
            self.axes.spines["bottom"].set_visible(panel.x.ticks)
            self.axes.spines["left"].set_visible(panel.y.ticks)
            self.axes.yaxis.set_label_coords(-39 / self._inner_width, 0.5)
            self._zero = self.axes.axhline(0, color=COLORS["grey"], linewidth=0.6)
            self.lines = [self._add_line(curve) for curve in panel.curves]
        self._areas = {
            line: Polygon([[0, 0]], fc=line.get_color(), alpha=0.2, animated=True)
            for curve, line in zip(panel.curves, self.lines, strict=True)
            if curve.style == "area"
        }
        for area in self._areas.values():
            self.axes.add_patch(area)
        self._values: Values = {}
        self._points: list[Points] = []
        self._scales: tuple[Scale, Scale] | None = None
        self._png = b""

    def _add_line(self, curve: Curve) -> Line2D:
        size, color = curve._width * _POINTS_PER_PIXEL, COLORS[curve.color]
        line = Line2D([], [], lw=size, ls=_LINE_STYLES.get(curve.style, "-"), color=color, animated=True)
        if curve.style in ("dots", "rings"):
            line.set(marker="o", ms=size - 1.2, mew=1.2, mfc="white" if curve.style == "rings" else color)
        if curve.style == "bars":
            line.set_solid_capstyle("butt")
        return self.axes.add_line(line)

    def png(self, values: Values) -> bytes:
        moved = {name for name, value in values.items() if self._values.get(name) != value}
        stale = [not self._png or bool(curve._formula.names & moved) for curve in self.panel.curves]
        if any(stale):
            self._points = [
                self.panel._placed(curve, values) if stale[i] else self._points[i]
                for i, curve in enumerate(self.panel.curves)
            ]
            self._draw()
        self._values = dict(values)
        return self._png

    def _draw(self) -> None:
        scales = self.panel._scales(self._points)
        if scales != self._scales:
            self._draw_axes(*scales)
        self._agg.restore_region(self._background)
        for curve, line, (x, y) in zip(self.panel.curves, self.lines, self._points, strict=True):
            line.set_data(*self._trace(curve, line, x, y, *scales))
            if line in self._areas:
                self.axes.draw_artist(self._areas[line])
            self.axes.draw_artist(line)
        file = BytesIO()
        imsave(file, np.asarray(self._agg.buffer_rgba()), format="png", pil_kwargs={"compress_level": 2})
        self._png = file.getvalue()

    def _draw_axes(self, x: Scale, y: Scale) -> None:
        with rc_context(_RC):
            self.axes.set_xticks(x.ticks, x.labels)
            self.axes.set_yticks(y.ticks, y.labels)
            self.axes.set(xlim=(x.low, x.high), ylim=(y.low, y.high))
            self._zero.set_visible(not self.panel.y.log and min(y.ticks, default=0) < 0)
            self._agg.draw()
        self._background, self._scales = self._agg.copy_from_bbox(self._agg.figure.bbox), (x, y)

    def _trace(self, curve: Curve, line: Line2D, x: Any, y: Any, across: Scale, up: Scale) -> Points:
        """The points of the line that stands for a curve. Bars and rules are upright strokes."""
        floor = np.full(x.size, up.low if self.panel.y.log or curve.style == "rule" else 0)
        if curve.style == "area":
            shown = np.isfinite(x + y)
            edge = [np.append(x[shown], x[shown][::-1]), np.append(y[shown], floor[shown])]
            self._areas[line].set_xy(np.column_stack(edge) if shown.any() else [[0, 0]])
        if curve.style == "bars" and x.size > 1:
            spacing = abs(x[1] - x[0]) / (across.high - across.low) * self._inner_width
            line.set_linewidth((spacing * 0.8 if spacing > 5 else spacing + 0.3) * _POINTS_PER_PIXEL)
        if curve.style in ("bars", "rule"):
            top = y if curve.style == "bars" else np.full(x.size, up.high)
            return x.repeat(3), np.column_stack([floor, top, floor * np.nan]).ravel()
        return x, y

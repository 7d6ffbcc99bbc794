"""A panel as an SVG picture, light or dark as the page around it is.

book/_static/explorers.js draws the same elements, at the size that the reader's screen has room for.
"""

from collections.abc import Sequence
from html import escape
from importlib.resources import files
from typing import Any

import numpy as np
from matplotlib.colors import to_hex

from tamlib._support.checks import Floats
from tamlib.explorers.parts import Curve, Panel, Points
from tamlib.figures._dark import on_dark

#: Sizes are in CSS pixels.
HEIGHT = 240
#: A thinner bar is lost from sight if it stands alone.
_THINNEST_BAR = 3
#: What is drawn from each point. A dot is a round stroke of no length, and a diamond a square one, aslant.
MARKS = {"dots": "h0", "rings": "h0", "diamonds": "l.01.01"}

#: The colours and lines of a picture, and of the keys of its legend.
STYLE = f"<style>{files(__package__).joinpath('picture.css').read_text('utf-8')}</style>"


def panel_width(panels: int) -> int:
    return {1: 520, 2: 350}.get(panels, 250)


def ink(curve: Curve) -> str:
    """The CSS for its colour, on a light page and on a dark one."""
    dark: Any = on_dark(np.array(curve._rgba))
    return f"color:{to_hex(curve._rgba, keep_alpha=True)};--tam-dark-ink:{to_hex(dark, keep_alpha=True)}"


def trace(curve: Curve, x: Floats, y: Floats, floor: float) -> str:
    """A curve through pixels. Bars and areas stand on `floor`."""
    shown = np.isfinite(x + y)
    points = [f"{across:.1f},{up:.1f}" for across, up in zip(x[shown], y[shown], strict=True)]
    stroke = {**MARKS, "bars": f"V{floor:.1f}", "rule": f"V0V{HEIGHT}"}.get(curve.style)
    moves = np.where(np.append(False, shown[:-1])[shown] & (stroke is None), "L", "M")
    path = "".join(f"{move}{point}{stroke or ''}" for move, point in zip(moves, points, strict=True))
    width, fill = curve._width, ""
    if curve.style == "area" and points:
        fill = f'<path class="tam-fill" d="M{"L".join(points)}V{floor:.1f}H{x[shown][0]:.1f}Z"/>'
    if curve.style == "bars" and x.size > 1:
        spacing = abs(x[1] - x[0])
        width = spacing * 0.8 if spacing > 5 else max(spacing + 0.3, _THINNEST_BAR)
    line = f'<path class="tam-stroke" d="{path}" stroke-width="{width:.2f}"/>'
    hole = f'<path class="tam-hole" d="{path}" stroke-width="{width - 2.6:.2f}"/>' * (curve.style == "rings")
    return f'<g class="tam-{curve.style}" style="{ink(curve)}">{fill}{line}{hole}</g>'


def picture(panel: Panel, curves: Sequence[Points], width: int) -> bytes:
    """An SVG file of the panel, whose curves have these points."""
    x, y = panel._scales(curves)
    left = max(54, 18 + 6 * max(map(len, y.labels))) if y.ticks else 8
    right, top, bottom = width - 8, 6, HEIGHT - 42
    parts, x_name, y_name = [], str(panel.x.label), str(panel.y.label)
    for at, label in zip(x.pixels(x.ticks, left, right), x.labels, strict=True):
        parts.append(f'<path class="tam-axis" d="M{at:.1f},{bottom}v4"/>')
        parts.append(f'<text class="tam-x-tick" x="{at:.1f}" y="{bottom + 17}">{label}</text>')
    for tick, at, label in zip(y.ticks, y.pixels(y.ticks, bottom, top), y.labels, strict=True):
        kind = "axis" if tick == 0 > y.ticks[0] and not panel.y.log else "grid"
        parts.append(f'<path class="tam-{kind}" d="M{left},{at:.1f}H{right}"/>')
        parts.append(f'<text class="tam-y-tick" x="{left - 5}" y="{at:.1f}" dy="0.35em">{label}</text>')
    spines = f"M{left},{bottom}H{right}" * bool(x.ticks) + f"M{left},{top}V{bottom}" * bool(y.ticks)
    floor = bottom if panel.y.log else float(y.pixels(0, bottom, top))
    traces = [
        trace(curve, x.pixels(across, left, right), y.pixels(up, bottom, top), floor)
        for curve, (across, up) in zip(panel.curves, curves, strict=True)
    ]
    # The inner svg clips what leaves the plot.
    return f"""<svg xmlns="http://www.w3.org/2000/svg" class="tam-picture" viewBox="0 0 {width} {HEIGHT}"
        style="background:var(--tam-paper);font-family:sans-serif">{STYLE}
        {"".join(parts)}<path class="tam-axis" d="{spines}"/>
        <text x="{(left + right) / 2}" y="{bottom + (35 if x.ticks else 20)}">{escape(x_name)}</text>
        <text transform="translate(12 {(top + bottom) / 2}) rotate(-90)">{escape(y_name)}</text>
        <svg x="{left}" y="{top}" width="{right - left}" height="{bottom - top}"
        viewBox="{left} {top} {right - left} {bottom - top}">{"".join(traces)}</svg></svg>""".encode()

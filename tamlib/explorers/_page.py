"""An explorer as HTML: a still figure, which the book's script brings to life."""

import base64
from html import escape

from tamlib.explorers import _grid
from tamlib.explorers._canvas import HEIGHT, Canvas, panel_width
from tamlib.explorers.explorer import Explorer
from tamlib.explorers.parts import Curve, Panel, Slider
from tamlib.figures.style import COLORS

_SWATCHES = {
    "line": '<path d="M1 6H19" stroke-width="2.2"/>',
    "dashed": '<path d="M1 6H19" stroke-width="2.2" stroke-dasharray="7 4"/>',
    "dotted": '<path d="M1 6H19" stroke-width="2.2" stroke-dasharray="2 4"/>',
    "area": '<path d="M1 3H19V12H1" stroke="none" opacity=".2"/><path d="M1 3H19" stroke-width="2"/>',
    "bars": '<path d="M4 12V6M10 12V1M16 12V4" stroke-width="4.5"/>',
    "dots": '<circle cx="10" cy="6" r="4"/>',
    "rings": '<circle cx="10" cy="6" r="3.8" fill="none" stroke-width="1.6"/>',
    "rule": '<path d="M10 0V12" stroke-width="1.5"/>',
}


def _key(curve: Curve) -> str:
    return (
        '<span style="display:inline-block;margin-right:.8em">'
        '<svg width="20" height="12" fill="currentColor" stroke="currentColor" aria-hidden="true" '
        f'style="margin-right:.25em;color:var(--tam-{curve.color},{COLORS[curve.color]})">'
        f"{_SWATCHES[curve.style]}</svg>{escape(str(curve.label))}</span>"
    )


def legend(panel: Panel) -> str:
    keys = " ".join(_key(curve) for curve in panel.curves if curve.label)
    return f'<div class="tam-legend" style="line-height:1.5">{keys}</div>'


def _panels(explorer: Explorer, pictures: list[bytes] | None) -> str:
    width = panel_width(len(explorer.panels))
    pictures = pictures or [Canvas(panel, width).png(explorer._values({})) for panel in explorer.panels]
    panels = []
    for panel, picture in zip(explorer.panels, pictures, strict=True):
        axes = f": {panel.y.label} against {panel.x.label}" if panel.y.label else ""
        panels.append(
            f'<div class="tam-plot"><div class="tam-plot-title">{escape(panel.title)}</div>'
            f'<div class="tam-canvas"><img alt="{escape(panel.title + axes)}" width="{width}" '
            f'height="{HEIGHT}" src="data:image/png;base64,{base64.b64encode(picture).decode()}"></div>'
            f"{legend(panel)}</div>"
        )
    return f'<div class="tam-plots" style="display:flex;flex-wrap:wrap">{"".join(panels)}</div>'


def still(explorer: Explorer, pictures: list[bytes] | None = None) -> str:
    """The explorer at its defaults, for a viewer with neither widgets nor the book's script."""
    values = ", ".join(f"{s.name} = {s._texts[s._index(s.default)]}" for s in explorer.sliders)
    return (
        f"<p><b>{escape(explorer.title)}</b> ({escape(values)})</p>"
        f"{_panels(explorer, pictures)}<p>{escape(explorer.status())}</p>"
    )


def _control(explorer: Explorer, slider: Slider) -> str:
    key, index = f"{explorer.name}.{slider.name}", slider._index(slider.default)
    play = '<button type="button" class="tam-play" disabled>Play</button>' * slider.playable
    return (
        f'<div class="tam-slider"><label for="{key}">{escape(slider.label)}</label>'
        f'<span class="tam-track">{play}<input type="range" id="{key}" name="{slider.name}" min="0" '
        f'max="{len(slider.values) - 1}" value="{index}" autocomplete="off" disabled></span>'
        f'<span class="tam-value" style="min-width:{max(map(len, slider._texts))}ch">'
        f"{escape(slider._texts[index])}</span></div>"
    )


def interactive(explorer: Explorer) -> str:
    """The explorer with its whole grid, for the built book."""
    grid = _grid.tabulate(explorer)
    longest = max((grid["pool"][index] for index in grid["status"]["at"]), key=len)
    presets = "".join(f'<button type="button" disabled>{escape(name)}</button>' for name in explorer.presets)
    title = escape(explorer.title)
    return (
        f'<div class="tam-explorer mathjax_ignore" id="explore-{explorer.name}" role="group" '
        f'aria-label="{title}"><div class="tam-title">{title}</div>'
        f'<div class="tam-presets" role="group" aria-label="Presets">{presets}</div>'
        f"{_panels(explorer, None)}"
        # The longest status line, unseen, reserves the room for all of them.
        f'<div class="tam-status" data-longest="{escape(longest)}">'
        f'<span role="status">{escape(explorer.status())}</span></div>'
        f'<div class="tam-sliders">{"".join(_control(explorer, s) for s in explorer.sliders)}</div>'
        '<noscript><p class="tam-note">With JavaScript, sliders change these values.</p></noscript>'
        f'<script type="application/octet-stream" class="tam-data">{_grid.compress(grid)}</script></div>'
    )
